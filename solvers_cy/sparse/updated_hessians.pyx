"""Sparse symmetric matrices that are learnt, wholly or in part, from changes of the gradient."""

from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.vectors cimport clear, copy, dot
from solvers_cy.dense.parts cimport Iterate
from solvers_cy.sparse.hessians cimport SparseCurvature
from solvers_cy.sparse.switches cimport BETTER_PREDICTION, Rule, Switch, wants_correction
from solvers_cy.sparse.updates cimport (
    BFGS, REMAINDER, UNWEIGHTED, WHOLE, Elements, Projection, Target, add_diagonal)


cdef class Projected(SparseCurvature):
    """Marwill's and Toint's updates, on the pattern that the Hessian has at the start."""

    cdef Projection projection
    cdef bint fresh

    def __init__(self, Model model, bint definite, SparseMatrix pattern, bint exact, int formula):
        super().__init__(model, False, definite)
        self.hessian.adopt(pattern.start_array, pattern.column_array)
        self.projection = Projection(self.hessian, exact, formula)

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
        self.projection.size(at.step, at.change)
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
            self.projection = Projection(self.hessian, False, 0)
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
