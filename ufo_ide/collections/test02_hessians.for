* TEST02: the Hessians of the residuals, upper half by columns.

      SUBROUTINE EAHD02(NF,KA,X,HA,NEXT)
      REAL*8 X(*),HA(*)
      CALL UFFI00(NF*(NF+1)/2,HA,0D0)
      IF(NEXT.EQ.1.OR.NEXT.EQ.13.OR.NEXT.GE.20) THEN
        CALL UFHS02(NF,KA,X,HA,NEXT)
      ELSE
        CALL UFHF02(KA,X,HA,NEXT)
      END IF
      END

      SUBROUTINE UFHF02(K,X,H,NEXT)
* The problems of fixed size.
      IMPLICIT REAL*8 (A-H,O-Z)
      PARAMETER (PI=3.141592653589793D0)
      DIMENSION X(*),H(*)
      IF(NEXT.EQ.2) THEN
        IF(K.EQ.1) H(3)=10-6*X(2)
        IF(K.EQ.2) H(3)=2+6*X(2)
      ELSE IF(NEXT.EQ.3) THEN
        IF(K.EQ.1) H(2)=1D4
        IF(K.EQ.2) H(1)=EXP(-X(1))
        IF(K.EQ.2) H(3)=EXP(-X(2))
      ELSE IF(NEXT.EQ.4) THEN
        IF(K.EQ.3) H(2)=1
      ELSE IF(NEXT.EQ.5) THEN
        H(2)=K*X(2)**(K-1)
        H(3)=K*(K-1)*X(1)*X(2)**MAX(K-2,0)
      ELSE IF(NEXT.EQ.6) THEN
        H(1)=-K**2*EXP(K*X(1))
        H(3)=-K**2*EXP(K*X(2))
      ELSE IF(NEXT.EQ.7) THEN
        S=X(1)**2+X(2)**2
        IF(K.EQ.1) THEN
          H(1)=-100*X(1)*X(2)/(PI*S**2)
          H(2)=50*(X(1)**2-X(2)**2)/(PI*S**2)
          H(3)=-H(1)
        ELSE IF(K.EQ.2) THEN
          W=10/(S*SQRT(S))
          H(1)=W*X(2)**2
          H(2)=-W*X(1)*X(2)
          H(3)=W*X(1)**2
        END IF
      ELSE IF(NEXT.EQ.8) THEN
        U=16-K
        V=MIN(K,16-K)
        W=-2*K/(U*X(2)+V*X(3))**3
        H(3)=W*U**2
        H(5)=W*U*V
        H(6)=W*V**2
      ELSE IF(NEXT.EQ.9) THEN
        CALL UFHB02(X,H,1D0,1,2,3,.5D0,(8-K)/2D0)
      ELSE IF(NEXT.EQ.10) THEN
        S=45+5*K+X(3)
        Q=X(2)/S
        E=EXP(Q)/S
        H(2)=E
        H(3)=X(1)*E/S
        H(4)=-E*Q
        H(5)=-H(3)*(Q+1)
        H(6)=H(3)*Q*(Q+2)
      ELSE IF(NEXT.EQ.11) THEN
        S=25+(-50*LOG(K/1D2))**(2D0/3)-X(2)
        P=ABS(S)**X(3)/X(1)
        E=P*EXP(-P)
        A=LOG(ABS(S))
        H(1)=E*(P-2)/X(1)**2
        H(2)=E*(P-1)*X(3)/(S*X(1))
        H(3)=E*X(3)*((P-1)*X(3)+1)/S**2
        H(4)=-E*(P-1)*A/X(1)
        H(5)=E*(1-(P-1)*A*X(3))/S
        H(6)=E*(P-1)*A**2
      ELSE IF(NEXT.EQ.12) THEN
        T=K/1D1
        H(1)=T**2*EXP(-T*X(1))
        H(3)=-T**2*EXP(-T*X(2))
      ELSE IF(NEXT.EQ.14) THEN
        IF(K.EQ.1) H(1)=-20
        IF(K.EQ.3) H(6)=-2*SQRT(9D1)
      ELSE IF(NEXT.EQ.15) THEN
        U=UFKO02(K)
        S=U*(U+X(3))+X(4)
        Q=U*(U+X(2))/S
        H(2)=-U/S
        H(7)=Q/S
        H(8)=X(1)*U/S**2
        H(10)=-2*X(1)*Q/S**2
        H(4)=U*H(7)
        H(5)=U*H(8)
        H(9)=U*H(10)
        H(6)=U*H(9)
      ELSE IF(NEXT.EQ.16) THEN
        T=K/5D0
        H(1)=2
        H(2)=2*T
        H(3)=2*T**2
        H(6)=2
        H(9)=2*SIN(T)
        H(10)=2*SIN(T)**2
      ELSE IF(NEXT.EQ.17) THEN
        CALL UFHD02(X,H,-1D0,2,4,1D1*(K-1))
        CALL UFHD02(X,H,-1D0,3,5,1D1*(K-1))
      ELSE IF(NEXT.EQ.18) THEN
        CALL UFHD02(X,H,1D0,3,1,K/1D1)
        CALL UFHD02(X,H,-1D0,4,2,K/1D1)
        CALL UFHD02(X,H,1D0,6,5,K/1D1)
      ELSE
        CALL UFHD02(X,H,-1D0,1,5,(K-1)/1D1)
        DO I=2,4
          CALL UFHB02(X,H,-1D0,I,I+4,I+7,1D0,(K-1)/1D1)
        END DO
      END IF
      END

      SUBROUTINE UFHD02(X,H,W,I,J,T)
