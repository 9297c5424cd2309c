"""Variable metric methods that keep only their last steps.

The two-loop recursion runs on inner products, so an iteration reads the stored vectors twice,
a block at a time: once for those products and once to add up the direction.
"""

from libc.math cimport INFINITY, fabs

from solvers_cy.common.gate cimport DIRECTION
from solvers_cy.core.pairs cimport Pair
from solvers_cy.core.vectors cimport dot
from solvers_cy.dense.parts cimport Curvature, Iterate

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void* address) noexcept

cdef enum:
    BLOCK = 128  # so short that all the vectors flow in from memory side by side
    LINE = 8  # doubles in a line of the cache


cdef inline Pair line_product(const double* first, const double* second) noexcept:
    cdef const Pair* a = <const Pair*>first
    cdef const Pair* b = <const Pair*>second
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])


cdef inline void four_products(Py_ssize_t count, const double* a, const double* b, const double* x,
                               const double* y, double* out) noexcept:
    """a'x, a'y, b'x and b'y. The next block is fetched meanwhile."""
    cdef double lanes[8]
    cdef Pair* sums = <Pair*>lanes
    cdef Py_ssize_t i = 0, k
    lanes[:] = [0, 0, 0, 0, 0, 0, 0, 0]
    while i + LINE <= count:
        prefetch(a + i + BLOCK)
        prefetch(b + i + BLOCK)
        prefetch(x + i + BLOCK)
        sums[0] += line_product(a + i, x + i)
        sums[1] += line_product(a + i, y + i)
        sums[2] += line_product(b + i, x + i)
        sums[3] += line_product(b + i, y + i)
        i += LINE
    for k in range(i, count):
        lanes[0] += a[k] * x[k]
        lanes[2] += a[k] * y[k]
        lanes[4] += b[k] * x[k]
        lanes[6] += b[k] * y[k]
    for k in range(4):
        out[k] = lanes[2 * k] + lanes[2 * k + 1]


