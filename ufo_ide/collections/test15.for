* TEST15: sparse sums of squares of any size.

      SUBROUTINE EIUB15(NF,NA,NAL,X,FMIN,XMAX,NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),START(4,6)
      DATA START /-1.2D0,1,-1.2D0,1, 3,-1,0,1, 4*-1, 4*-1, 4*0, 4*0/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.6) RETURN
      IERR=0
      N=MAX(NF,4)
      IF(NEXT.EQ.2) N=N-MOD(N,4)
      IF(NEXT.EQ.5) N=INT(SQRT(N+.5D0))**2
      M=N
      IF(NEXT.EQ.1) M=2*(N-1)
      CALL UFSZ00(NF,N,IERR)
      CALL UFSZ00(NA,M,IERR)
      IF(IERR.NE.0) RETURN
      CALL UFCY00(NF,X,START(1,NEXT),4)
      NAL=0
      IEXT=0
      END

      SUBROUTINE EAFU15(NF,KA,X,FA,NEXT)
      REAL*8 X(*),FA,UNUSED(1)
      CALL UFRS15(0,NF,KA,X,FA,UNUSED,NEXT)
      END

      SUBROUTINE EAGU15(NF,KA,X,GA,NEXT)
* Sets only the entries that can be nonzero.
      REAL*8 X(*),GA(*),UNUSED
      CALL UFRS15(1,NF,KA,X,UNUSED,GA,NEXT)
      END

      SUBROUTINE UFRS15(LEVEL,N,K,X,F,G,NEXT)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),G(*)
      IF(NEXT.EQ.1) THEN
*       Chained Rosenbrock
        I=(K+1)/2
        IF(MOD(K,2).EQ.1) THEN
          F=10*(X(I)**2-X(I+1))
          IF(LEVEL.EQ.1) CALL UFTW00(G,I,20*X(I),I+1,-1D1)
        ELSE
          F=X(I)-1
          IF(LEVEL.EQ.1) G(I)=1
        END IF
      ELSE IF(NEXT.EQ.2) THEN
*       Extended Powell singular
        CALL UFPW02(K,W,I,B,J,M)
        U=X(I)+B*X(J)
        F=W*U**M
        SLOPE=W*M*U**(M-1)
        IF(LEVEL.EQ.1) CALL UFTW00(G,I,SLOPE,J,B*SLOPE)
      ELSE IF(NEXT.EQ.3) THEN
*       Broyden tridiagonal
        F=(3-2*X(K))*X(K)+1
        IF(LEVEL.EQ.1) G(K)=3-4*X(K)
        IF(K.GT.1) CALL UFLN15(LEVEL,X,F,G,-1D0,K-1)
        IF(K.LT.N) CALL UFLN15(LEVEL,X,F,G,-2D0,K+1)
      ELSE IF(NEXT.EQ.4) THEN
*       Broyden banded
        F=X(K)*(2+5*X(K)**2)+1
        DO I=MAX(K-5,1),MIN(K+1,N)
          IF(I.NE.K) F=F-X(I)*(1+X(I))
          IF(LEVEL.EQ.1) G(I)=-1-2*X(I)
        END DO
        IF(LEVEL.EQ.1) G(K)=2+15*X(K)**2
      ELSE IF(NEXT.EQ.5) THEN
*       Bratu with the parameter 5, by five-point differences
        L=INT(SQRT(N+.5D0))
        E=5*EXP(X(K))/(L+1)**2
        F=4*X(K)-E
        IF(LEVEL.EQ.1) G(K)=4-E
        IF(MOD(K,L).NE.1) CALL UFLN15(LEVEL,X,F,G,-1D0,K-1)
        IF(MOD(K,L).NE.0) CALL UFLN15(LEVEL,X,F,G,-1D0,K+1)
        IF(K.GT.L) CALL UFLN15(LEVEL,X,F,G,-1D0,K-L)
        IF(K.LE.N-L) CALL UFLN15(LEVEL,X,F,G,-1D0,K+L)
      ELSE
*       Troesch with the parameter 10, from 0 to 1
        W=10/(N+1D0)**2
        F=2*X(K)+W*SINH(10*X(K))
        IF(LEVEL.EQ.1) G(K)=2+10*W*COSH(10*X(K))
        IF(K.GT.1) CALL UFLN15(LEVEL,X,F,G,-1D0,K-1)
        IF(K.LT.N) CALL UFLN15(LEVEL,X,F,G,-1D0,K+1)
        IF(K.EQ.N) F=F-1
      END IF
      END

      SUBROUTINE UFLN15(LEVEL,X,F,G,W,I)
* Adds W*X(I) to a residual.
      REAL*8 X(*),F,G(*),W
      F=F+W*X(I)
      IF(LEVEL.EQ.1) G(I)=W
      END
