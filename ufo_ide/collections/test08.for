* TEST08: problems of Hock and Schittkowski with nonlinear equalities.

      SUBROUTINE EIND08(NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,FMIN,XMAX,
     &  NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),IX(*),XL(*),XU(*),IC(*),CL(*),CU(*),CG(*)
* The columns of P are as UFLD00 reads them.
      PARAMETER (UP=1D30,DN=-1D30)
      DIMENSION P(24,7)
      DATA (P(I,1),I=1,11) /2,1,0, -1.2D0,1, 2*DN, 2*UP, 2*0/
      DATA (P(I,2),I=1,11) /2,1,0, 2,2, 2*DN, 2*UP, 2*4/
      DATA (P(I,3),I=1,14) /3,1,0, -2.6D0,2,2, 3*DN, 3*UP, 2*3/
      DATA (P(I,4),I=1,14) /3,1,0, 3*2, 3*DN, 3*UP, 2*-1/
      DATA (P(I,5),I=1,19) /4,2,0, 4*2, 4*DN, 4*UP, 2*0, 2*0/
      DATA (P(I,6),I=1,21) /4,3,0, 4*.8D0, 4*DN, 4*UP, 2*1, 2*0, 2*0/
      DATA (P(I,7),I=1,24) /5,3,0, -2,1.5D0,2,-1,-1, 5*DN, 5*UP,
     &  2*10, 2*0, 2*-1/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.7) RETURN
      IERR=0
      IEXT=0
      CALL UFLD00(P(1,NEXT),NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,IERR)
      END

      SUBROUTINE EFFU08(NF,X,FF,NEXT)
      REAL*8 X(*),FF,UNUSED(1)
      CALL UFFN08(0,0,X,FF,UNUSED,NEXT)
      END

      SUBROUTINE EFGU08(NF,X,GF,NEXT)
      REAL*8 X(*),GF(*)
      CALL ECGU08(NF,0,X,GF,NEXT)
      END

      SUBROUTINE ECFU08(NF,KC,X,FC,NEXT)
      REAL*8 X(*),FC,UNUSED(1)
      CALL UFFN08(0,KC,X,FC,UNUSED,NEXT)
      END

      SUBROUTINE ECGU08(NF,KC,X,GC,NEXT)
      REAL*8 X(*),GC(*),UNUSED
      CALL UFFI00(NF,GC,0D0)
      CALL UFFN08(1,KC,X,UNUSED,GC,NEXT)
      END

      SUBROUTINE UFFN08(LEVEL,K,X,F,G,NEXT)
* Constraint K, or the objective if K is 0.
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),G(*)
      IF(NEXT.EQ.1) THEN
*       HS6
        IF(K.EQ.0) F=(1-X(1))**2
        IF(K.EQ.1) F=10*(X(2)-X(1)**2)
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) G(1)=2*(X(1)-1)
        IF(K.EQ.1) CALL UFTW00(G,1,-20*X(1),2,1D1)
      ELSE IF(NEXT.EQ.2) THEN
*       HS7
        U=1+X(1)**2
        IF(K.EQ.0) F=LOG(U)-X(2)
        IF(K.EQ.1) F=U**2+X(2)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFTW00(G,1,2*X(1)/U,2,-1D0)
        IF(K.EQ.1) CALL UFTW00(G,1,4*U*X(1),2,2*X(2))
      ELSE IF(NEXT.EQ.3) THEN
*       HS26
        U=X(1)-X(2)
        V=X(2)-X(3)
        IF(K.EQ.0) F=U**2+V**4
        IF(K.EQ.1) F=(1+X(2)**2)*X(1)+X(3)**4
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFTW00(G,1,2*U,2,4*V**3-2*U)
        IF(K.EQ.0) G(3)=-4*V**3
        IF(K.EQ.1) CALL UFTW00(G,1,1+X(2)**2,2,2*X(1)*X(2))
        IF(K.EQ.1) G(3)=4*X(3)**3
      ELSE IF(NEXT.EQ.4) THEN
*       HS27
        U=X(2)-X(1)**2
        IF(K.EQ.0) F=(X(1)-1)**2/100+U**2
        IF(K.EQ.1) F=X(1)+X(3)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFTW00(G,1,(X(1)-1)/50-4*U*X(1),2,2*U)
        IF(K.EQ.1) CALL UFTW00(G,1,1D0,3,2*X(3))
      ELSE IF(NEXT.EQ.5) THEN
*       HS39
        IF(K.EQ.0) F=-X(1)
        IF(K.EQ.1) F=X(2)-X(1)**3-X(3)**2
        IF(K.EQ.2) F=X(1)**2-X(2)-X(4)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) G(1)=-1
        IF(K.EQ.1) CALL UFTW00(G,1,-3*X(1)**2,2,1D0)
        IF(K.EQ.2) CALL UFTW00(G,1,2*X(1),2,-1D0)
        IF(K.GT.0) G(K+2)=-2*X(K+2)
      ELSE IF(NEXT.EQ.6) THEN
*       HS40
        IF(K.EQ.0) F=-X(1)*X(2)*X(3)*X(4)
        IF(K.EQ.1) F=X(1)**3+X(2)**2
        IF(K.EQ.2) F=X(1)**2*X(4)-X(3)
        IF(K.EQ.3) F=X(4)**2-X(2)
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFPR00(1,4,X,G,-1D0)
        IF(K.EQ.1) CALL UFTW00(G,1,3*X(1)**2,2,2*X(2))
        IF(K.EQ.2) CALL UFTW00(G,1,2*X(1)*X(4),4,X(1)**2)
        IF(K.EQ.2) G(3)=-1
        IF(K.EQ.3) CALL UFTW00(G,2,-1D0,4,2*X(4))
      ELSE
*       HS78
        IF(K.EQ.0) F=X(1)*X(2)*X(3)*X(4)*X(5)
        IF(K.EQ.1) F=X(1)**2+X(2)**2+X(3)**2+X(4)**2+X(5)**2
        IF(K.EQ.2) F=X(2)*X(3)-5*X(4)*X(5)
        IF(K.EQ.3) F=X(1)**3+X(2)**3
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFPR00(1,5,X,G,1D0)
        DO I=1,5
          IF(K.EQ.1) G(I)=2*X(I)
        END DO
        IF(K.EQ.2) CALL UFTW00(G,2,X(3),3,X(2))
        IF(K.EQ.2) CALL UFTW00(G,4,-5*X(5),5,-5*X(4))
        IF(K.EQ.3) CALL UFTW00(G,1,3*X(1)**2,2,3*X(2)**2)
      END IF
      END
