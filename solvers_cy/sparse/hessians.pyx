"""Sparse symmetric matrices for the line-search and trust-region drivers."""

from libc.math cimport fabs

from solvers_cy.core.gate cimport POWERS, SQUARES, Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.core.vectors cimport all_finite, clear, copy, dot, norm, scale
from solvers_cy.dense.parts cimport Curvature, Iterate, scatter
from solvers_cy.dense.survey cimport Survey
from solvers_cy.sparse.envelope cimport Envelope
from solvers_cy.sparse.kkt cimport RIGHT, KktSystem
from solvers_cy.sparse.switches cimport BETTER_PREDICTION, Rule, Switch, wants_correction
from solvers_cy.sparse.updates cimport (
    BFGS, REMAINDER, UNWEIGHTED, WHOLE, Elements, Projection, Target, add_diagonal)


cdef class SparseCurvature(Curvature):
    """A lower triangle, and for sums of squares and powers the terms' outer products.

    With `definite` the matrix is the one that Gill and Murray's factors belong to.
    """

    cdef Model model
    cdef Entries entries
    cdef SparseMatrix hessian, terms
    cdef KktSystem system
    cdef Envelope envelope  # factors a thin `hessian` where it lies, if nothing is added to it
    cdef double* modification
    cdef long loaded_for  # the version of the held variables, or -1
    cdef bint was_modified, by_envelope

    def __init__(self, Model model, bint outer_products, bint definite):
        Curvature.__init__(self, model.n)
        self.model, self.entries = model, Entries()
        self.hessian = SparseMatrix(model.n, model.n)
        if outer_products and (model.objective == SQUARES or model.objective == POWERS):
            self.terms = SparseMatrix(model.n_terms, model.n)
        self.system = KktSystem(model.n, self.hessian, self.terms, None, model.tally)
        if definite:
            self.modification = self.memory.doubles(model.n)
        elif self.terms is None:
            self.envelope = Envelope(self.hessian)

    cdef int read_terms(self, SparseMatrix jacobian, double* curvatures) except -1:
        cdef Py_ssize_t i
        if not self.model.jacobian_entries(self.entries):
            return False
        jacobian.assemble(self.entries)
        if curvatures != NULL:
            for i in range(self.model.n_terms):
                curvatures[i] = self.model.term_curvature(i)
        return True

    cdef int read_hessian(self) except -1:
        if not self.model.weighted_hessian_entries(
                self.model.lagrangian_weights(1, NULL), self.entries):
            return False
        self.hessian.assemble(self.entries)
        return True

    cdef int changed(self, Iterate at) except -1:
        cdef Py_ssize_t i
        self.loaded_for = -1
        if not all_finite(self.hessian.n_entries, self.hessian.values):
            return False
        if self.modification != NULL:
            clear(self.n, self.modification)
            self.was_modified = True
            if not self.factor_modified(at):
                return False
            if self.system.n_long:
                for i in range(self.n):
                    self.modification[i] = self.system.shift
            else:
                self.system.factors.modification(self.modification)
            self.loaded_for = at.held_version
        return True

    cdef int load(self, Iterate at, double shift) except -1:
        cdef Py_ssize_t i
        self.by_envelope = False
        if self.loaded_for != at.held_version:
            self.system.held = at.held if at.n_held else NULL
            self.system.load()
            self.loaded_for = at.held_version
        for i in range(self.n):
            self.system.diagonal[i] = (
                shift if at.scale == NULL else shift * at.scale[i] * at.scale[i])
        if self.modification != NULL:
            for i in range(self.n):
                self.system.diagonal[i] += self.modification[i]
        return 0

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        self.system.multiply(vector, out)
        if self.modification != NULL:
            for i in range(self.n):
                out[i] += self.modification[i] * vector[i]
        return 0

    cdef int diagonal(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        self.system.get_diagonal(out)
        if self.modification != NULL:
            for i in range(self.n):
                out[i] += self.modification[i]
        return True

    cdef int factor(self, Iterate at, double shift) except -1:
        if self.envelope is not None and at.n_held == 0 and self.envelope.is_thin():
            self.by_envelope = True
            self.model.tally.decompositions += 1
            return self.envelope.factor(shift, at.scale)
        self.load(at, shift)
        return self.system.factor(0, 0) == RIGHT

    cdef int factor_modified(self, Iterate at) except -1:
        if not self.was_modified and self.factor(at, 0):  # plain factors are cheaper
            return True
        self.load(at, 0)
        if not self.system.factor_modified():
            return False
        self.was_modified = self.system.factors.n_negative > 0
        return True

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        if self.by_envelope:
            self.envelope.solve(1, vector, out)
        else:
            copy(self.n, vector, out)
            self.system.solve(out)
        return 0

    cdef int newton_step(self, Iterate at, double* out) except -1:
        if not self.by_envelope:
            return Curvature.newton_step(self, at, out)
        self.envelope.solve(-1, at.reduced, out)
        return 0


cdef class Newton(SparseCurvature):
    """The Hessian. A combined method leaves out the terms' own while the objective falls fast."""

    cdef bint second_order, combined, is_exact
    cdef Switch switch

    def __init__(self, Model model, bint definite, bint second_order, bint combined):
        super().__init__(model, True, definite)
        self.second_order, self.combined = second_order, combined

    cdef int refresh(self, Iterate at) except -1:
        if self.terms is not None and not self.read_terms(self.terms, self.system.weights):
            return False
        self.is_exact = self.second_order and (
            not self.combined or at.n_steps > 0 and wants_correction(&self.switch, at, 0, 0))
        if self.is_exact:
            if not self.read_hessian():
                return False
        else:
            clear(self.hessian.n_entries, self.hessian.values)
        return self.changed(at)


cdef class FactoredSurvey(Survey):
    """The drivers' final test by sparse factors, which ill conditioning does not deceive."""

    cdef Newton exact
    cdef bint shared  # the method keeps it up to date

    def __init__(self, Model model, Curvature used):
        Survey.__init__(self, model.n, 1)
        self.shared = (isinstance(used, Newton) and (<Newton>used).second_order
                       and (<Newton>used).modification == NULL)
        self.exact = used if self.shared else Newton(model, False, True, False)

    cdef int examine(self, Iterate at) except -1:
        cdef Newton exact = self.exact
        cdef Py_ssize_t i, n = at.n
        self.n_suspects = self.curves_down = 0
        if not (self.shared and exact.is_exact):
            at.revisit()
            if not self.shared:
                exact.refresh(at)
            elif exact.read_hessian():
                exact.is_exact = exact.changed(at)
        exact.diagonal(at, self.stiffness)
        for i in range(n):
            self.stiffness[i] = fabs(self.stiffness[i])
        at.mask(self.stiffness)
        if not exact.factor(at, 0):
            self.find_suspect(at)
        exact.newton_step(at, self.step)
        self.decrease = 0.5 * fabs(dot(n, at.reduced, self.step))
        return 0

    cdef int find_suspect(self, Iterate at) except -1:
        cdef KktSystem system = self.exact.system
        cdef Py_ssize_t i, n = at.n
        cdef double doubt = 1e-14 if at.model.function.exact_hessians else 1e-7
        self.exact.load(at, 0)
        for i in range(n):
            system.diagonal[i] = doubt * self.stiffness[i]
        system.last_shift = 3 * doubt * system.largest_entry()
        system.factor_corrected(0, 0)
        self.n_suspects = 1
        self.curves_down = system.negative_curvature(self.suspects) < 0
        if not self.curves_down:  # inverse iteration then finds where the Hessian is flat
            scatter(n, 0, self.suspects)
            at.mask(self.suspects)
            for _ in range(2):
                system.solve(self.suspects)
                scale(n, 1 / (norm(n, self.suspects) or 1), self.suspects)
        at.mask(self.suspects)
        return 0


cdef class Projected(SparseCurvature):
    """Marwill's and Toint's updates, on the pattern that the Hessian has at the start."""

    cdef Projection projection
    cdef bint fresh

    def __init__(self, Model model, bint definite, SparseMatrix pattern, bint exact,
                 bint fractioned):
        super().__init__(model, False, definite)
        self.hessian.adopt(pattern.start_array, pattern.column_array)
        self.projection = Projection(self.hessian, exact, fractioned)

    cdef int refresh(self, Iterate at) except -1:
        self.projection.set_identity(1)
        self.fresh, self.sized = True, False
        return self.changed(at)

    cdef int restart(self, Iterate at) except -1:
        return not self.fresh and self.refresh(at)

    cdef int update(self, Iterate at) except -1:
        cdef double along = dot(self.n, at.step, at.change)
        if self.fresh and along > 0:
            self.projection.set_identity(along / dot(self.n, at.step, at.step))
        self.fresh, self.sized = False, True
        self.projection.update(at.step, at.change)
        return self.changed(at)


cdef class ByElements(SparseCurvature):
    """What the methods share that keep a block for each term."""

    cdef Elements elements
    cdef double* slopes
    cdef double* old_slopes
    cdef double* curvatures
    cdef bint fresh

    def __init__(self, Model model, bint outer_products, bint definite, int formula):
        super().__init__(model, outer_products, definite)
        self.elements = Elements(
            self.terms if outer_products else SparseMatrix(model.n_terms, model.n), formula)
        self.slopes = self.memory.doubles(model.n_terms)
        self.old_slopes = self.memory.doubles(model.n_terms)
        self.curvatures = (
            self.system.weights if outer_products else self.memory.doubles(model.n_terms))

    cdef int read_elements(self) except -1:
        self.slopes, self.old_slopes = self.old_slopes, self.slopes
        copy(self.model.n_terms, self.model.lagrangian_weights(1, NULL), self.slopes)
        return self.read_terms(self.elements.jacobian, self.curvatures)

    cdef int sum_blocks(self, const double* weights) except -1:
        self.entries.size = 0
        add_diagonal(self.entries, self.n, 0)
        self.elements.add_to(self.entries, weights)
        return self.hessian.assemble(self.entries)

    cdef int restart(self, Iterate at) except -1:
        return not self.fresh and self.refresh(at)


cdef class PartitionedMetric(ByElements):
    """Griewank and Toint's partitioned updates."""

    def __init__(self, Model model, bint definite, int formula):
        super().__init__(model, False, definite, formula)

    cdef int refresh(self, Iterate at) except -1:
        if not self.read_elements():
            return False
        self.elements.remember()
        self.elements.set_blocks(1, NULL)
        self.sum_blocks(NULL)
        self.fresh, self.sized = True, False
        return self.changed(at)

    cdef int update(self, Iterate at) except -1:
        if not self.read_elements():
            return False
        self.elements.update(WHOLE, at.step, self.slopes, self.old_slopes, NULL, self.fresh)
        self.elements.remember()
        self.sum_blocks(NULL)
        self.fresh, self.sized = False, True
        return self.changed(at)


cdef class StructuredHybrid(ByElements):
    """Gauss-Newton's matrix, and when that is slow a learnt remainder as well."""

    cdef Target target
    cdef Switch switch
    cdef double* image

    def __init__(self, Model model, bint definite, int formula, bint unweighted, int rule):
        super().__init__(model, True, definite, formula)
        self.target = UNWEIGHTED if unweighted else REMAINDER
        self.switch.rule = <Rule>rule
        self.image = self.memory.doubles(model.n)

    cdef int refresh(self, Iterate at) except -1:
        if not self.read_elements():
            return False
        self.elements.remember()
        self.elements.set_blocks(0, NULL)
        clear(self.hessian.n_entries, self.hessian.values)
        self.fresh = True
        return self.changed(at)

    cdef int update(self, Iterate at) except -1:
        cdef double plain = 0, added = 0
        if self.switch.rule == BETTER_PREDICTION:
            self.sum_blocks(self.slopes if self.target == UNWEIGHTED else NULL)
            self.hessian.multiply_symmetric(at.step, self.image)
            added = dot(self.n, at.step, self.image)
            self.system.multiply(at.step, self.image)
            plain = dot(self.n, at.step, self.image) - added
        if not self.read_elements():
            return False
        self.elements.update(self.target, at.step, self.slopes, NULL, self.curvatures, False)
        self.elements.remember()
        self.fresh = not wants_correction(&self.switch, at, plain, added)
        if self.fresh:
            clear(self.hessian.n_entries, self.hessian.values)
        else:
            self.sum_blocks(self.slopes if self.target == UNWEIGHTED else NULL)
        return self.changed(at)


cdef class UpdatedHybrid(ByElements):
    """Gauss-Newton's matrix, and when that is slow an update of it or of the previous matrix.

    The update is made on the blocks, or with no `target` by Marwill's projection on their sum.
    """

    cdef Projection projection
    cdef Target target
    cdef Switch switch
    cdef bint cumulative

    def __init__(self, Model model, bint definite, int formula, target, bint cumulative):
        super().__init__(model, False, definite, formula or BFGS)
        self.cumulative = cumulative
        if target is None:
            self.projection = Projection(self.hessian, False, False)
        else:
            self.target = <Target><int>target

    cdef int refresh(self, Iterate at) except -1:
        if not self.read_elements():
            return False
        self.elements.remember()
        self.elements.set_blocks(0, self.curvatures)
        self.sum_blocks(NULL)
        self.fresh = True
        return self.changed(at)

    cdef int update(self, Iterate at) except -1:
        if not wants_correction(&self.switch, at, 0, 0):
            return self.refresh(at)
        cdef int version = self.elements.jacobian.version
        if not self.read_elements():
            return False
        if version != self.elements.jacobian.version:
            return self.refresh(at)
        if not self.cumulative:
            self.elements.set_blocks(0, self.curvatures)
        if self.projection is None:
            self.elements.update(
                self.target, at.step, self.slopes, self.old_slopes, self.curvatures, False)
        if self.projection is None or not self.cumulative:
            self.sum_blocks(NULL)
        if self.projection is not None:
            self.projection.update(at.step, at.change)
        self.elements.remember()
        self.fresh = False
        return self.changed(at)
