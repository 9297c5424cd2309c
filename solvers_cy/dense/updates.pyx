"""The variable metric updates of Broyden's and Davidon's families.

The matrix is first scaled by gamma and the step by rho. With a = y'Hy, b = y's and c = s'Bs after
that, a member of the family is named by eta: 0 is DFP and 1 is BFGS.
docs/reference/methods.md derives each.
"""

from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, pow, sqrt

from solvers_cy.common.factorizations cimport (
    cholesky, mirror, solve_lower, solve_upper, symmetric_product)
from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.core.pairs cimport Pair, pair, pair_at
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, scale

cdef double CONTROL = 0.4  # how poor a full step must be, and how large a factor, for scaling
cdef double REACH = 4  # a preconvex member has at most so many times BFGS's inverse determinant


cdef class MetricUpdate:
    def __init__(self, Py_ssize_t capacity, int formula=1, int scaling=3, int correction=1,
                 bint projected=False):
        self.capacity = capacity
        self.formula, self.scaling, self.correction = formula, scaling, correction
        self.projected = projected
        self.memory = Workspace()
        self.step = self.memory.doubles(capacity)
        self.change = self.memory.doubles(capacity)
        self.step_image = self.memory.doubles(capacity)
        self.change_image = self.memory.doubles(capacity)
        self.gradient_image = self.memory.doubles(capacity)
        self.remembered = self.memory.doubles(capacity)
        self.remembered_image = self.memory.doubles(capacity)
        self.work = self.memory.doubles(2 * capacity)
        self.both_images = True
        self.reset()

    cpdef void reset(self) noexcept:
        self.fresh = True
        self.has_memory = False

    cdef int update_inverse(self, double* inverse, Py_ssize_t n, Secant* secant) except -1:
        cdef Py_ssize_t i
        symmetric_product(inverse, n, secant.change, self.change_image)
        if looks_ahead(self, secant):
            symmetric_product(inverse, n, secant.gradient, self.gradient_image)
        self.both_images = True
        if secant.length > 0:
            for i in range(n):
                self.step_image[i] = secant.length * (secant.change[i] - secant.gradient[i])
        elif not (self.formula >= 5 or self.projected) or not decompose(self, inverse, n):
            self.both_images = False
        else:
            divide(self, n, secant.step, self.step_image)
        if not self.plan(n, secant, True):
            return False
        add_pair(self, inverse, n, self.gamma, self.step, self.change_image)
        return True

    cdef int update_direct(self, double* matrix, Py_ssize_t n, Secant* secant) except -1:
        symmetric_product(matrix, n, secant.step, self.step_image)
        self.both_images = (
            (self.formula >= 4 or self.projected or self.fresh and self.scaling > 1)
            and decompose(self, matrix, n))
        if self.both_images:
            divide(self, n, secant.change, self.change_image)
            if looks_ahead(self, secant):
                divide(self, n, secant.gradient, self.gradient_image)
        if not self.plan(n, secant, False):
            return False
        add_pair(self, matrix, n, 1 / self.gamma, self.change, self.step_image)
        return True

    cdef int plan(self, Py_ssize_t n, Secant* secant, bint inverse) except -1:
        cdef double b = 0, a = 0, c = 0, dual
        cdef Py_ssize_t i
        for i in range(n):
            b += secant.step[i] * secant.change[i]
            a += secant.change[i] * self.change_image[i]
            c += secant.step[i] * self.step_image[i]
        if not self.both_images:
            a, c = a if inverse else NAN, NAN if inverse else c
        if not 1e-300 < b < INFINITY or a <= 0 or c <= 0 or a == INFINITY or c == INFINITY:
            return False
        cdef double rho = correction_of(self.correction, n, secant, b)
        self.rho = rho
        cdef double gamma = scaling_of(self, a, b, c), ratio = rho / gamma
        self.gamma, self.fresh = gamma, False
        for i in range(n):
            self.step[i], self.change[i] = rho * secant.step[i], secant.change[i]
            self.change_image[i] *= gamma
            self.step_image[i] *= ratio
        a, b, c = gamma * a, rho * b, rho * ratio * c
        if self.projected and self.both_images:
            project(self, n)
            a, b = dot(n, self.change, self.change_image), dot(n, self.change, self.step)
            c = dot(n, self.step, self.step_image)
        self.eta = member(self, n, secant, a, b, c)
        if self.formula <= 3:  # these need only one of a and c
            dual = 0 if self.formula == 1 else 1 if self.formula == 2 else b / (b + c)
        else:
            dual = (b / a) * (b / c)
            dual = 0 if self.eta == 1 else dual * (1 - self.eta) / (dual + self.eta * (1 - dual))
        if self.projected and self.both_images:
            set_weights(self, b, c, dual)
            carry_image(self, n)
        if inverse:
            set_weights(self, b, a, self.eta)
        else:
            set_weights(self, b, c, dual)
        return True

    def applied(self, matrix, step, change, gradient, double decrease, bint inverse):
        """The update of a NumPy matrix, as a new one; None if it is skipped."""
        cdef Py_ssize_t n = len(step)
        cdef Secant secant = Secant(
            doubles_of(step, n), doubles_of(change, n), doubles_of(gradient, n), decrease, 0)
        updated = matrix.copy()
        cdef double* entries = doubles_of(updated, n * n)
        if not (self.update_inverse(entries, n, &secant) if inverse
                else self.update_direct(entries, n, &secant)):
            return None
        mirror(entries, n)
        return updated