cdef inline void add_two(Py_ssize_t count, double alpha, const double* first, double beta,
                         const double* second, double* total) noexcept:
    """total += alpha first + beta second. The next block is fetched meanwhile."""
    cdef const Pair* a = <const Pair*>first
    cdef const Pair* b = <const Pair*>second
    cdef Pair* out = <Pair*>total
    cdef Py_ssize_t k
    for _ in range(count // LINE):
        prefetch(a + BLOCK // 2)
        prefetch(b + BLOCK // 2)
        prefetch(out + BLOCK // 2)
        out[0] += alpha * a[0] + beta * b[0]
        out[1] += alpha * a[1] + beta * b[1]
        out[2] += alpha * a[2] + beta * b[2]
        out[3] += alpha * a[3] + beta * b[3]
        a, b, out = a + LINE // 2, b + LINE // 2, out + LINE // 2
    for k in range(count // LINE * LINE, count):
        total[k] += alpha * first[k] + beta * second[k]


cdef class LimitedMemory(Curvature):
    """`scaling` is $MET1: the first matrix is 1 I, 2 a multiple of I, 3 diagonal, 4 both.

    `extended` keeps the first pairs of a cycle as a preconditioner and renews only the last, as
    preconditioned conjugate gradients would.
    """

    cdef int capacity, count, first, scaling, cycle
    cdef bint extended
    cdef double** steps
    cdef double** changes
    cdef double* step_change  # [i, j]: s_i' y_j, for i no later than j
    cdef double* change_change  # y_i' D y_j
    cdef double* step_gradient
    cdef double* change_gradient  # y_i' D g
    cdef double* step_weights
    cdef double* change_weights
    cdef double* diagonal_inverse  # D; NULL for the identity
    cdef double* block
    cdef double gamma

    def __init__(self, Py_ssize_t n, int capacity, int scaling=2, bint extended=False):
        cdef int k
        Curvature.__init__(self, n)
        self.capacity, self.scaling, self.extended = capacity, scaling, extended
        self.steps = <double**>self.memory.take(capacity, sizeof(double*))
        self.changes = <double**>self.memory.take(capacity, sizeof(double*))
        for k in range(capacity):
            self.steps[k], self.changes[k] = self.memory.doubles(n), self.memory.doubles(n)
        self.step_change = self.memory.doubles(capacity * capacity)
        self.change_change = self.memory.doubles(capacity * capacity)
        self.step_gradient = self.memory.doubles(capacity)
        self.change_gradient = self.memory.doubles(capacity)
        self.step_weights = self.memory.doubles(capacity)
        self.change_weights = self.memory.doubles(capacity)
        self.block = self.memory.doubles(BLOCK)
        if scaling >= 3:
            self.diagonal_inverse = self.memory.doubles(n)

    cdef int refresh(self, Iterate at) except -1:
        cdef Py_ssize_t i
        self.count = self.first = self.cycle = 0
        self.gamma = 1
        self.sized = False
        if self.diagonal_inverse != NULL:
            for i in range(self.n):
                self.diagonal_inverse[i] = 1
        return True

    cdef int restart(self, Iterate at) except -1:
        return self.count > 0 and self.refresh(at)

    cdef inline int slot(self, int age) noexcept:
        return (self.first + age) % self.capacity

    cdef int update(self, Iterate at) except -1:
        cdef Py_ssize_t i, n = self.n
        if at.n_held:  # what held variables feel is no part of the reduced problem
            for i in range(n):
                at.change[i] = 0 if at.held[i] & (at.step[i] == 0) else at.change[i]
        if self.diagonal_inverse != NULL:
            self.update_diagonal(at, dot(n, at.step, at.change))
        cdef int newest = self.make_room()
        self.steps[newest], at.step = at.step, self.steps[newest]
        self.changes[newest], at.change = at.change, self.changes[newest]
        self.multiply_history(at, newest)
        cdef double curvature = self.step_change[newest * (self.capacity + 1)]
        if not 1e-10 * fabs(at.previous_slope) < curvature < INFINITY:
            self.count -= 1
            self.gamma *= 2  # all that such a step teaches is that longer ones are safe
            return True
        if self.scaling in (2, 4) and (not self.extended or self.cycle <= self.capacity):
            self.gamma = curvature / self.change_change[newest * (self.capacity + 1)]
        self.sized = True
        if at.model.topics & DIRECTION:
            at.model.detail(DIRECTION, "update", {"scaling": self.gamma, "pairs": self.count})
        return True

    cdef int make_room(self) noexcept:
        self.cycle += 1
        if self.count < self.capacity:
            self.count += 1
        elif not self.extended:
            self.first = self.slot(1)
        elif self.cycle > 4 * self.capacity:  # a new cycle, from the last pair
            self.first, self.count = self.slot(self.count - 1), min(2, self.capacity)
            self.cycle = self.count
        return self.slot(self.count - 1)

    cdef void update_diagonal(self, Iterate at, double curvature) noexcept:
        """The diagonal of the direct BFGS update of a diagonal matrix (Gilbert and Lemaréchal)."""
        cdef double* inverse = self.diagonal_inverse
        cdef double predicted = 0, weight = 0, factor = 1, entry
        cdef Py_ssize_t i
        if not curvature > 1e-10 * fabs(at.previous_slope):
            return
        for i in range(self.n):
            predicted += at.step[i] * at.step[i] / inverse[i]
            weight += at.change[i] * at.change[i] * inverse[i]
        if self.scaling == 4 or self.count == 0:
            factor = weight / curvature
        for i in range(self.n):
            entry = factor / inverse[i]
            inverse[i] = 1 / (entry * max(1 - at.step[i] ** 2 / inverse[i] / predicted, 1e-3)
                              + at.change[i] * at.change[i] / curvature)

    cdef void multiply_history(self, Iterate at, int newest) noexcept:
        """The inner products of all pairs with the gradient, and with the newest change."""
        cdef Py_ssize_t start = 0
        cdef int age, other, k, j, size, m = self.capacity
        cdef const double* weighted
        cdef double products[4]
        for age in range(self.count):
            k = self.slot(age)
            self.step_gradient[k] = self.change_gradient[k] = 0
            self.step_change[k * m + newest] = 0
            for j in range(m):
                if j == newest or self.diagonal_inverse != NULL:
                    self.change_change[k * m + j] = 0
        while start < self.n:
            size = min(BLOCK, self.n - start)
            for age in range(self.count):
                k = self.slot(age)
                weighted = self.weighted(self.changes[k] + start, start, size)
                four_products(size, self.steps[k] + start, weighted, at.reduced + start,
                              self.changes[newest] + start, products)
                self.step_gradient[k] += products[0]
                self.step_change[k * m + newest] += products[1]
                self.change_gradient[k] += products[2]
                self.change_change[k * m + newest] += products[3]
                if self.diagonal_inverse != NULL:  # it has changed, and all its products with it
                    for other in range(age, self.count - 1):
                        j = self.slot(other)
                        self.change_change[k * m + j] += dot(
                            size, weighted, self.changes[j] + start)
            start += size

    cdef const double* weighted(self, const double* vector, Py_ssize_t start, int size) noexcept:
        cdef int i
        if self.diagonal_inverse == NULL:
            return vector
        for i in range(size):
            self.block[i] = vector[i] * self.diagonal_inverse[start + i]
        return self.block

    cdef int factor_modified(self, Iterate at) except -1:
        return True

    cdef int newton_step(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t start = 0
        cdef int age, k, i, size
        cdef double gamma = self.gamma
        cdef const double* gradient
        cdef double* block
        self.run_recursion()
        while start < self.n:
            size, block = min(BLOCK, self.n - start), out + start
            gradient = self.weighted(at.reduced + start, start, size)
            for i in range(size // LINE):
                prefetch(gradient + BLOCK + i * LINE)
            for i in range(size):
                block[i] = -gamma * gradient[i]
            for age in range(self.count):
                k = self.slot(age)
                add_two(size, gamma * self.change_weights[k],
                        self.weighted(self.changes[k] + start, start, size),
                        -self.step_weights[k], self.steps[k] + start, block)
            start += size
        at.mask(out)
        return 0

    cdef void run_recursion(self) noexcept:
        """H g = gamma D (g - Y change_weights) + S step_weights."""
        cdef int age, other, k, j, m = self.capacity
        cdef double total
        for age in range(self.count - 1, -1, -1):
            k = self.slot(age)
            total = self.step_gradient[k]
            for other in range(age + 1, self.count):
                j = self.slot(other)
                total -= self.change_weights[j] * self.step_change[k * m + j]
            self.change_weights[k] = total / self.step_change[k * m + k]
        for age in range(self.count):
            k = self.slot(age)
            total = self.change_gradient[k]
            for other in range(self.count):
                j = self.slot(other)
                total -= self.change_weights[j] * self.change_change[
                    k * m + j if age <= other else j * m + k]
            total *= self.gamma
            for other in range(age):
                j = self.slot(other)
                total += self.step_weights[j] * self.step_change[j * m + k]
            self.step_weights[k] = self.change_weights[k] - total / self.step_change[k * m + k]
