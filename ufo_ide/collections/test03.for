* TEST03: linearly constrained problems of Hock and Schittkowski.

      SUBROUTINE EILD03(NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,FMIN,XMAX,
     &  NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),IX(*),XL(*),XU(*),IC(*),CL(*),CU(*),CG(*)
* The columns of P are as UFLD00 reads them.
      PARAMETER (UP=1D30,DN=-1D30,R3=1.7320508075688772D0,T3=1/R3)
      DIMENSION P(69,8)
      DATA (P(I,1),I=1,17) /2,2,2, 1,.5D0, 2*0, 2*UP,
     &  0,UP,T3,-1, 0,6,1,R3/
      DATA (P(I,2),I=1,17) /3,1,1, 3*10, 3*0, 20,11,42, DN,72,1,2,2/
      DATA (P(I,3),I=1,17) /3,1,1, 3*10, 3*0, 3*42, 0,72,1,2,2/
      DATA (P(I,4),I=1,21) /4,1,1, 4*2, 4*0, 1,1,1,2, 0,0,1,2,2,-1/
      DATA (P(I,5),I=1,32) /5,2,2, 10,7,2,-3,.8D0, 5*DN, 5*UP,
     &  7,7,1,1,1,4,0, 6,6,0,0,1,0,5/
      DATA (P(I,6),I=1,39) /5,3,3, 35,-31,11,5,-5, 5*DN, 5*UP,
     &  6,6,1,2,3,0,0, 6,6,0,1,2,3,0, 6,6,0,0,1,2,3/
      DATA (P(I,7),I=1,17) /3,1,1, .7D0,.2D0,.1D0, 3*0, 3*1, 1,1,3*1/
      DATA (P(I,8),I=1,69) /10,3,3, 10*.1D0, 10*1D-6, 10*UP,
     &  2,2,1,2,2,0,0,1,0,0,0,1, 1,1,0,0,0,1,2,1,1,0,0,0,
     &  1,1,0,0,1,0,0,0,1,1,2,1/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.8) RETURN
      IERR=0
      IEXT=0
      CALL UFLD00(P(1,NEXT),NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,IERR)
      END

      SUBROUTINE EFFU03(NF,X,FF,NEXT)
      REAL*8 X(*),FF,UNUSED(1)
      CALL UFFN03(0,X,FF,UNUSED,NEXT)
      END

      SUBROUTINE EFGU03(NF,X,GF,NEXT)
      REAL*8 X(*),GF(*),UNUSED
      CALL UFFI00(NF,GF,0D0)
      CALL UFFN03(1,X,UNUSED,GF,NEXT)
      END

      SUBROUTINE UFFN03(LEVEL,X,F,G,NEXT)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),G(*),SPEED(3),SHELL(3),ENERGY(10)
      DATA SPEED /255,280,290/, SHELL /.09D0,.07D0,.13D0/
      DATA ENERGY /-6.089D0,-17.164D0,-34.054D0,-5.914D0,-24.721D0,
     &  -14.986D0,-24.1D0,-10.708D0,-26.662D0,-22.179D0/
      IF(NEXT.EQ.1) THEN
*       HS24
        W=1/(27*SQRT(3D0))
        F=W*X(1)*(X(1)-6)*X(2)**3
        IF(LEVEL.EQ.0) RETURN
        G(1)=2*W*(X(1)-3)*X(2)**3
        G(2)=3*W*X(1)*(X(1)-6)*X(2)**2
      ELSE IF(NEXT.LE.4) THEN
*       HS36, HS37, HS41
        F=-X(1)*X(2)*X(3)
        IF(NEXT.EQ.4) F=F+2
        IF(LEVEL.EQ.1) CALL UFPR00(1,3,X,G,-1D0)
      ELSE IF(NEXT.EQ.5) THEN
*       HS49
        F=(X(1)-X(2))**2+(X(3)-1)**2+(X(4)-1)**4+(X(5)-1)**6
        IF(LEVEL.EQ.0) RETURN
        G(1)=2*(X(1)-X(2))
        G(2)=-G(1)
        G(3)=2*(X(3)-1)
        G(4)=4*(X(4)-1)**3
        G(5)=6*(X(5)-1)**5
      ELSE IF(NEXT.EQ.6) THEN
*       HS50
        F=0
        DO I=1,4
          M=2
          IF(I.EQ.3) M=4
          U=X(I)-X(I+1)
          F=F+U**M
          IF(LEVEL.EQ.1) G(I)=G(I)+M*U**(M-1)
          IF(LEVEL.EQ.1) G(I+1)=-M*U**(M-1)
        END DO
      ELSE IF(NEXT.EQ.7) THEN
*       HS62: the three stages of a rocket, from the top
        F=0
        FULL=.03D0
        DO I=3,1,-1
          W=-32.174D0*SPEED(I)
          EMPTY=FULL+SHELL(I)*X(I)
          FULL=FULL+X(I)
          F=F+W*LOG(FULL/EMPTY)
          IF(LEVEL.EQ.1) G(I)=W*(1/FULL-SHELL(I)/EMPTY)
          DO J=I+1,3*LEVEL
            G(J)=G(J)+W*(1/FULL-1/EMPTY)
          END DO
        END DO
      ELSE
*       HS112: chemical equilibrium
        S=0
        DO I=1,10
          S=S+X(I)
        END DO
        F=0
        DO I=1,10
          U=ENERGY(I)+LOG(X(I)/S)
          F=F+X(I)*U
          IF(LEVEL.EQ.1) G(I)=U
        END DO
      END IF
      END