* The entries of the decay W*X(I)*EXP(-T*X(J)).
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),H(*)
      E=W*EXP(-T*X(J))
      H(MAX(I,J)*(MAX(I,J)-1)/2+MIN(I,J))=-T*E
      H(J*(J+1)/2)=T**2*X(I)*E
      END

      SUBROUTINE UFHB02(X,H,W,I,J,L,C,T)
* Those of the bell W*X(I)*EXP(-C*X(J)*(T-X(L))**2), where I<J<L.
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),H(*)
      S=T-X(L)
      CALL UFHD02(X,H,W,I,J,C*S**2)
      P=C*X(J)*S**2
      E=2*C*W*EXP(-P)
      H(L*(L-1)/2+I)=E*S*X(J)
      H(L*(L-1)/2+J)=E*S*X(I)*(1-P)
      H(L*(L+1)/2)=E*X(I)*X(J)*(2*P-1)
      END

      SUBROUTINE UFHS02(N,K,X,H,NEXT)
* The problems of any size.
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),H(*)
      IAT(I,J)=J*(J-1)/2+I
      STEP=1D0/(N+1)
      IF(NEXT.EQ.1.OR.NEXT.EQ.21) THEN
        IF(MOD(K,2).EQ.1) H(IAT(K,K))=-20
      ELSE IF(NEXT.EQ.13.OR.NEXT.EQ.22) THEN
        CALL UFPW02(K,W,I,B,J,M)
        H(IAT(I,I))=W*M*(M-1)
        H(IAT(I,J))=W*M*(M-1)*B
        H(IAT(J,J))=W*M*(M-1)*B**2
      ELSE IF(NEXT.EQ.20.AND.K.NE.30) THEN
        DO J=1,N
          DO I=1,J
            H(IAT(I,J))=-2*(MOD(K,31)/29D0)**(I+J-2)
          END DO
        END DO
      ELSE IF(NEXT.EQ.23.AND.K.GT.N) THEN
        DO I=1,N
          H(IAT(I,I))=2
        END DO
      ELSE IF(NEXT.EQ.24.AND.K.GT.1) THEN
        DO I=1,N
          IF(K.EQ.2*N) THEN
            H(IAT(I,I))=2*(N-I+1)
          ELSE IF(I.EQ.K.OR.(I.EQ.K-1.AND.K.LE.N).OR.
     &        (I.EQ.K-N+1.AND.K.GT.N)) THEN
            H(IAT(I,I))=SQRT(1D-5)*EXP(X(I)/10)/100
          END IF
        END DO
      ELSE IF(NEXT.EQ.25.AND.K.EQ.N+2) THEN
        DO J=1,N
          DO I=1,J
            H(IAT(I,J))=2*I*J
          END DO
        END DO
      ELSE IF(NEXT.EQ.26) THEN
        DO I=1,N
          H(IAT(I,I))=COS(X(I))
        END DO
        H(IAT(K,K))=(K+1)*COS(X(K))+SIN(X(K))
      ELSE IF(NEXT.EQ.27.AND.K.EQ.N) THEN
        DO J=2,N
          DO I=1,J-1
            P=1
            DO L=1,N
              IF(L.NE.I.AND.L.NE.J) P=P*X(L)
            END DO
            H(IAT(I,J))=P
          END DO
        END DO
      ELSE IF(NEXT.EQ.28) THEN
        H(IAT(K,K))=3*STEP**2*(X(K)+K*STEP+1)
      ELSE IF(NEXT.EQ.29) THEN
        DO I=1,N
          W=STEP**2*MIN(I,K)*(1-STEP*MAX(I,K))
          H(IAT(I,I))=3*W*(X(I)+I*STEP+1)
        END DO
      ELSE IF(NEXT.EQ.30) THEN
        H(IAT(K,K))=-4
      END IF
      END