cdef bint looks_ahead(MetricUpdate update, Secant* secant) noexcept:
    return update.formula in (10, 11) and secant.gradient != NULL


cdef int decompose(MetricUpdate update, const double* matrix, Py_ssize_t n) except -1:
    if update.factor == NULL:
        update.factor = update.memory.doubles(update.capacity * update.capacity)
    copy(n * n, matrix, update.factor)
    return cholesky(update.factor, n)


cdef void divide(MetricUpdate update, Py_ssize_t n, const double* vector, double* out) noexcept:
    copy(n, vector, out)
    solve_lower(update.factor, n, out)
    solve_upper(update.factor, n, out)


cdef void set_weights(MetricUpdate update, double b, double square, double member) noexcept:
    """The inverse and the direct formula are the same, with the roles of s and y exchanged."""
    update.weights[0] = (1 + member * square / b) / b
    update.weights[1] = -member / b
    update.weights[2] = (member - 1) / square


cdef void add_pair(MetricUpdate update, double* matrix, Py_ssize_t n, double factor,
                   const double* first, const double* second) noexcept:
    """Scale the matrix and add the rank-two term, in one pass."""
    cdef Py_ssize_t i, j
    cdef double lead = update.weights[0], cross = update.weights[1], rest = update.weights[2]
    cdef double by_first, by_second
    cdef Pair p, q, factors = pair(factor, factor)
    cdef double* row
    for i in range(n):
        row = matrix + i * n
        by_first = lead * first[i] + cross * second[i]
        by_second = cross * first[i] + rest * second[i]
        p, q = pair(by_first, by_first), pair(by_second, by_second)
        for j in range(0, i, 2):
            pair_at(row + j)[0] = factors * pair_at(row + j)[0] + (
                p * pair_at(first + j)[0] + q * pair_at(second + j)[0])
        if i % 2 == 0:
            row[i] = factor * row[i] + (by_first * first[i] + by_second * second[i])


cdef double correction_of(int rule, Py_ssize_t n, Secant* secant, double b) noexcept:
    """Biggs's parameter: the mean curvature along the step over that at its end."""
    if rule == 1 or secant.gradient == NULL:
        return 1
    cdef double slope = dot(n, secant.gradient, secant.step), rho
    cdef double excess = secant.decrease + slope  # b / 2 for a quadratic
    if rule == 2:
        rho = b / (2 * excess)
    elif rule == 3:
        rho = sqrt(b / (2 * excess))
    elif rule == 4:
        rho = homogeneous(slope / (slope - b), secant.decrease / (b - slope))
    else:
        rho = b / (6 * excess - 2 * b)
    return rho if 0.01 <= rho <= 100 else 1


