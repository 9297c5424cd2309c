* TEST06: minimax problems.

      SUBROUTINE EIUD06(NF,NA,NAL,X,FMIN,XMAX,NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),START(2,7)
      DATA START /1,-.1D0, 2,2, 1,1, -1,5, -.5D0,-.5D0, 0,0, 3,1/
      INTEGER UFNA06
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.7) RETURN
      IERR=0
      N=2
      IF(NEXT.EQ.6) N=4
      CALL UFSZ00(NF,N,IERR)
      CALL UFSZ00(NA,UFNA06(NEXT),IERR)
      IF(IERR.NE.0) RETURN
      CALL UFCY00(NF,X,START(1,NEXT),2)
      NAL=0
      IEXT=-1
      IF(NEXT.EQ.7) IEXT=0
      END

      INTEGER FUNCTION UFNA06(NEXT)
* The number of functions.
      INTEGER NUMBER(7)
      DATA NUMBER /3,3,3,3,2,4,3/
      UFNA06=NUMBER(NEXT)
      END

      SUBROUTINE EAFU06(NF,KA,X,FA,NEXT)
      REAL*8 X(*),FA,G(4),H(10)
      CALL UFFN06(NF,KA,X,FA,G,H,NEXT)
      END

      SUBROUTINE EAGU06(NF,KA,X,GA,NEXT)
      REAL*8 X(*),F,GA(*),H(10)
      CALL UFFN06(NF,KA,X,F,GA,H,NEXT)
      END

      SUBROUTINE EAHD06(NF,KA,X,HA,NEXT)
      REAL*8 X(*),F,G(4),HA(*)
      CALL UFFN06(NF,KA,X,F,G,HA,NEXT)
      END

      SUBROUTINE UFFN06(N,K,X,F,G,H,NEXT)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),G(*),H(*)
* Separable quadratics: the constant, then each variable's coefficients
* of X(I) and of X(I)**2.
      INTEGER PLANE(5,3,3:5),ROSEN(9,4)
* Demyanov and Malozemov, QL, LQ
      DATA PLANE /0,5,0,1,0, 0,-5,0,1,0, 0,0,1,4,1,
     &  0,0,1,0,1, 40,-40,1,-10,1, 60,-10,1,-20,1,
     &  0,-1,0,-1,0, -1,-1,1,-1,1, 5*0/
* Rosen and Suzuki: the objective, then it plus 10 times a constraint
      DATA ROSEN /0,-5,1,-5,1,-21,2,7,1, -80,5,11,-15,11,-11,12,-3,11,
     &  -100,-15,11,-5,21,-21,12,-3,21, -50,15,11,-15,11,-21,12,-3,1/
      CALL UFFI00(N,G,0D0)
      CALL UFFI00(N*(N+1)/2,H,0D0)
      IF(NEXT.LE.2) THEN
*       Charalambous and Bandler 2 and 3
        IF(K.EQ.1) THEN
          I=NEXT
          J=3-NEXT
          F=X(I)**2+X(J)**4
          G(I)=2*X(I)
          G(J)=4*X(J)**3
          H(2*I-1)=2
          H(2*J-1)=12*X(J)**2
        ELSE IF(K.EQ.2) THEN
          F=(2-X(1))**2+(2-X(2))**2
          DO I=1,2
            G(I)=2*(X(I)-2)
            H(2*I-1)=2
          END DO
        ELSE
          F=2*EXP(X(2)-X(1))
          G(1)=-F
          G(2)=F
          H(1)=F
          H(2)=-F
          H(3)=F
        END IF
      ELSE IF(NEXT.LE.5) THEN
        CALL UFSQ06(N,PLANE(1,K,NEXT),X,F,G,H)
      ELSE IF(NEXT.EQ.6) THEN
        CALL UFSQ06(N,ROSEN(1,K),X,F,G,H)
      ELSE IF(K.EQ.1) THEN
*       Madsen, from here on
        F=X(1)**2+X(2)**2+X(1)*X(2)
        DO I=1,2
          G(I)=2*X(I)+X(3-I)
          H(2*I-1)=2
        END DO
        H(2)=1
      ELSE IF(K.EQ.2) THEN
        F=SIN(X(1))
        G(1)=COS(X(1))
        H(1)=-F
      ELSE
        F=COS(X(2))
        G(2)=-SIN(X(2))
        H(3)=-F
      END IF
      END

      SUBROUTINE UFSQ06(N,M,X,F,G,H)
      REAL*8 X(*),F,G(*),H(*)
      INTEGER M(*)
      F=M(1)
      DO I=1,N
        F=F+(M(2*I)+M(2*I+1)*X(I))*X(I)
        G(I)=M(2*I)+2*M(2*I+1)*X(I)
        H(I*(I+1)/2)=2*M(2*I+1)
      END DO
      END
