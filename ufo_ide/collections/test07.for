* TEST07: problems of Hock and Schittkowski with nonlinear inequalities.

      SUBROUTINE EIND07(NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,FMIN,XMAX,
     &  NEXT,IEXT,IERR)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),IX(*),XL(*),XU(*),IC(*),CL(*),CU(*),CG(*)
* The columns of P are as UFLD00 reads them.
      PARAMETER (UP=1D30,DN=-1D30)
      DIMENSION P(32,7)
      DATA (P(I,1),I=1,11) /2,1,0, -10,10, 2*DN, 2*UP, DN,1/
      DATA (P(I,2),I=1,11) /2,1,0, 0,0, 2*DN, 2*UP, DN,25/
      DATA (P(I,3),I=1,13) /2,2,0, -2,1, 2*DN, .5D0,UP, 1,UP, 0,UP/
      DATA (P(I,4),I=1,14) /3,1,0, 3*1, 3*DN, 3*UP, DN,48/
      DATA (P(I,5),I=1,16) /3,2,0, 0,1.05D0,2.9D0, 3*0, 100,100,10,
     &  0,UP, 0,UP/
      DATA (P(I,6),I=1,14) /3,1,0, -5,5,0, 2*-4.5D0,-5, 2*4.5D0,5,
     &  DN,48/
      DATA (P(I,7),I=1,32) /7,4,0, 1,2,0,4,0,1,1, 7*DN, 7*UP,
     &  DN,127, DN,282, DN,196, DN,0/
      IERR=1
      IF(NEXT.LT.1.OR.NEXT.GT.7) RETURN
      IERR=0
      IEXT=0
      CALL UFLD00(P(1,NEXT),NF,NC,NCL,X,IX,XL,XU,IC,CL,CU,CG,IERR)
      END

      SUBROUTINE EFFU07(NF,X,FF,NEXT)
      REAL*8 X(*),FF,UNUSED(1)
      CALL UFFN07(0,0,X,FF,UNUSED,NEXT)
      END

      SUBROUTINE EFGU07(NF,X,GF,NEXT)
      REAL*8 X(*),GF(*)
      CALL ECGU07(NF,0,X,GF,NEXT)
      END

      SUBROUTINE ECFU07(NF,KC,X,FC,NEXT)
      REAL*8 X(*),FC,UNUSED(1)
      CALL UFFN07(0,KC,X,FC,UNUSED,NEXT)
      END

      SUBROUTINE ECGU07(NF,KC,X,GC,NEXT)
      REAL*8 X(*),GC(*),UNUSED
      CALL UFFI00(NF,GC,0D0)
      CALL UFFN07(1,KC,X,UNUSED,GC,NEXT)
      END

      SUBROUTINE UFFN07(LEVEL,K,X,F,G,NEXT)
* Constraint K, or the objective if K is 0.
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(*),G(*)
      IF(NEXT.EQ.1) THEN
*       HS10
        IF(K.EQ.0) F=X(1)-X(2)
        IF(K.EQ.1) F=3*X(1)**2-2*X(1)*X(2)+X(2)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFTW00(G,1,1D0,2,-1D0)
        IF(K.EQ.1) CALL UFTW00(G,1,6*X(1)-2*X(2),2,2*(X(2)-X(1)))
      ELSE IF(NEXT.EQ.2) THEN
*       HS12
        IF(K.EQ.0) F=X(1)**2/2+X(2)**2-X(1)*X(2)-7*(X(1)+X(2))
        IF(K.EQ.1) F=4*X(1)**2+X(2)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFTW00(G,1,X(1)-X(2)-7,2,2*X(2)-X(1)-7)
        IF(K.EQ.1) CALL UFTW00(G,1,8*X(1),2,2*X(2))
      ELSE IF(NEXT.EQ.3) THEN
