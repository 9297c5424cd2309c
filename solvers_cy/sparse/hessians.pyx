"""Sparse symmetric matrices for the line-search and trust-region drivers."""

from solvers_cy.common.gate cimport POWERS, SQUARES, Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.core.vectors cimport all_finite, clear, copy
from solvers_cy.dense.parts cimport Curvature, Iterate
from solvers_cy.sparse.bands cimport Envelope
from solvers_cy.sparse.kkt cimport RIGHT, KktSystem
from solvers_cy.sparse.pivoting cimport GILL_MURRAY, SCHNABEL_ESKOW
from solvers_cy.sparse.switches cimport Switch, wants_correction


cdef class SparseCurvature(Curvature):
    def __init__(self, Model model, bint outer_products, bint definite):
        Curvature.__init__(self, model.n)
        self.model, self.entries, self.modifying_rule = model, Entries(), GILL_MURRAY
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
        if not self.system.factor_modified(self.modifying_rule):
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


def use_schnabel_eskow(SparseCurvature curvature):
    """In place of Gill and Murray's factorization."""
    curvature.modifying_rule = SCHNABEL_ESKOW


def system_lender(Curvature curvature):
    """What puts the method's KktSystem into a proposal; None if the test cannot use it."""
    if not (isinstance(curvature, Newton) and (<Newton>curvature).modification == NULL):
        return None

    def lend(proposal):
        proposal.system = (<Newton>curvature).system
        proposal.has_hessian = (<Newton>curvature).is_exact

    return lend
