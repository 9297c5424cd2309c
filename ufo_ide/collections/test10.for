* TEST10: the functions of TEST01, at sizes where their sparsity counts.

      SUBROUTINE EIUS10(NF,X,FMIN,XMAX,NEXT,IEXT,IERR)
      REAL*8 X(*),FMIN,XMAX
      CALL EIUD01(NF,X,FMIN,XMAX,NEXT,IEXT,IERR)
      END

      SUBROUTINE EFFU10(NF,X,FF,NEXT)
      REAL*8 X(*),FF
      CALL EFFU01(NF,X,FF,NEXT)
      END

      SUBROUTINE EFGU10(NF,X,GF,NEXT)
      REAL*8 X(*),GF(*)
      CALL EFGU01(NF,X,GF,NEXT)
      END
