* TEST05: quadratic programs of Hock and Schittkowski.

      SUBROUTINE EILD05(NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,FF,GF,HF,
     &  FMIN,XMAX,NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),IX(*),XL(*),XU(*),IC(*),CL(*),CU(*),CG(*)
      DIMENSION GF(*),HF(*)
      PARAMETER (UP=1D30,DN=-1D30)
* The columns of P are as UFLD00 reads them; those of Q hold FF, GF, HF.
      DIMENSION P(51,5),Q(21,5)
      DIMENSION PRICE(3),BEND(3),TOP(3),FIRST(3,3),RISE(3),DEMAND(5)
* HS21
      DATA (P(I,1),I=1,13) /2,1,1, -1,-1, 2,-50, 50,50, 10,UP,10,-1/
      DATA (Q(I,1),I=1,6) /-100, 0,0, .02D0, 0,2/
* HS35
      DATA (P(I,2),I=1,17) /3,1,1, 3*.5D0, 3*0, 3*UP, DN,3,1,1,2/
      DATA (Q(I,2),I=1,10) /9, -8,-6,-4, 4, 2,4, 2,0,2/
* HS44
      DATA (P(I,3),I=1,51) /4,6,6, 4*0, 4*0, 4*UP, DN,8,1,2,0,0,
     &  DN,12,4,1,0,0, DN,12,3,4,0,0, DN,8,0,0,2,1, DN,8,0,0,1,2,
     &  DN,5,0,0,1,1/
      DATA (Q(I,3),I=1,15) /0, 1,-1,-1,0, 0, 0,0, -1,1,0, 1,-1,0,0/
* HS53
      DATA (P(I,4),I=1,39) /5,3,3, 5*2, 5*-10, 5*10, 0,0,1,3,0,0,0,
     &  0,0,0,0,1,1,-2, 0,0,0,1,0,0,-1/
      DATA (Q(I,4),I=1,21) /6, 0,-4,-4,-2,-2, 2, -2,4, 0,2,2, 0,0,0,2,
     &  0,0,0,0,2/
* HS76
      DATA (P(I,5),I=1,33) /4,3,3, 4*.5D0, 4*0, 4*UP, DN,5,1,2,1,1,
     &  DN,4,3,1,2,-1, 1.5D0,UP,0,1,4,0/
      DATA (Q(I,5),I=1,15) /0, -1,-3,1,-1, 2, 0,1, -1,0,2, 0,0,1,1/
* HS118: three generators over five periods
      DATA PRICE /2.3D0,1.7D0,2.2D0/, BEND /2D-4,2D-4,3D-4/
      DATA TOP /90,120,60/, RISE /6,7,6/, DEMAND /60,50,70,85,100/
      DATA FIRST /20,8,21, 55,43,57, 15,3,16/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.6) RETURN
      IERR=0
      IEXT=0
      IF(NEXT.LE.5) THEN
        CALL UFLD00(P(1,NEXT),NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,IERR)
        IF(IERR.NE.0) RETURN
        FF=Q(1,NEXT)
        CALL UFCY00(NF,GF,Q(2,NEXT),NF)
        CALL UFCY00(NF*(NF+1)/2,HF,Q(2+NF,NEXT),NF*(NF+1)/2)
        RETURN
      END IF
      CALL UFRW00(15,17,NF,NC,NCL,X,IX,XL,XU,CG,GF,IERR)
      IF(IERR.NE.0) RETURN
      FF=0
      CALL UFFI00(120,HF,0D0)
      DO I=1,15
        J=MOD(I-1,3)+1
        GF(I)=PRICE(J)
        HF(I*(I+1)/2)=BEND(J)
        K=13+(I-1)/3
        CG(15*(K-1)+I)=1
        CALL UFBD00(DEMAND(K-12),UP,5,IC(K),CL(K),CU(K))
        IF(I.LE.3) THEN
          X(I)=FIRST(1,J)
          CALL UFBD00(FIRST(2,J),FIRST(3,J),3,IX(I),XL(I),XU(I))
        ELSE
          X(I)=20
          IF(J.EQ.2) X(I)=60
          CALL UFBD00(0D0,TOP(J),3,IX(I),XL(I),XU(I))
          K=I-3
          CG(15*(K-1)+I)=1
          CG(15*(K-1)+K)=-1
          CALL UFBD00(-7D0,RISE(J),5,IC(K),CL(K),CU(K))
        END IF
      END DO
      END
