"""The dense partial LDL' factorization of one front.

A candidate's column is brought up to date only when it is looked at, in the panel, so a rejected
pivot costs nothing to undo and the rest of the front is updated by matrix products. Loops take four
rows at a time from a multiple of four, so what stands above the diagonal is arbitrary.
"""

from libc.math cimport fabs
from scipy.linalg.cython_blas cimport dgemm

from solvers_cy.sparse.pivoting cimport DEFINITE, GILL_MURRAY, INDEFINITE, SCHNABEL_ESKOW
from solvers_cy.sparse.quads cimport (
    Quad, counting, if_less, if_unequal, quad, quad_abs, quad_at, quad_lane, quad_max)
from solvers_cy.sparse.team cimport Team

cdef extern from *:
    "UFO_WIDEST(ufo_eliminate_widely, ufo_eliminate)"
    int eliminate_widely "ufo_eliminate_widely"(void* front) noexcept nogil

cdef double NEGLIGIBLE = 1e-40  # the matrix is equilibrated
cdef double PIVOT_ROUNDING = 2e-15
# A pivot that is raised only to Gill and Murray's bound turns the next one into zero, and so on
# down a band, until the inverse overflows. So it is raised to this multiple of the bound.
cdef double CLEARANCE = 2
# Schnabel and Eskow's constants:
cdef double LOOK_AHEAD = 0.1  # the first phase lets no diagonal entry fall below minus this
cdef double MARGIN = 6e-6  # the least ratio of a raised pivot to its old size: cbrt(epsilon)
cdef double GOOD_PIVOT = 0.01  # a ratio to its column at which no better pair is sought
cdef double CANCELLED = 0.1  # a pair's least determinant, as a share of its coupling squared
cdef int NARROW_PANEL = 24, LARGE_FRONT = 600  # a wide panel pays once a front outgrows the cache
cdef double NANOSECONDS_PER_PRODUCT = 0.05
cdef double PULSE_WORK = 2e7  # products between two pulses
cdef int PULSE_UPDATES = 4096  # or so many updates, however small


cdef struct Update:  # of the rest of a front, by the pivots `first` to `done`
    Front* front
    int first, done


cdef inline void load_column(Front* front, int first, int done, int column,
                             double* out) noexcept nogil:
    """A column less the updates of pivots `first` to `done`, with zeros in the rows before that."""
    cdef Py_ssize_t i, k, stride = front.stride, top = done & ~3
    cdef double* source = front.matrix + column * stride
    cdef double* left
    cdef Quad factor, a, b, c, d
    if column != done:
        for i in range(column & ~3, stride, 4):
            quad_at(out + i)[0] = quad_at(source + i)[0]
        for i in range(done, column):
            out[i] = front.matrix[i * stride + column]
        source = out
    a = quad_at(source + top)[0]
    for k in range(done - first):
        a -= quad(front.panel[k * stride + column]) * quad_at(
            front.matrix + (first + k) * stride + top)[0]
    quad_at(out + top)[0] = if_less(quad(done - top - 0.5), counting(), a)
    i = top + 4
    while i + 16 <= stride:
        a, b = quad_at(source + i)[0], quad_at(source + i)[1]
        c, d = quad_at(source + i)[2], quad_at(source + i)[3]
        for k in range(done - first):
            factor = quad(front.panel[k * stride + column])
            left = front.matrix + (first + k) * stride + i
            a -= factor * quad_at(left)[0]
            b -= factor * quad_at(left)[1]
            c -= factor * quad_at(left)[2]
            d -= factor * quad_at(left)[3]
        quad_at(out + i)[0], quad_at(out + i)[1] = a, b
        quad_at(out + i)[2], quad_at(out + i)[3] = c, d
        i += 16
    while i < stride:
        a = quad_at(source + i)[0]
        for k in range(done - first):
            a -= quad(front.panel[k * stride + column]) * quad_at(
                front.matrix + (first + k) * stride + i)[0]
        quad_at(out + i)[0] = a
        i += 4


