*     UFO IDE control program, format 1, checksum 39abc24e
*     Generated from f1.ufo. `ufo compile` runs it, edits too.
      PROGRAM UFO
      CALL UFMAIN
      END
*
*     --- The main program, and an ENTRY for each block ----------------
      SUBROUTINE UFMAIN
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      REAL*8 X(2),XL(2),XU(2)
      INTEGER IX(2)
      COMMON /UFVARS/ X,XL,IX
      REAL*8 FF,GF(2)
      COMMON /UFOBJF/ FF,GF
      REAL*8 FC,CF(1)
      INTEGER KC
      COMMON /UFCNSC/ FC,CF,KC
      REAL*8 CL(1),CU(1)
      INTEGER IC(1)
      COMMON /UFDATC/ CL,IC
      REAL*8 TOLX,TOLF,TOLB,TOLG,TOLC,TOLR,TOLA,FMIN,XMAX
      INTEGER IEXT,MIT,MFV,MIC,M,MA,MC,NEXT,IERR,IWR
      COMMON /UFOPTS/ TOLX,TOLF,TOLB,TOLG,TOLC,TOLR,TOLA,FMIN,XMAX,IEXT,
     &MIT,MFV,MIC,M,MA,MC,NEXT,IERR,IWR
      EQUIVALENCE (XU,XL)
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
      NCL=0
      NE=0
      IEXT=0
      TOLX=1.0D-8
      TOLF=1.0D-16
      TOLB=-1.0D60
      TOLG=1.0D-8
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
      IX(2)=1
      XL(2)=0.5
      IC(1)=2
      CL(1)=2.5
*
*     --- METHOD 1 -----------------------------------------------------
      CALL UFSET('KBF','1')
      CALL UFSET('KBC','1')
      CALL UFSET('FORM','SQ')
      CALL UFSOLV
99999 CONTINUE
      RETURN
*
*     --- FMODELF ------------------------------------------------------
      ENTRY FMODELF
      FF=(X(1)-3)**2+(X(2)+1)**2
      RETURN
*
*     --- FMODELC ------------------------------------------------------
      ENTRY FMODELC
      FC=X(1)**2+X(2)**2
      RETURN
      END
*
*     --- All values at X, in rising order -----------------------------
      SUBROUTINE UFVALS
      INTEGER NF,NA,NAL,NC,NCL,NE
      COMMON /UFSIZE/ NF,NA,NAL,NC,NCL,NE
      REAL*8 FC,CF(1)
      INTEGER KC
      COMMON /UFCNSC/ FC,CF,KC
      CALL FMODELF
      DO K=NCL+1,NC
        KC=K
        CALL FMODELC
        CF(K)=FC
      END DO
      END
