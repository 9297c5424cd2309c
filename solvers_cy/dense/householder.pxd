# R of A = Q R, in the upper triangle of a matrix by columns; what lies below it is spoilt.
# The first `n_triangular` rows are upper triangular already, with zeros below the diagonal.
cdef int triangularize(
    double* columns, int leading, int n_rows, int n_columns, int n_triangular) except -1
