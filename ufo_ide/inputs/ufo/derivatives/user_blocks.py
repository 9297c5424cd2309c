"""Which of the user's derivative blocks are used, and the review of their patterns."""

from __future__ import annotations

from solvers.options import Options
from solvers.options.problem import CONSTRAINT_JACOBIAN_FORM, HESSIAN_FORM, TERM_JACOBIAN_FORM
from solvers.result import Array
from solvers_cy.core.function import Function
from solvers_cy.derivatives.compiled_function import CompiledFunction
from solvers_cy.derivatives.derivative_blocks import BlockOutput, BlockPass
from solvers_cy.derivatives.supplied import SuppliedDerivatives, SuppliedGradients, SuppliedHessians
from solvers_cy.derivatives.taped_function import TapedFunction
from ufo_ide.inputs.ufo.derivatives import block_passes, patterns
from ufo_ide.inputs.ufo.derivatives.compiled import Compiled
from ufo_ide.inputs.ufo.derivatives.layout import Layout, Rows, UserDerivative

_FORMS = {"F": HESSIAN_FORM, "A": TERM_JACOBIAN_FORM, "C": CONSTRAINT_JACOBIAN_FORM}
_MOST_SCANNED = 250_000  # entries of a Jacobian with no pattern; beyond that, one is found
_MOST_STORED = 20_000_000  # entries of supplied Hessians