cdef inline void update_tile(Front* front, int first, int done, Py_ssize_t row, Py_ssize_t column,
                             int n_quads) noexcept nogil:
    """Four columns of one or two quads. The loops of fixed length unroll into registers."""
    cdef Py_ssize_t i, j, _k, stride = front.stride
    cdef double* target = front.matrix + column * stride + row
    cdef double* left = front.matrix + first * stride + row
    cdef double* right = front.panel + column
    cdef Quad[2] a, b, c, d
    for i in range(n_quads):
        a[i], b[i] = quad_at(target)[i], quad_at(target + stride)[i]
        c[i], d[i] = quad_at(target + 2 * stride)[i], quad_at(target + 3 * stride)[i]
    for _k in range(done - first):
        for i in range(n_quads):
            a[i] -= quad(right[0]) * quad_at(left)[i]
            b[i] -= quad(right[1]) * quad_at(left)[i]
            c[i] -= quad(right[2]) * quad_at(left)[i]
            d[i] -= quad(right[3]) * quad_at(left)[i]
        left += stride
        right += stride
    for j in range(n_quads):
        quad_at(target)[j], quad_at(target + stride)[j] = a[j], b[j]
        quad_at(target + 2 * stride)[j], quad_at(target + 3 * stride)[j] = c[j], d[j]


cdef void update_block(void* context, int index, int thread) noexcept nogil:
    cdef Update* update = <Update*>context
    cdef Front* front = update.front
    cdef Py_ssize_t j = update.done + index * BLAS_WIDTH
    cdef int stride = front.stride, height = front.size - j, width = min(BLAS_WIDTH, height)
    cdef int pending = update.done - update.first
    cdef double minus = -1, one = 1
    dgemm(b"N", b"T", &height, &width, &pending, &minus,
          front.matrix + update.first * front.stride + j, &stride, front.panel + j, &stride, &one,
          front.matrix + j * front.stride + j, &stride)


cdef inline bint update_rest(Front* front, int first, int done) noexcept nogil:
    """False if the factorization has been cancelled."""
    cdef Py_ssize_t i, j
    cdef int height = front.size - done, n_blocks = (height + BLAS_WIDTH - 1) // BLAS_WIDTH
    cdef double n_products = 0.5 * height * height * (done - first)
    cdef Update update = Update(front, first, done)
    if height > BLAS_HEIGHT:
        if front.is_alone:
            (<Team>front.team).run(
                update_block, &update, n_blocks, NANOSECONDS_PER_PRODUCT * n_products, False)
        else:
            for j in range(n_blocks):
                update_block(&update, j, front.thread)
    else:
        for j in range(done, front.size, 4):
            i = j & ~3
            while i + 8 <= front.stride:
                update_tile(front, first, done, i, j, 2)
                i += 8
            if i < front.stride:
                update_tile(front, first, done, i, j, 1)
    front.work += n_products
    front.n_updates += 1
    if front.work < PULSE_WORK and front.n_updates % PULSE_UPDATES:
        return True
    n_products, front.work = front.work, 0
    return (<Team>front.team).goes_on(front.thread, n_products)


cdef inline void exchange(double* a, double* b) noexcept nogil:
    a[0], b[0] = b[0], a[0]


cdef inline void swap(Front* front, int n_panel_columns, int a, int b) noexcept nogil:
    """Exchange rows and columns a <= b."""
    cdef Py_ssize_t i, stride = front.stride
    cdef double* matrix = front.matrix
    if a == b:
        return
    front.rows[a], front.rows[b] = front.rows[b], front.rows[a]
    exchange(front.masses + a, front.masses + b)
    for i in range(n_panel_columns):
        exchange(front.panel + i * stride + a, front.panel + i * stride + b)
    for i in range(a):
        exchange(matrix + i * stride + a, matrix + i * stride + b)
    exchange(matrix + a * stride + a, matrix + b * stride + b)
    for i in range(a + 1, b):
        exchange(matrix + a * stride + i, matrix + i * stride + b)
    for i in range(b + 1, front.size):
        exchange(matrix + a * stride + i, matrix + b * stride + i)


