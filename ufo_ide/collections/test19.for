* TEST19: nonsmooth functions. The first six are the maxima of TEST06.
* A gradient is that of one piece that is active.

      SUBROUTINE EIUD19(NF,X,FMIN,XMAX,NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),START(2,7:9)
      DATA START /-1.5D0,2, .8D0,.6D0, -1,-1/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.10) RETURN
      IERR=0
      IF(NEXT.LE.6) THEN
        NA=4
        CALL EIUD06(NF,NA,NAL,X,FMIN,XMAX,NEXT,IEXT,IERR)
      ELSE IF(NEXT.LE.9) THEN
        CALL UFSZ00(NF,2,IERR)
        IF(IERR.EQ.0) CALL UFCY00(2,X,START(1,NEXT),2)
      ELSE
        CALL UFSZ00(NF,20,IERR)
        DO I=1,NF
          X(I)=SIGN(I,10-I)
        END DO
      END IF
      IEXT=0
      END

      SUBROUTINE EFFU19(NF,X,FF,NEXT)
      REAL*8 X(*),FF,G(20)
      CALL UFFN19(NF,X,FF,G,NEXT)
      END

      SUBROUTINE EFGU19(NF,X,GF,NEXT)
      REAL*8 X(*),F,GF(*)
      CALL UFFN19(NF,X,F,GF,NEXT)
      END

      SUBROUTINE UFFN19(N,X,F,G,NEXT)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),G(*),GPIECE(4),H(10)
      INTEGER UFNA06
      IF(NEXT.LE.6) THEN
        CALL UFFN06(N,1,X,F,G,H,NEXT)
        DO K=2,UFNA06(NEXT)
          CALL UFFN06(N,K,X,PIECE,GPIECE,H,NEXT)
          IF(PIECE.GT.F) THEN
            F=PIECE
            CALL UFCY00(N,G,GPIECE,N)
          END IF
        END DO
      ELSE IF(NEXT.EQ.7) THEN
*       Crescent
        U=X(1)**2+(X(2)-1)**2-1
        W=1
        IF(U.LT.0) W=-1
        F=X(2)+W*U
        G(1)=2*W*X(1)
        G(2)=1+2*W*(X(2)-1)
      ELSE IF(NEXT.LE.9) THEN
*       Mifflin 1 and 2: a slope inside the unit circle, another outside
        U=X(1)**2+X(2)**2-1
        W=0
        IF(U.GT.0) W=20
        IF(NEXT.EQ.9) W=2+SIGN(1.75D0,U)
        F=W*U-X(1)
        G(1)=2*W*X(1)-1
        G(2)=2*W*X(2)
      ELSE
*       MAXQ
        K=1
        DO I=1,N
          G(I)=0
          IF(ABS(X(I)).GT.ABS(X(K))) K=I
        END DO
        F=X(K)**2
        G(K)=2*X(K)
      END IF
      END
