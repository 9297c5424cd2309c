*     UFO IDE control program, format 1, checksum 16cec5da
*     Generated from collection.ufo. `ufo compile` runs it, edits too.
      PROGRAM UFO
      CALL UFMAIN
      END
*
*     --- The main program, and an ENTRY for each block ----------------
      SUBROUTINE UFMAIN
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      REAL*8 X(1)
      COMMON /UFVARS/ X
      REAL*8 FF,GF(1)
      COMMON /UFOBJF/ FF,GF
      REAL*8 FA
      COMMON /UFTRMA/ FA
      REAL*8 FE,EF(1)
      INTEGER KE
      COMMON /UFRHSE/ FE,EF,KE
      REAL*8 TA,TAMAX,YA(1)
      COMMON /UFDATE/ TA,TAMAX,YA
      REAL*8 TOLX,TOLF,TOLB,TOLG,TOLC,TOLR,TOLA,FMIN,XMAX
      INTEGER IEXT,MIT,MFV,MIC,M,MA,MC,NEXT,IERR,IWR
      COMMON /UFOPTS/ TOLX,TOLF,TOLB,TOLG,TOLC,TOLR,TOLA,FMIN,XMAX,IEXT,
     &MIT,MFV,MIC,M,MA,MC,NEXT,IERR,IWR
      REAL*8 ZERO,HALF,ONE,TWO,THREE,FOUR,FIVE,TEN
      PARAMETER (ZERO=0.0D0,HALF=0.5D0,ONE=1.0D0,TWO=2.0D0,THREE=3.0D0,
     &FOUR=4.0D0,FIVE=5.0D0,TEN=1.0D1)
      INTEGER IUFNXT,IUFRET
      INTEGER IUFI
      INTEGER IUFSKP
      COMMON /UFSKIP/ IUFSKP
      SAVE
*
*     --- INITIATION ---------------------------------------------------
      DO IUFNXT=1,2
      CALL UFZERO
      IF(IUFSKP.NE.0) CYCLE
      NF=1
      NA=0
      NAL=0
      NC=0
      NCL=0
      NE=1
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
      NEXT=IUFNXT
      IERR=0
      IWR=2
*
*     --- INPUT --------------------------------------------------------
      YA(1)=0
      TA=0
      TAMAX=NEXT
*
*     --- METHOD 1 -----------------------------------------------------
      CALL UFSET('MODEL','DF')
      CALL UFSET('COLLECTION','YES')
      CALL UFSET('NEXT','2')
      CALL UFSOLV
      IF(IUFSKP.NE.0) CYCLE
99999 CONTINUE
      END DO
      RETURN
*
*     --- FMODELY ------------------------------------------------------
      ENTRY FMODELY
      FE=X(1)
      RETURN
*
*     --- FMODELE ------------------------------------------------------
      ENTRY FMODELE
      FE=1
      RETURN
*
*     --- FMODELA ------------------------------------------------------
      ENTRY FMODELA
      FA=YA(1)
      RETURN
*
*     --- FMODELF ------------------------------------------------------
      ENTRY FMODELF
      FF=YA(1)**2
      RETURN
      END
*
*     --- The right-hand sides at YA and TA ----------------------------
      SUBROUTINE UFRATE
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      REAL*8 FA
      COMMON /UFTRMA/ FA
      REAL*8 FE,EF(1)
      INTEGER KE
      COMMON /UFRHSE/ FE,EF,KE
      DO K=1,NE
        KE=K
        CALL FMODELE
        EF(K)=FE
      END DO
      CALL FMODELA
      END
*
*     --- The initial state --------------------------------------------
      SUBROUTINE UFINIT
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      REAL*8 FE,EF(1)
      INTEGER KE
      COMMON /UFRHSE/ FE,EF,KE
      DO K=1,NE
        KE=K
        CALL FMODELY
        EF(K)=FE
      END DO
      END
*
*     --- The terminal part of the objective ---------------------------
      SUBROUTINE UFTERM
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      CALL FMODELF
      END