cdef inline double largest_other(Front* front, const double* column, int done, int a,
                                 int b) noexcept nogil:
    """The largest modulus in a loaded column, outside the rows a and b."""
    cdef Py_ssize_t i
    cdef Quad size, largest = quad(0), rows = counting() + quad(done & ~3)
    for i in range(done & ~3, front.stride, 4):
        size = if_unequal(rows, quad(a), if_unequal(rows, quad(b), quad_at(column + i)[0]))
        size = quad_abs(size)
        largest = quad_max(largest, size)
        rows += quad(4)
    return max(max(quad_lane(largest, 0), quad_lane(largest, 1)),
               max(quad_lane(largest, 2), quad_lane(largest, 3)))


cdef inline void take_single(Front* front, int k, const double* column, double inverse,
                             double largest) noexcept nogil:
    cdef double* target = front.matrix + k * front.stride
    cdef double* masses = front.masses
    cdef Quad multipliers
    cdef Py_ssize_t i
    for i in range(k & ~3, front.stride, 4):
        multipliers = quad_at(column + i)[0] * quad(inverse)
        quad_at(target + i)[0] = multipliers
        quad_at(masses + i)[0] += quad_abs(multipliers) * quad(largest)
    front.inverse_diagonal[k], front.inverse_coupling[k] = inverse, 0
    front.n_negative += inverse < 0


cdef inline void take_pair(Front* front, int k, const double* left, const double* right,
                           double largest_left, double largest_right) noexcept nogil:
    cdef double determinant = left[k] * right[k + 1] - left[k + 1] * left[k + 1]
    cdef double a = right[k + 1] / determinant, c = left[k] / determinant
    cdef double b = -left[k + 1] / determinant
    cdef double* target = front.matrix + k * front.stride
    cdef Quad first, second
    cdef Py_ssize_t i
    for i in range(k & ~3, front.stride, 4):
        first = quad(a) * quad_at(left + i)[0] + quad(b) * quad_at(right + i)[0]
        second = quad(b) * quad_at(left + i)[0] + quad(c) * quad_at(right + i)[0]
        quad_at(target + i)[0], quad_at(target + front.stride + i)[0] = first, second
        quad_at(front.masses + i)[0] += (
            quad_abs(first) * quad(largest_left) + quad_abs(second) * quad(largest_right))
    target[k + 1] = 0
    front.inverse_diagonal[k], front.inverse_diagonal[k + 1] = a, c
    front.inverse_coupling[k], front.inverse_coupling[k + 1] = b, 0
    front.n_negative += 1 if determinant < 0 else 2 if left[k] < 0 else 0


cdef inline bint try_pair(Front* front, int first, int done, int candidate,
                          double least_ratio) noexcept nogil:
    """Eliminate the loaded candidate with its strongest neighbour, if they beat that ratio."""
    cdef int i, partner = -1, used = done - first
    cdef double* left = front.panel + used * front.stride
    cdef double* right = left + front.stride
    cdef double coupling = 0
    for i in range(done, front.n_candidates):
        if i != candidate and fabs(left[i]) > coupling:
            partner, coupling = i, fabs(left[i])
    if partner < 0 or coupling <= NEGLIGIBLE + PIVOT_ROUNDING * max(
            front.masses[candidate], front.masses[partner]):
        return False
    load_column(front, first, done, partner, right)
    cdef double a = left[candidate], c = right[partner]
    cdef double determinant = fabs(a * c - coupling * coupling)
    cdef double other = largest_other(front, left, done, candidate, partner)
    cdef double beside = largest_other(front, right, done, candidate, partner)
    if determinant <= CANCELLED * coupling * coupling or determinant <= least_ratio * max(
            fabs(c) * other + coupling * beside, coupling * other + fabs(a) * beside):
        return False
    swap(front, used + 2, done, candidate)
    swap(front, used + 2, done + 1, candidate if partner == done else partner)
    take_pair(front, done, left, right, other, beside)
    return True


