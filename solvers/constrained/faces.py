"""Linear constraints by active sets, with any method for problems without constraints.

The method minimizes on one face of the feasible set after another. A step that meets a constraint
adds it to the face; at a face's minimum a projected gradient step leaves those that should go.
"""

from collections.abc import Mapping

import numpy as np

from solvers import dense
from solvers.constrained.endings import limits_of, run_from
from solvers.constrained.slopes import refuted
from solvers.listener import Listener
from solvers.options import method
from solvers.problem import Problem
from solvers.result import Array, Method, Status
from solvers.run import Journal, Outcome, Run, gate_to
from solvers_cy.constrained.faces import Blocked, Face, Projection
from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.judge import Ending
from solvers_cy.core.function import Tally

_ON_FACES = ", on the faces of the linear constraints"


def solve(run: Run, start: Array) -> Outcome:
    if not run.problem.n_constraints:
        return dense.solve(run, start)
    family = run.options.given(method.CLASS) or "active set"
    run.announce(family, f"projected gradient steps{_ON_FACES}", "the options name it")
    outcome = run_from(run, start, lambda iterate: _walk_faces(run, iterate))
    if run.problem.supplied_gradients and outcome.termination != "UNDEFINED":
        return refuted(run, outcome) or outcome
    return outcome


class _Announcer(Listener):
    """Passes on the name of the method on the faces, once."""

    def __init__(self, run: Run) -> None:
        self.run = run

    def announce(self, method: Method) -> None:
        if method.name != self.run.journal.method.name:
            self.run.announce(method.name, method.description + _ON_FACES, method.reason)


def _walk_faces(run: Run, iterate: Iterate) -> Ending:
    projection = Projection(iterate, limits_of(run))
    ending, failures = projection.choose_face(False), 0
    f = iterate.f
    while ending == Ending.GOING:
        try:
            outcome = _minimize_on_face(run, projection)
        except Blocked as blocked:
            x, constraint = blocked.args
            projection.held[constraint] = True
            ending = projection.move_to(x)
            run.model.begin_iteration()
            run.model.report_at(x, iterate.f, iterate.optimality, iterate.violation)
            continue
        ending = projection.move_to(outcome.x)
        if outcome.status is Status.UNBOUNDED:
            return Ending.UNBOUNDED
        if outcome.termination == "FV BOUND":
            return Ending.LOW_ENOUGH
        failures = 0 if iterate.f < f - 1e-10 * abs(f) else failures + 1
        f = iterate.f
        if ending == Ending.GOING:
            ending = projection.choose_face(outcome.status is Status.CONVERGED)
        if ending == Ending.GOING and failures > 2 + run.problem.n:
            ending = projection.conclude()
    return ending


def _minimize_on_face(run: Run, projection: Projection) -> Outcome:
    x, outer = projection.iterate.point(), run.model
    basis = _basis(projection)
    if not len(basis):
        return Outcome(Status.CONVERGED, "GRAD TOL", x)
    start = basis @ x
    face, free = Face(projection, basis, start), np.full(len(start), np.inf)
    posed = Problem(face, start, -free, free, run.problem.objective, run.problem.exponent)
    # The face evaluates through the outer gate, which does the counting.
    model = gate_to(posed, Tally())

    def follow() -> None:
        if reported := model.reported_point():
            face.follow(*reported, model.reported_optimality)

    def detail(topic: int, label: str, values: Mapping[str, object]) -> None:
        outer.detail(topic, f"{label} (on the face)", dict(values))

    model.on_iteration, model.on_detail, model.topics = follow, detail, outer.topics
    model.max_iterations = 2 * outer.max_iterations + 100
    journal = Journal(_Announcer(run))
    try:
        outcome = dense.solve(Run(posed, model, run.options, journal, wants_fit=False), start)
    finally:
        model.on_iteration = None
        outer.tally.decompositions += model.tally.decompositions
        run.journal.notes += [note for note in journal.notes if note.option]
    outcome.x = np.clip(face.point(outcome.x), run.problem.lower, run.problem.upper)
    return outcome


def _basis(projection: Projection) -> Array:
    """Orthonormal rows that span the face. Variables at their bounds do not move at all."""
    normals = projection.normals()
    n = normals.shape[1]
    held = projection.held.astype(bool)
    free = ~held[:n]
    active = normals[held[n:]][:, free]
    lengths = np.linalg.norm(active, axis=1)
    active = active[lengths > 0] / lengths[lengths > 0, None]
    if active.size:
        _, singular_values, directions = np.linalg.svd(active)
        spanning = directions[np.count_nonzero(singular_values > 1e-12) :]
    else:
        spanning = np.eye(int(free.sum()))
    basis = np.zeros((len(spanning), n))
    basis[:, free] = spanning
    return basis