class UserDerivatives:
    """A block that proves unusable is dropped: the function beneath it then takes over."""

    def __init__(
        self,
        compiled: Compiled,
        layout: Layout,
        declared: list[patterns.Declared],
        options: Options,
    ) -> None:
        self._compiled, self._options = compiled, options
        self.layout, self.declared = layout, declared
        self._unchecked = list(declared)
        self._can_repeat = compiled.can_repeat(layout)
        self.can_review = self._can_repeat and not compiled.obstacle(layout)
        self.places: dict[UserDerivative, block_passes.Places] = {}
        self._awaiting: list[UserDerivative] = []  # a pattern, which only a point can show
        self._outputs: dict[UserDerivative, BlockOutput] = {}
        self._overlays: dict[int, tuple[SuppliedDerivatives, CompiledFunction]] = {}
        for supply in layout.supplies:
            if supply.part == "H":
                self._take_hessian(supply)
            else:
                self._take_gradient(supply)

    @property
    def leaves_gaps(self) -> bool:
        return any(map(self.gaps_in, self.layout.rows))

    def gaps_in(self, rows: Rows, awaited_count: bool = True) -> list[block_passes.Gap]:
        """Where first derivatives may be other than zero, and no block gives them."""
        compiled, layout = self._compiled, self.layout
        given = [*self.places, *(self._awaiting if awaited_count else ())]
        covered = {each.columns for each in given if each.rows == rows and each.part != "H"}
        flow, output = compiled.flow(layout.driver), [compiled.cell(rows.output)]
        return [
            (rows.first, rows.first + rows.size, columns.first, columns.first + columns.size)
            for columns in layout.columns
            if columns not in covered
            and (not self.can_review or flow.between([compiled.cell(columns.name)], output))
        ]

    def with_gradients(self, base: Function, native: CompiledFunction) -> Function:
        self._drop_unrepeatable(1)
        if (self._unchecked or self._awaiting) and self.can_review:
            native.on_point = self.review
        if not (self.of_order(1) or self._awaiting):
            return base
        is_combined = isinstance(base, TapedFunction) and any(
            each.rows.counter and each.block == each.rows.value_block for each in self.of_order(1)
        )
        is_combined &= all(
            any(e.rows == rows for e in self.of_order(1)) for rows in self.layout.rows
        )
        is_combined &= not self.layout.reports_switches  # only the driver does so
        overlay = SuppliedGradients(base, self._block_pass(1, native), is_combined)
        overlay.exact_gradients |= not self.leaves_gaps
        overlay.on_pattern_violation = self._drop_violators
        self._overlays[1] = overlay, native
        return overlay

    def with_hessians(self, base: Function, native: CompiledFunction) -> Function:
        self._drop_unrepeatable(2)
        if not self.of_order(2):
            return base
        overlay = SuppliedHessians(base, self._block_pass(2, native))
        self._overlays[2] = overlay, native
        return overlay

    def of_order(self, order: int) -> list[UserDerivative]:
        wanted = (each for each in self.layout.supplies if (each.part == "H") == (order == 2))
        return [each for each in wanted if each in self.places]

    def review(self, x: Array) -> None:
        """Hold the patterns against what the code does at a point."""
        if not (self.can_review and (self._unchecked or self._awaiting)):
            return
        before = list(self.places)
        truth = self._compiled.taped(self.layout, 0, is_replay=True)
        truth.values_at(x)
        self.find_awaited(truth)
        for declared in list(self._unchecked):
            if message := patterns.describe_missed(declared, self.layout, truth):
                self._unchecked.remove(declared)
                self._compiled.warn_once(f"pattern {declared.functions.family}", message)
                for supply in before:
                    if self._pattern(supply) is declared.pattern:
                        del self.places[supply]
        if list(self.places) != before:
            self._plan_again()

    def find_awaited(self, truth: Function) -> None:
        for supply in self._awaiting:
            found = patterns.jacobian_part(truth.sparse_jacobian(), supply.rows, supply.columns)
            is_full = 4 * found.n_entries > found.n_rows * found.n_columns
            is_sparse = self._is_said_sparse(supply) or not is_full
            pattern = patterns.pattern_of(found) if is_sparse else None
            self.places[supply] = block_passes.gradient_places(supply, pattern, is_sparse)
        self._awaiting = []

    def _pattern(self, supply: UserDerivative) -> patterns.Pattern | None:
        for each in self.declared:
            if each.functions == supply.rows and (supply.part == "H" or not each.is_hessian):
                return each.pattern
        return None

    def _is_said_sparse(self, supply: UserDerivative) -> bool:
        form = _FORMS.get(supply.rows.family) if self.layout.driver == "UFVALS" else None
        return bool(form and supply.array != "GF" and self._options.given(form) == "S")

    def _take_gradient(self, supply: UserDerivative) -> None:
        pattern = self._pattern(supply)
        is_large = supply.rows.size > 1 and supply.rows.size * supply.columns.size > _MOST_SCANNED
        if pattern is None and is_large and self.can_review:
            self._awaiting.append(supply)
        else:
            is_sparse = pattern is not None or self._is_said_sparse(supply)
            self.places[supply] = block_passes.gradient_places(supply, pattern, is_sparse)

    def _take_hessian(self, supply: UserDerivative) -> None:
        pattern = self._pattern(supply)
        if pattern is None and self._is_said_sparse(supply):
            self._refuse(supply, "no sparsity pattern says which entries it gives")
        elif block_passes.hessian_size(supply, pattern) > _MOST_STORED:
            self._refuse(supply, "it has too many entries")
        else:
            self.places[supply] = block_passes.hessian_places(supply, pattern)

    def _refuse(self, supply: UserDerivative, reason: str) -> None:
        self.places.pop(supply, None)
        self._compiled.warn_once(
            supply.array,
            f"{supply.array} of {supply.block} is not used, since {reason}; "
            "the derivatives are found from the values instead",
        )

    def _drop_unrepeatable(self, order: int) -> None:
        wanted = self.of_order(order)
        if wanted and not self._can_repeat and self._plan(order).repeats[0]:
            for supply in wanted:
                self._refuse(supply, "a block that has a READ would have to run again for it")

    def _drop_violators(self, x: Array) -> None:
        """A block has set an entry outside its pattern."""
        violators = [supply for supply, output in self._outputs.items() if output.violates_pattern]
        self.review(x)
        for supply in violators:
            if supply in self.places and not self.can_review:
                self._refuse(supply, "it sets entries outside the sparsity pattern")
            self.places.pop(supply, None)
        self._plan_again()

    def _plan(self, order: int) -> block_passes.Plan:
        return block_passes.Plan(self._compiled, self.layout, self.of_order(order))

    def _plan_again(self) -> None:
        self._outputs = {}
        for order, (overlay, native) in self._overlays.items():
            overlay.replace_pass(self._block_pass(order, native))

    def _block_pass(self, order: int, native: CompiledFunction) -> BlockPass:
        layout, wanted = self.layout, self.of_order(order)
        outputs = {e: block_passes.output_of(self._compiled, e, self.places[e]) for e in wanted}
        self._outputs |= outputs
        if order == 1:
            gaps = [gap for rows in layout.rows for gap in self.gaps_in(rows, awaited_count=False)]
        else:
            lacking = set(layout.rows).difference(each.rows for each in wanted)
            gaps = [(each.first, each.first + each.size, 0, layout.n) for each in lacking]
        return self._plan(order).block_pass(native, outputs, gaps)
