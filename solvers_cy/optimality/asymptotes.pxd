from solvers_cy.optimality.history cimport Criterion
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.probes cimport Probes
from solvers_cy.optimality.second_order cimport SecondOrder

cdef bint follows_asymptote(KktPoint point, SecondOrder second, Criterion criterion) noexcept
cdef bint has_run_off(Probes probes, SecondOrder second) noexcept
cdef object lost_variables(KktPoint point, SecondOrder second)
