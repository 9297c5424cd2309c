* TEST23: systems with strange attractors.

      SUBROUTINE EIUD23(NE,YA,TA,TAMAX,NEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION YA(*),START(3,6),SPAN(6)
      DATA START /0,1,0, 1,1,0, -10,0,37, .7D0,0,0, .1D0,0,0, 2.5D0,0,0/
      DATA SPAN /50,200,30,60,500,200/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.6) RETURN
      IERR=0
      N=3
      IF(NEXT.EQ.6) N=2
      CALL UFSZ00(NE,N,IERR)
      IF(IERR.NE.0) RETURN
      CALL UFCY00(NE,YA,START(1,NEXT),NE)
      TA=0
      TAMAX=SPAN(NEXT)
      END

      SUBROUTINE EEFU23(NE,KE,YA,TA,FE,NEXT)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION YA(*)
      X=YA(1)
      Y=YA(2)
      Z=YA(NE)
      IF(NEXT.EQ.1) THEN
*       Lorenz
        IF(KE.EQ.1) FE=10*(Y-X)
        IF(KE.EQ.2) FE=X*(28-Z)-Y
        IF(KE.EQ.3) FE=X*Y-8*Z/3
      ELSE IF(NEXT.EQ.2) THEN
*       Roessler
        IF(KE.EQ.1) FE=-Y-Z
        IF(KE.EQ.2) FE=X+.2D0*Y
        IF(KE.EQ.3) FE=.2D0+Z*(X-5.7D0)
      ELSE IF(NEXT.EQ.3) THEN
*       Chen
        IF(KE.EQ.1) FE=35*(Y-X)
        IF(KE.EQ.2) FE=28*Y-X*(7+Z)
        IF(KE.EQ.3) FE=X*Y-3*Z
      ELSE IF(NEXT.EQ.4) THEN
*       Chua's circuit
        IF(KE.EQ.1) FE=15.6D0*(Y-2*X/7+3*(ABS(X+1)-ABS(X-1))/14)
        IF(KE.EQ.2) FE=X-Y+Z
        IF(KE.EQ.3) FE=-28*Y
      ELSE IF(NEXT.EQ.5) THEN
*       Thomas
        FE=SIN(YA(MOD(KE,3)+1))-.18D0*YA(KE)
      ELSE
*       Ueda's forced oscillator
        IF(KE.EQ.1) FE=Y
        IF(KE.EQ.2) FE=7.5D0*COS(TA)-.05D0*Y-X**3
      END IF
      END