cdef double homogeneous(double slope_ratio, double fall) noexcept:
    """rho of C |t - t*|**k, with k such that f falls by `fall` times its first slope."""
    cdef double low = 1.2, high = 12, power = 2, rest = 0
    cdef double low_misfit = misfit(low, slope_ratio, fall)
    cdef int _
    if not (1e-8 < fabs(slope_ratio) and slope_ratio < 1
            and low_misfit * misfit(high, slope_ratio, fall) < 0):
        return 1
    for _ in range(40):
        power = (low + high) / 2
        if misfit(power, slope_ratio, fall) * low_misfit > 0:
            low = power
        else:
            high = power
    rest = copysign(pow(fabs(slope_ratio), 1 / (power - 1)), slope_ratio)
    return (1 - slope_ratio) * rest / ((power - 1) * slope_ratio * (1 - rest))


cdef double misfit(double power, double slope_ratio, double fall) noexcept:
    cdef double rest = copysign(pow(fabs(slope_ratio), 1 / (power - 1)), slope_ratio)
    return (1 - slope_ratio * rest) / ((1 - rest) * power) - fall


cdef double scaling_of(MetricUpdate update, double a, double b, double c) noexcept:
    """Oren's parameter."""
    cdef double gamma, remaining = 1 - b / c  # the share of the slope left after a full step
    if update.scaling == 1 or update.scaling == 2 and not update.fresh:
        return 1
    if a != a or update.formula == 2 and c == c and not update.fresh:
        gamma = update.rho * c / b
    elif c != c or update.formula == 1 or update.fresh:
        gamma = update.rho * b / a
    else:
        gamma = update.rho * sqrt(c / a)
    if update.fresh or update.scaling == 5:
        return gamma
    if update.scaling == 4:
        return gamma if 1 < gamma < 1 / CONTROL else 1
    if fabs(remaining) > CONTROL and (gamma - 1) * remaining > 0 and CONTROL < gamma < 1 / CONTROL:
        return gamma
    return 1


cdef double member(MetricUpdate update, Py_ssize_t n, Secant* secant,
                   double a, double b, double c) noexcept:
    cdef int formula = update.formula
    if formula <= 3:
        return 1 if formula == 1 else 0 if formula == 2 else b / (b + a)
    cdef double rank_one = b / (b - a), overlap = (b / a) * (b / c), eta
    if formula == 4:
        return rank_one if b - a > 1e-4 * b else 1
    if not overlap < 1 - 1e-10:  # s is parallel to H y, and all members agree
        return 1
    if formula == 5:
        eta = b * (c - b) / (a * c - b * b) if b * (a + c) <= 2 * a * c else rank_one
        return eta if isfinite(eta) and overlap + eta * (1 - overlap) > 1e-8 else 1
    if formula == 6:
        eta = 1 + 1 / sqrt(1 - overlap)
    elif formula == 7:
        eta = with_volume(1 / max(1 - (b / c) * (1 / overlap - 1), 1 / REACH), overlap)
    elif formula == 8:
        eta = with_volume(sqrt(c / a), overlap)
    elif formula == 9:
        eta = with_volume(c / b, overlap)
    elif formula == 12:
        eta = rank_one
    elif secant.gradient != NULL:
        eta = for_next_direction(update, n, secant.gradient, a, b)
    else:
        eta = 1
    if eta != eta:
        return 1
    # DFP's end of the family mends large curvatures too slowly, so stay near BFGS.
    return min(max(eta, with_volume(0.8, overlap), 0), with_volume(REACH, overlap), 1000)


