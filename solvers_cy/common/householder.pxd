cdef enum:
    WORK_PER_COLUMN = 65  # a panel of LAPACK's blocked routines, and a reflection's factor

# R of A = Q R, in the upper triangle of a matrix by columns; what lies below it is spoilt.
# The first `n_triangular` rows are upper triangular already, with zeros below the diagonal.
cdef void triangularize(
    double* columns, int leading, int n_rows, int n_columns, int n_triangular, double* work
) noexcept