*       HS15
        U=X(2)-X(1)**2
        IF(K.EQ.0) F=100*U**2+(1-X(1))**2
        IF(K.EQ.1) F=X(1)*X(2)
        IF(K.EQ.2) F=X(1)+X(2)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFTW00(G,1,2*(X(1)-1)-400*U*X(1),2,200*U)
        IF(K.EQ.1) CALL UFTW00(G,1,X(2),2,X(1))
        IF(K.EQ.2) CALL UFTW00(G,1,1D0,2,2*X(2))
      ELSE IF(NEXT.EQ.4) THEN
*       HS29
        IF(K.EQ.0) F=-X(1)*X(2)*X(3)
        IF(K.EQ.1) F=X(1)**2+2*X(2)**2+4*X(3)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFPR00(1,3,X,G,-1D0)
        DO I=1,3*K
          G(I)=2**I*X(I)
        END DO
      ELSE IF(NEXT.EQ.5) THEN
*       HS34
        IF(K.EQ.0) F=-X(1)
        IF(K.GT.0) F=X(K+1)-EXP(X(K))
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) G(1)=-1
        IF(K.GT.0) CALL UFTW00(G,K,-EXP(X(K)),K+1,1D0)
      ELSE IF(NEXT.EQ.6) THEN
*       HS65
        U=X(1)-X(2)
        V=(X(1)+X(2)-10)/9
        IF(K.EQ.0) F=U**2+9*V**2+(X(3)-5)**2
        IF(K.EQ.1) F=X(1)**2+X(2)**2+X(3)**2
        IF(LEVEL.EQ.0) RETURN
        IF(K.EQ.0) CALL UFTW00(G,1,2*(V+U),2,2*(V-U))
        IF(K.EQ.0) G(3)=2*(X(3)-5)
        DO I=1,3*K
          G(I)=2*X(I)
        END DO
      ELSE IF(K.EQ.0) THEN
*       HS100, from here on
        F=(X(1)-10)**2+5*(X(2)-12)**2+X(3)**4+3*(X(4)-11)**2+
     &    10*X(5)**6+7*X(6)**2+X(7)**4-4*X(6)*X(7)-10*X(6)-8*X(7)
        IF(LEVEL.EQ.0) RETURN
        CALL UFTW00(G,1,2*(X(1)-10),2,10*(X(2)-12))
        CALL UFTW00(G,3,4*X(3)**3,4,6*(X(4)-11))
        G(5)=60*X(5)**5
        CALL UFTW00(G,6,14*X(6)-4*X(7)-10,7,4*X(7)**3-4*X(6)-8)
      ELSE IF(K.EQ.1) THEN
        F=2*X(1)**2+3*X(2)**4+X(3)+4*X(4)**2+5*X(5)
        IF(LEVEL.EQ.0) RETURN
        CALL UFTW00(G,1,4*X(1),2,12*X(2)**3)
        CALL UFTW00(G,3,1D0,4,8*X(4))
        G(5)=5
      ELSE IF(K.EQ.2) THEN
        F=7*X(1)+3*X(2)+10*X(3)**2+X(4)-X(5)
        IF(LEVEL.EQ.0) RETURN
        CALL UFTW00(G,1,7D0,2,3D0)
        CALL UFTW00(G,3,20*X(3),4,1D0)
        G(5)=-1
      ELSE IF(K.EQ.3) THEN
        F=23*X(1)+X(2)**2+6*X(6)**2-8*X(7)
        IF(LEVEL.EQ.0) RETURN
        CALL UFTW00(G,1,23D0,2,2*X(2))
        CALL UFTW00(G,6,12*X(6),7,-8D0)
      ELSE
        F=4*X(1)**2+X(2)**2-3*X(1)*X(2)+2*X(3)**2+5*X(6)-11*X(7)
        IF(LEVEL.EQ.0) RETURN
        CALL UFTW00(G,1,8*X(1)-3*X(2),2,2*X(2)-3*X(1))
        G(3)=4*X(3)
        CALL UFTW00(G,6,5D0,7,-11D0)
      END IF
      END