cdef inline double with_volume(double volume, double overlap) noexcept:
    """The member whose inverse has `volume` times the determinant of BFGS's."""
    return (volume - overlap) / (1 - overlap)


cdef double for_next_direction(MetricUpdate update, Py_ssize_t n, const double* gradient,
                               double a, double b) noexcept:
    """H+ g = base + eta * along: the eta of the least angle to g (10) or least length (11)."""
    cdef double* base = update.work
    cdef double* along = update.work + n
    cdef double by_step = dot(n, update.step, gradient) / b
    cdef double by_image = dot(n, update.change_image, gradient) / a
    cdef Py_ssize_t i
    for i in range(n):
        base[i] = (update.gamma * update.gradient_image[i] + by_step * update.step[i]
                   - by_image * update.change_image[i])
        along[i] = (by_step - by_image) * (a / b * update.step[i] - update.change_image[i])
    cdef double mixed = dot(n, base, along), square = dot(n, along, along)
    if update.formula == 11:
        return -mixed / square
    cdef double p = dot(n, gradient, base), q = dot(n, gradient, along)
    return (q * dot(n, base, base) - p * mixed) / (p * square - q * mixed)


cdef void project(MetricUpdate update, Py_ssize_t n) noexcept:
    """Davidon: project s and H y, in B's metric, on the plane of v = s - H y and the memory u."""
    cdef double* v = update.work
    cdef double* v_image = update.work + n
    cdef double* u = update.remembered
    cdef double* u_image = update.remembered_image
    cdef Py_ssize_t i
    cdef double p = 0, q = 0, a
    cdef bint projects = False
    for i in range(n):
        v[i] = update.step[i] - update.change_image[i]
        v_image[i] = update.step_image[i] - update.change[i]
    scale(n, 1 / update.gamma, u_image)
    cdef double vv = dot(n, v, v_image), uv = dot(n, u, v_image), uu = dot(n, u, u_image)
    cdef double vy = dot(n, v, update.change), uy = dot(n, u, update.change)
    cdef double determinant = vv * uu - uv * uv
    if update.has_memory and uu > 0 and vv > 0:
        if determinant > 1e-8 * vv * uu:
            p, q = (uu * vy - uv * uy) / determinant, (vv * uy - uv * vy) / determinant
        else:
            p = vy / vv
        a = p * vy + q * uy  # of the projected pair, which must keep a curvature well above zero
        projects = a + vy > 0.1 * sqrt(a * (a + 2 * vy + vv)) > 0
    if not projects:
        copy(n, update.change_image, u)
        copy(n, update.change, u_image)
        uy = dot(n, u, update.change)
    for i in range(n):
        if projects:
            update.change_image[i] = p * v[i] + q * u[i]
            update.change[i] = p * v_image[i] + q * u_image[i]
            update.step[i] = update.change_image[i] + v[i]
            update.step_image[i] = update.change[i] + v_image[i]
        u[i] = vy * u[i] - uy * v[i]  # the line in the plane that is orthogonal to y
        u_image[i] = vy * u_image[i] - uy * v_image[i]


cdef void carry_image(MetricUpdate update, Py_ssize_t n) noexcept:
    """Turn B u into B+ u by the direct weights, and keep u at length 1."""
    cdef double p = dot(n, update.change, update.remembered)
    cdef double q = dot(n, update.step_image, update.remembered)
    axpy(n, update.weights[0] * p + update.weights[1] * q, update.change, update.remembered_image)
    axpy(n, update.weights[1] * p + update.weights[2] * q, update.step_image,
         update.remembered_image)
    cdef double square = dot(n, update.remembered, update.remembered_image)
    update.has_memory = 1e-300 < square < INFINITY
    if update.has_memory:
        scale(n, 1 / sqrt(square), update.remembered)
        scale(n, 1 / sqrt(square), update.remembered_image)
    else:
        clear(n, update.remembered)
        clear(n, update.remembered_image)