cdef inline int try_pivot(Front* front, int first, int done, int candidate) noexcept nogil:
    """Eliminate the candidate alone or with a partner, if that is stable. Returns how many."""
    cdef int used = done - first
    cdef double* column = front.panel + used * front.stride
    load_column(front, first, done, candidate, column)
    cdef double other = largest_other(front, column, done, candidate, candidate)
    cdef double pivot = column[candidate]
    cdef double noise = NEGLIGIBLE + PIVOT_ROUNDING * front.masses[candidate]
    if not (fabs(pivot) > noise or other > noise):
        swap(front, used + 1, done, candidate)
        take_single(front, done, column, 0, 0)
        front.n_zero += 1
        return 1
    if not fabs(pivot) > max(GOOD_PIVOT, front.threshold) * other:
        if try_pair(front, first, done, candidate, max(front.threshold, fabs(pivot) / other)):
            return 2
        if not fabs(pivot) > front.threshold * other:
            return 0
    swap(front, used + 1, done, candidate)
    take_single(front, done, column, 1 / pivot, other)
    return 1


cdef inline double schnabel_eskow_pivot(Front* front, int done,
                                        const double* column) noexcept nogil:
    """Their two phases, in the order of elimination that keeps the factors sparse.

    The first changes nothing, and lasts while the rest of the diagonal stays nearly positive. The
    second makes each pivot dominate its column, with shifts that never decrease.
    """
    cdef double pivot = column[done], total = 0
    cdef bint is_safe = front.last_shift < 0 and pivot >= front.threshold
    cdef int i
    for i in range(done + 1, front.size):
        total += fabs(column[i])
        if is_safe:
            front.diagonal[front.rows[i]] -= column[i] * column[i] / pivot
            is_safe = front.diagonal[front.rows[i]] >= -LOOK_AHEAD
    if is_safe:
        return pivot
    total = max(total, MARGIN * fabs(pivot), front.threshold)
    front.last_shift = max(front.last_shift, total - pivot, 0)
    return max(pivot + front.last_shift, total)


cdef inline bint take_in_order(Front* front, int first, int done) noexcept nogil:
    cdef double* column = front.panel + (done - first) * front.stride
    cdef double pivot, other
    load_column(front, first, done, done, column)
    pivot = column[done]
    if front.pivoting == GILL_MURRAY:
        # After equilibration, the entries of L sqrt(D) of a definite matrix are at most 1.
        other = largest_other(front, column, done, done, done)
        if pivot * (1 + 1e-8) < other * other:
            pivot = max(fabs(pivot), CLEARANCE * other * other)
        pivot = max(fabs(pivot), front.threshold)
    elif front.pivoting == SCHNABEL_ESKOW:
        pivot = schnabel_eskow_pivot(front, done, column)
    elif not pivot > 0:
        return False
    if front.pivoting != DEFINITE:
        front.n_negative += column[done] < -front.threshold
        front.shifts[front.rows[done]] = pivot - column[done]
    take_single(front, done, column, 1 / pivot, 0)
    return True


cdef int eliminate "ufo_eliminate"(void* argument) noexcept nogil:
    cdef Front* front = <Front*>argument
    cdef int taken, first = 0, done = 0, candidate = 0, n_rejected = 0
    cdef int width = PANEL if front.size > LARGE_FRONT else NARROW_PANEL
    while done + n_rejected < front.n_candidates:
        if front.pivoting != INDEFINITE:
            if not take_in_order(front, first, done):
                return -1
            done += 1
        else:
            if candidate < done or candidate >= front.n_candidates:
                candidate = done
            taken = try_pivot(front, first, done, candidate)
            done += taken
            candidate += 1
            n_rejected = 0 if taken else n_rejected + 1
        if done - first >= width or (done > first and done + n_rejected >= front.n_candidates):
            if not update_rest(front, first, done):
                return -1
            first = done
    return done


cdef int factor_front(Front* front) noexcept nogil:
    return eliminate_widely(front)
