* TEST01: unconstrained functions of any number of variables.

      SUBROUTINE EIUD01(NF,X,FMIN,XMAX,NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),START(4,8),MULTIP(8)
      DATA START /-1.2D0,1,-1.2D0,1, -3,-1,-3,-1, 3,-1,0,1,
     &  -1.2D0,1,-1.2D0,1, 4*1, 4*4, 4*-1, 4*-1/
      DATA MULTIP /1,4,2,2,1,1,1,1/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.8) RETURN
      IERR=2
      IF(NF.LT.4) RETURN
      IERR=0
      NF=NF-MOD(NF,MULTIP(NEXT))
      CALL UFCY00(NF,X,START(1,NEXT),4)
      IEXT=0
      END

      SUBROUTINE EFFU01(NF,X,FF,NEXT)
      REAL*8 X(*),FF,D(1)
      D(1)=0
      CALL UFFN01(0,NF,X,D,NEXT)
      FF=D(1)
      END

      SUBROUTINE EFGU01(NF,X,GF,NEXT)
      REAL*8 X(*),GF(*)
      CALL UFFI00(NF,GF,0D0)
      CALL UFFN01(1,NF,X,GF,NEXT)
      END

      SUBROUTINE EFHD01(NF,X,HF,NEXT)
      REAL*8 X(*),HF(*)
      CALL UFFI00(NF*(NF+1)/2,HF,0D0)
      CALL UFFN01(2,NF,X,HF,NEXT)
      END

      SUBROUTINE UFFN01(L,N,X,D,NEXT)
* Each function is a sum of the terms that UFTM01 describes.
      REAL*8 X(*),D(*)
      IF(NEXT.EQ.1) THEN
*       Chained Rosenbrock
        DO I=1,N-1
          CALL UFTM01(L,X,D,1D2,1D0,I,2,-1D0,I+1,0D0,2)
          CALL UFTM01(L,X,D,1D0,1D0,I,1,0D0,I,-1D0,2)
        END DO
      ELSE IF(NEXT.EQ.2) THEN
*       Extended Wood
        DO I=1,N-3,4
          CALL UFTM01(L,X,D,1D2,1D0,I,2,-1D0,I+1,0D0,2)
          CALL UFTM01(L,X,D,1D0,1D0,I,1,0D0,I,-1D0,2)
          CALL UFTM01(L,X,D,9D1,1D0,I+2,2,-1D0,I+3,0D0,2)
          CALL UFTM01(L,X,D,1D0,1D0,I+2,1,0D0,I+2,-1D0,2)
          CALL UFTM01(L,X,D,1D1,1D0,I+1,1,1D0,I+3,-2D0,2)
          CALL UFTM01(L,X,D,1D-1,1D0,I+1,1,-1D0,I+3,0D0,2)
        END DO
      ELSE IF(NEXT.EQ.3) THEN
*       Chained Powell singular
        DO I=1,N-3,2
          CALL UFTM01(L,X,D,1D0,1D0,I,1,1D1,I+1,0D0,2)
          CALL UFTM01(L,X,D,5D0,1D0,I+2,1,-1D0,I+3,0D0,2)
          CALL UFTM01(L,X,D,1D0,1D0,I+1,1,-2D0,I+2,0D0,4)
          CALL UFTM01(L,X,D,1D1,1D0,I,1,-1D0,I+3,0D0,4)
        END DO
      ELSE IF(NEXT.EQ.4) THEN
*       Extended White and Holst
        DO I=1,N-1,2
          CALL UFTM01(L,X,D,1D2,1D0,I,3,-1D0,I+1,0D0,2)
          CALL UFTM01(L,X,D,1D0,1D0,I,1,0D0,I,-1D0,2)
        END DO
      ELSE IF(NEXT.EQ.5) THEN
*       TRIDIA
        CALL UFTM01(L,X,D,1D0,1D0,1,1,0D0,1,-1D0,2)
        DO I=2,N
          CALL UFTM01(L,X,D,DBLE(I),2D0,I,1,-1D0,I-1,0D0,2)
        END DO
      ELSE IF(NEXT.EQ.6) THEN
*       LIARWHD
        DO I=1,N
          CALL UFTM01(L,X,D,4D0,1D0,I,2,-1D0,1,0D0,2)
          CALL UFTM01(L,X,D,1D0,1D0,I,1,0D0,I,-1D0,2)
        END DO
      ELSE IF(NEXT.EQ.7) THEN
*       Shanno's nondiagonal Rosenbrock
        DO I=2,N
          CALL UFTM01(L,X,D,1D2,1D0,I,2,-1D0,1,0D0,2)
          CALL UFTM01(L,X,D,1D0,1D0,I,1,0D0,I,-1D0,2)
        END DO
      ELSE
*       DIXON3DQ
        CALL UFTM01(L,X,D,1D0,1D0,1,1,0D0,1,-1D0,2)
        DO I=2,N-1
          CALL UFTM01(L,X,D,1D0,1D0,I,1,-1D0,I+1,0D0,2)
        END DO
        CALL UFTM01(L,X,D,1D0,1D0,N,1,0D0,N,-1D0,2)
      END IF
      END

      SUBROUTINE UFTM01(LEVEL,X,D,W,A,I,K,B,J,C,M)
* Adds to D the term W*(A*X(I)**K+B*X(J)+C)**M, or its derivatives.
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),D(*)
      U=A*X(I)**K+B*X(J)+C
      IF(LEVEL.EQ.0) THEN
        D(1)=D(1)+W*U**M
        RETURN
      END IF
      UI=A*K*X(I)**(K-1)
      SLOPE=W*M*U**(M-1)
      IF(LEVEL.EQ.1) THEN
        D(I)=D(I)+SLOPE*UI
        D(J)=D(J)+SLOPE*B
        RETURN
      END IF
      BEND=W*M*(M-1)*U**(M-2)
      II=I*(I+1)/2
      JJ=J*(J+1)/2
      IJ=MAX(II,JJ)-ABS(I-J)
      D(II)=D(II)+BEND*UI**2+SLOPE*A*K*(K-1)*X(I)**MAX(K-2,0)
      D(JJ)=D(JJ)+BEND*B**2
      D(IJ)=D(IJ)+BEND*UI*B
      IF(I.EQ.J) D(IJ)=D(IJ)+BEND*UI*B
      END
