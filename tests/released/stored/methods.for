*     UFO IDE control program, format 1, checksum 78a8b5a6
*     Generated from methods.ufo. `ufo compile` runs it, edits too.
      PROGRAM UFO
      CALL UFHOME('far')
      CALL UFMAIN
      END
*
*     --- The main program, and an ENTRY for each block ----------------
      SUBROUTINE UFMAIN
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      REAL*8 X(2)
      COMMON /UFVARS/ X
      REAL*8 FF,GF(2)
      COMMON /UFOBJF/ FF,GF
      REAL*8 FA,AF(2)
      INTEGER KA
      COMMON /UFTRMA/ FA,AF,KA
      REAL*8 FC,CF(1)
      INTEGER KC
      COMMON /UFCNSC/ FC,CF,KC
      REAL*8 CL(1),CU(1),CG(2)
      INTEGER IC(1),ICG(2),JCG(2)
      COMMON /UFDATC/ CL,CG,IC,ICG,JCG
      REAL*8 UFCVAL(4)
      INTEGER IUFCNO,IUFCRO(4),IUFCCO(4)
      COMMON /UFENTC/ UFCVAL,IUFCNO,IUFCRO,IUFCCO
      INTEGER IUFMET
      COMMON /UFSTEP/ IUFMET
      REAL*8 TOLX,TOLF,TOLB,TOLG,TOLC,TOLR,TOLA,FMIN,XMAX
      INTEGER IEXT,MIT,MFV,MIC,M,MA,MC,NEXT,IERR,IWR
      COMMON /UFOPTS/ TOLX,TOLF,TOLB,TOLG,TOLC,TOLR,TOLA,FMIN,XMAX,IEXT,
     &MIT,MFV,MIC,M,MA,MC,NEXT,IERR,IWR
      EQUIVALENCE (CU,CL)
      REAL*8 ZERO,HALF,ONE,TWO,THREE,FOUR,FIVE,TEN
      PARAMETER (ZERO=0.0D0,HALF=0.5D0,ONE=1.0D0,TWO=2.0D0,THREE=3.0D0,
     &FOUR=4.0D0,FIVE=5.0D0,TEN=1.0D1)
      INTEGER IUFI
      SAVE
*
*     --- INITIATION ---------------------------------------------------
      NF=2
      NA=0
      NAL=0
      NC=1
      NCL=1
      NE=0
      IEXT=0
      TOLX=1.0D-8
      TOLF=1.0D-16
      TOLB=-1.0D60
      TOLG=1.0D-6
      TOLC=1.0D-6
      TOLR=1.0D-8
      TOLA=1.0D-8
      MIT=-1
      MFV=-1
      MIC=-1
      FMIN=-1.0D60
      XMAX=0.0D0
      M=0
      MA=0
      MC=0
      NEXT=0
      IERR=0
      IWR=2
      DO IUFI=1,1
        IC(IUFI)=3
      END DO
*
*     --- INPUT --------------------------------------------------------
      CALL UKMCI1(1,1,ONE,ICG,JCG,CG)
      CALL UKMCI1(1,2,ONE,ICG,JCG,CG)
      IC(1)=5
      CL(1)=2
      CALL UFTIM1
*
*     --- METHOD 1 -----------------------------------------------------
      IUFMET=1
      CALL UFSET('KBC','1')
      CALL UFSET('JACC','S')
      CALL UFOMIT('FMODELA')
      CALL UFSOLV
*
*     --- METHOD 2 -----------------------------------------------------
      NA=2
      IUFMET=2
      CALL UFSET('KBC','1')
      CALL UFSET('JACC','S')
      CALL UFSET('MODEL','AQ')
      CALL UFOMIT('FGMODELF')
      CALL UFSOLV
      CALL UFTIM2
99999 CONTINUE
      RETURN
*
*     --- FGMODELF -----------------------------------------------------
      ENTRY FGMODELF
      FF=(X(1)-3)**2+X(2)**2
      GF(1)=2*(X(1)-3)
      GF(2)=2*X(2)
      RETURN
*
*     --- FMODELA ------------------------------------------------------
      ENTRY FMODELA
      FA=X(KA)-KA
      RETURN
      END
*
*     --- All values at X, in rising order -----------------------------
      SUBROUTINE UFVALS
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      INTEGER IUFMET
      COMMON /UFSTEP/ IUFMET
      REAL*8 FA,AF(2)
      INTEGER KA
      COMMON /UFTRMA/ FA,AF,KA
      REAL*8 FC,CF(1)
      INTEGER KC
      COMMON /UFCNSC/ FC,CF,KC
      IF (IUFMET.EQ.1) THEN
      CALL FGMODELF
      ELSE IF (IUFMET.EQ.2) THEN
      DO K=NAL+1,NA
        KA=K
        CALL FMODELA
        AF(K)=FA
      END DO
      END IF
      END
*
*     --- One entry of a sparse matrix; UFSOLV sorts them --------------
      SUBROUTINE UKMCI1(K,I,VALUE,ISTART,JCOLS,ENTRS)
      INTEGER K,I,ISTART(*),JCOLS(*)
      REAL*8 VALUE,ENTRS(*)
      REAL*8 UFCVAL(4)
      INTEGER IUFCNO,IUFCRO(4),IUFCCO(4)
      COMMON /UFENTC/ UFCVAL,IUFCNO,IUFCRO,IUFCCO
      IF (IUFCNO.GE.4) CALL UFFAIL('UKMCI1 was given more than $MC entri
     &es')
      IUFCNO=IUFCNO+1
      IUFCRO(IUFCNO)=K
      IUFCCO(IUFCNO)=I
      UFCVAL(IUFCNO)=VALUE
      END
