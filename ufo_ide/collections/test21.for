* TEST21: parameters of differential equations, for $MODEL='DQ'. The
* first three follow a known solution; then come an optimal damping and
* three boundary value problems, solved by shooting.

      SUBROUTINE EIUD21(NF,NE,X,TA,TAMAX,EW,EY,FMIN,XMAX,NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),EW(*),EY(*),NVARS(7),NEQS(7),START(3,7),SPAN(7)
      DATA NVARS /2,3,5*1/, NEQS /2,1,4*2,3/, SPAN /1,10,1,30,1,1,10/
      DATA START /1,3,0, .5D0,5,1, 2,0,0, .5D0,0,0, 3*0, .1D0,0,0,
     &  1,0,0/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.7) RETURN
      IERR=0
      CALL UFSZ00(NF,NVARS(NEXT),IERR)
      CALL UFSZ00(NE,NEQS(NEXT),IERR)
      IF(IERR.NE.0) RETURN
      CALL UFCY00(NF,X,START(1,NEXT),NF)
      CALL UFFI00(NE,EW,0D0)
      CALL UFFI00(NE,EY,0D0)
      IF(NEXT.GE.5) EW(NE-1)=1
      IF(NEXT.GE.6) EY(NE-1)=1
      TA=0
      TAMAX=SPAN(NEXT)
      IEXT=0
      END

      SUBROUTINE EYFU21(NF,KE,X,FE,NEXT)
      REAL*8 X(*),FE
      INTEGER UFIV21
      FE=0
      IF(KE.EQ.1.AND.(NEXT.EQ.1.OR.NEXT.EQ.4)) FE=1
      IF(KE.EQ.2.AND.NEXT.EQ.3) FE=4*ATAN(1D0)
      IF(KE.EQ.UFIV21(NEXT)) FE=X(NF)
      END

      SUBROUTINE EYGU21(NF,KE,X,GE,NEXT)
      REAL*8 X(*),GE(*)
      INTEGER UFIV21
      CALL UFFI00(NF,GE,0D0)
      IF(KE.EQ.UFIV21(NEXT)) GE(NF)=1
      END

      INTEGER FUNCTION UFIV21(NEXT)
* The state whose initial value is the last variable, or 0.
      INTEGER STATE(7)
      DATA STATE /0,1,0,0,2,2,3/
      UFIV21=STATE(NEXT)
      END

      SUBROUTINE EEFU21(NF,NE,KE,X,YA,TA,FE,WE,YE,NEXT)
      IMPLICIT REAL*8 (A-H,O-Z)
      PARAMETER (PI=3.141592653589793D0)
      DIMENSION X(*),YA(*),G(1),D(1)
      CALL UFFN21(0,NE,KE,X,YA,TA,FE,G,D,NEXT)
      WE=1
      IF(NEXT.GE.5) WE=0
      YE=0
      IF(NEXT.EQ.1.AND.KE.EQ.1) YE=EXP(-5*TA)
      IF(NEXT.EQ.1.AND.KE.EQ.2) YE=1.25D0*(EXP(-TA)-EXP(-5*TA))
      IF(NEXT.EQ.2) YE=10/(1+19*EXP(-TA))
      IF(NEXT.EQ.3.AND.KE.EQ.1) YE=SIN(PI*TA)
      IF(NEXT.EQ.3.AND.KE.EQ.2) YE=PI*COS(PI*TA)
      END

      SUBROUTINE EEGU21(NF,NE,KE,X,YA,TA,GE,DE,NEXT)
      REAL*8 X(*),YA(*),TA,GE(*),DE(*),UNUSED
      CALL UFFI00(NF,GE,0D0)
      CALL UFFI00(NE,DE,0D0)
      CALL UFFN21(1,NE,KE,X,YA,TA,UNUSED,GE,DE,NEXT)
      END

      SUBROUTINE UFFN21(LEVEL,NE,K,X,Y,T,F,G,D,NEXT)
* Rate K; with LEVEL=1, its derivatives G by X and D by Y.
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),Y(*),G(*),D(*)
      IF(NEXT.EQ.1) THEN
*       Two first-order reactions in series
        F=-X(K)*Y(K)
        IF(K.EQ.2) F=F+X(1)*Y(1)
        DO I=1,K*LEVEL
          G(I)=SIGN(1,K-I-1)*Y(I)
          D(I)=SIGN(1,K-I-1)*X(I)
        END DO
      ELSE IF(NEXT.EQ.2) THEN
*       Logistic growth
        U=Y(1)/X(2)
        F=X(1)*Y(1)*(1-U)
        IF(LEVEL.EQ.0) RETURN
        CALL UFTW00(G,1,Y(1)*(1-U),2,X(1)*U**2)
        D(1)=X(1)*(1-2*U)
      ELSE IF(K.LT.NE) THEN
*       The others are one equation of higher order
        F=Y(K+1)
        IF(LEVEL.EQ.1) D(K+1)=1
      ELSE IF(NEXT.EQ.3) THEN
*       Bulirsch's unstable problem, with a growth rate of 3
        F=9*Y(1)-(9+X(1)**2)*SIN(X(1)*T)
        IF(LEVEL.EQ.0) RETURN
        G(1)=-2*X(1)*SIN(X(1)*T)-(9+X(1)**2)*T*COS(X(1)*T)
        D(1)=9
      ELSE IF(NEXT.EQ.4) THEN
*       Damped oscillator
        F=-Y(1)-X(1)*Y(2)
        IF(LEVEL.EQ.0) RETURN
        G(1)=-Y(2)
        CALL UFTW00(D,1,-1D0,2,-X(1))
      ELSE IF(NEXT.EQ.5) THEN
*       Bratu
        F=-EXP(Y(1))
        IF(LEVEL.EQ.1) D(1)=F
      ELSE IF(NEXT.EQ.6) THEN
*       Troesch
        F=2*SINH(2*Y(1))
        IF(LEVEL.EQ.1) D(1)=4*COSH(2*Y(1))
      ELSE
*       Blasius
        F=-Y(1)*Y(3)/2
        IF(LEVEL.EQ.1) CALL UFTW00(D,1,-Y(3)/2,3,-Y(1)/2)
      END IF
      END
