# Operations on `count` rows of n numbers each. On short rows a loop costs more than its arithmetic,
# so each is compiled once for every width up to 12, unrolled. Arguments must not overlap.

from solvers_cy.core.pairs cimport Pair  # no-cython-lint: the C below uses it


cdef extern from *:
    """
    #include <math.h>
    #include <stddef.h>

    #define WIDEST 12
    #define BY_WIDTH(body, ...) switch (n) { \\
        case 1: body(1, __VA_ARGS__); break;    case 2: body(2, __VA_ARGS__); break; \\
        case 3: body(3, __VA_ARGS__); break;    case 4: body(4, __VA_ARGS__); break; \\
        case 5: body(5, __VA_ARGS__); break;    case 6: body(6, __VA_ARGS__); break; \\
        case 7: body(7, __VA_ARGS__); break;    case 8: body(8, __VA_ARGS__); break; \\
        case 9: body(9, __VA_ARGS__); break;    case 10: body(10, __VA_ARGS__); break; \\
        case 11: body(11, __VA_ARGS__); break;  case 12: body(12, __VA_ARGS__); break; \\
        default: body(n, __VA_ARGS__); }
    #define BODY static inline __attribute__((always_inline)) void
    #define KERNEL static __attribute__((noinline, unused)) void
    #define IN const double* restrict
    #define OUT double* restrict
    #define EACH_ROW for (ptrdiff_t i = 0; i < count; i++, rows += n)
    #define EACH_PAIR _Pragma("GCC unroll 6") for (ptrdiff_t j = 0; j + 1 < n; j += 2)
    #define AT(p) (*(Pair*)(p))
    #define MODULI(v) ((Pair)((two_words)(v) & 0x7fffffffffffffff))
    #define COUNTS(weight) (n <= WIDEST || (weight) != 0)  /* only a long row is worth a test */

    typedef long long two_words __attribute__((vector_size(16)));

    BODY add_multiple(ptrdiff_t n, double factor, IN x, OUT y) {
        EACH_PAIR AT(y + j) += factor * AT(x + j);
        if (n & 1) y[n - 1] += factor * x[n - 1];
    }

    BODY multiply_body(ptrdiff_t n, ptrdiff_t count, IN rows, IN vector, OUT out) {
        EACH_ROW {
            Pair sum = {-0.0, -0.0}, other = sum;  /* adding -0 costs nothing */
            EACH_PAIR {
                Pair longer = sum + AT(rows + j) * AT(vector + j);
                sum = other, other = longer;
            }
            sum += other;
            out[i] = sum[0] + sum[1] + (n & 1 ? rows[n - 1] * vector[n - 1] : -0.0);
        }
    }

    BODY accumulate_body(ptrdiff_t n, ptrdiff_t count, IN rows, IN weights, OUT out) {
        EACH_ROW if (COUNTS(weights[i])) add_multiple(n, weights[i], rows, out);
    }

    BODY moduli_body(ptrdiff_t n, ptrdiff_t count, IN rows, IN weights, OUT out, OUT moduli) {
        EACH_ROW if (weights[i] != 0) {
            EACH_PAIR {
                Pair term = weights[i] * AT(rows + j);
                AT(out + j) += term, AT(moduli + j) += MODULI(term);
            }
            if (n & 1) {
                double term = weights[i] * rows[n - 1];
                out[n - 1] += term, moduli[n - 1] += fabs(term);
            }
        }
    }

    BODY reflect_body(ptrdiff_t n, ptrdiff_t count, OUT rows, IN normal, double factor, OUT work) {
        double registers[WIDEST];
        double* sum = n <= WIDEST ? registers : work;
        EACH_PAIR AT(sum + j) = (Pair){0, 0};
        sum[n - 1] = 0;
        accumulate_body(n, count, rows, normal, sum);
        EACH_ROW if (COUNTS(normal[i])) add_multiple(n, factor * normal[i], sum, rows);
    }

    KERNEL multiply_rows(ptrdiff_t n, ptrdiff_t count, IN rows, IN vector, OUT out) {
        BY_WIDTH(multiply_body, count, rows, vector, out)
    }
    KERNEL accumulate_rows(ptrdiff_t n, ptrdiff_t count, IN rows, IN weights, OUT out) {
        BY_WIDTH(accumulate_body, count, rows, weights, out)
    }
    KERNEL accumulate_with_moduli(
            ptrdiff_t n, ptrdiff_t count, IN rows, IN weights, OUT out, OUT moduli) {
        BY_WIDTH(moduli_body, count, rows, weights, out, moduli)
    }
    KERNEL reflect_rows(
            ptrdiff_t n, ptrdiff_t count, OUT rows, IN normal, double factor, OUT work) {
        BY_WIDTH(reflect_body, count, rows, normal, factor, work)
    }
    """
    # out = rows vector
    void multiply_rows(Py_ssize_t n, Py_ssize_t count, const double* rows, const double* vector,
                       double* out) noexcept nogil
    # out += weights' rows
    void accumulate_rows(Py_ssize_t n, Py_ssize_t count, const double* rows, const double* weights,
                         double* out) noexcept nogil
    # The same, and the moduli of its terms are added to `moduli`.
    void accumulate_with_moduli(Py_ssize_t n, Py_ssize_t count, const double* rows,
                                const double* weights, double* out, double* moduli) noexcept nogil
    # rows += factor normal normal' rows, with n numbers of `work`
    void reflect_rows(Py_ssize_t n, Py_ssize_t count, double* rows, const double* normal,
                      double factor, double* work) noexcept nogil
