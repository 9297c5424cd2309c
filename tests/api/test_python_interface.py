from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen, rosen_der

import ufo_ide
from support.programs import BOWL, ENDING, VALLEY

START = [-1.2, 1.0]


def test_the_public_names():
    assert sorted(ufo_ide.__all__) == [
        *("Fit", "InputError", "Model", "Result", "__version__", "compile_model", "fit"),
        *("least_squares", "minimize", "optimize", "register_part", "run"),
    ]
    assert all(getattr(ufo_ide, name) for name in ufo_ide.__all__)


def test_run_takes_a_text_or_a_file_and_leaves_no_files():
    result = ufo_ide.run(text=BOWL + ENDING, CLASS="MN")
    assert (result.success, result.method[:2], result.x) == (True, "MN", approx([3, -1]))
    assert list(Path().iterdir()) == []
    with pytest.raises(ufo_ide.InputError, match=r"<text>:2:\d+: .*SQRT"):
        ufo_ide.run(text=BOWL.replace("FF=", "FF=SQR") + ENDING)
    with pytest.raises(ufo_ide.InputError, match="does not exist"):
        ufo_ide.run("absent")


def test_a_model_is_compiled_once_and_solved_from_many_starts():
    wells = "$SET(FMODELF)\nIF (X(1).GT.90) K=1/K\nFF=(X(1)**2-4)**2\n$ENDSET\n$NF=1\n"
    model = ufo_ide.compile_model(text=wells + ENDING)
    assert [model.solve([start]).x[0] for start in (-3, 3, -1.5)] == approx([-2, 2, -2], abs=1e-5)
    assert model.solve([3], CLASS="MN").method[:2] == "MN"
    assert model.solve([3]).method[:2] == "VM"
    assert [model.solve([3], MIT=limit).nit for limit in (1, 2, 2, 1)] == [1, 2, 2, 1]
    with pytest.raises(ValueError, match="2 values"):
        model.solve([1, 2])
    with pytest.raises(TypeError, match="NF cannot be set"):
        model.solve(NF=2)
    with pytest.raises(ufo_ide.InputError, match=r"<text>:2:.*zero"):
        model.solve([99])
    assert ufo_ide.compile_model(text=VALLEY + ENDING).solve().x == approx([1, 1], abs=1e-4)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"jac": "2-point"},
        {"jac": rosen_der},
        {"jac": rosen_der, "hess": optimize.rosen_hess},
        {"jac": rosen_der, "hessp": optimize.rosen_hess_prod, "CLASS": "MN"},
    ],
)
def test_minimize_with_any_derivatives(given):
    calls = []
    result = ufo_ide.minimize(lambda x: calls.append(x) or rosen(x), START, **given)
    assert (result.status, result.x) == ("converged", approx([1, 1], abs=1e-4))
    assert result.nfev == len(calls)


def test_value_and_gradient_together_with_arguments():
    def both(x, centre):
        return np.sum((x - centre) ** 4 + (x - centre) ** 2), 4 * (x - centre) ** 3 + 2 * (
            x - centre
        )

    assert ufo_ide.minimize(both, START, 2.0, jac=True).x == approx([2, 2], abs=1e-5)


@pytest.mark.parametrize("bounds", [Bounds([-2, -2], [0.5, 2]), [(None, 0.5), (-2, None)]])
def test_bounds_always_hold(bounds):
    def guarded(x):
        assert x[0] <= 0.5
        return rosen(x)

    assert ufo_ide.minimize(guarded, [3, 1], bounds=bounds).x == approx([0.5, 0.25], abs=1e-5)


@pytest.mark.parametrize(
    "disc",
    [
        NonlinearConstraint(lambda x: -(x @ x), -4, np.inf),
        NonlinearConstraint(lambda x: -(x @ x), -4, np.inf, jac=lambda x: -2 * x),
        {"type": "ineq", "fun": lambda x, r: r * r - x @ x, "args": (2,)},
    ],
)
@pytest.mark.parametrize("matrix", [np.array, sparse.csr_array])
def test_constraints_keep_the_callers_order(disc, matrix):
    level = LinearConstraint(matrix([[0.0, 1]]), 0, 0)
    result = ufo_ide.minimize(
        lambda x: (x - [3, -1]) @ (x - [3, -1]), [0, 0], constraints=[disc, level]
    )
    assert (result.status, result.x) == ("converged", approx([2, 0], abs=1e-5))
    assert result.multipliers == approx([0.5, 2], abs=1e-4)


def test_minimize_is_a_method_for_scipy():
    seen = []
    result = optimize.minimize(
        lambda x: (rosen(x), rosen_der(x)), START, jac=True, method=ufo_ide.minimize, tol=1e-9,
        callback=seen.append, options={"maxiter": 500, "CLASS": "VM"},
    )  # fmt: skip
    assert (result.success, result["x"], result.fun) == (True, approx([1, 1]), approx(0))
    assert seen[-1] == approx(result.x)


def test_a_callback_may_stop_the_run():
    def enough(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    result = ufo_ide.minimize(rosen, START, callback=enough)
    assert result.status == "stopped"
    assert 1e-3 < result.f == rosen(result.x) < 1


def test_least_squares_gives_standard_errors():
    time = np.arange(8.0)
    seen = 1 + 2 * time + np.sin(5 * time)
    line, covariance = np.polyfit(time, seen, 1, cov=True)
    result = ufo_ide.least_squares(lambda x: x[0] * time + x[1] - seen, [0, 0])
    assert (result.x, result.stderr) == (
        approx(line),
        approx(np.sqrt(np.diag(covariance)), rel=1e-5),
    )
    assert result.residuals == approx(np.polyval(line, time) - seen, abs=1e-6)
    capped = ufo_ide.least_squares(lambda x: x[0] * time + x[1] - seen, [0, 0], bounds=(-9, 1.5))
    assert capped.x == approx([1.5, 1.5])


def test_an_exception_in_the_users_function_reaches_the_caller():
    def failing(x):
        if x[0] > 0:
            raise KeyError("mine")
        return rosen(x)

    with pytest.raises(KeyError, match="mine"):
        ufo_ide.minimize(failing, START)


@pytest.mark.parametrize(
    ("given", "kind", "words"),
    [
        ({"TOLGG": 1}, TypeError, "did you mean TOLG"),
        ({"CLASS": "XX"}, ValueError, "use 'VM'"),
        ({"NF": 3}, TypeError, "cannot be set"),
        ({"x0": [np.nan, 1]}, ValueError, "not finite"),
        ({"bounds": [(1, 0), (0, 1)]}, ValueError, "nothing lies between"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "one number or 2"),
        ({"jac": lambda x: [1, 2, 3]}, ValueError, "shape"),
        ({"fun": lambda x: None}, TypeError, "returned None"),
        ({"constraints": {"type": "less", "fun": sum}}, ValueError, "'eq' or 'ineq'"),
    ],
)
def test_wrong_arguments_are_named(given, kind, words):
    with pytest.raises(kind, match=words):
        ufo_ide.minimize(**{"fun": rosen, "x0": START} | given)


@pytest.mark.parametrize(
    "jac", [None, lambda x: [[1 + 1j]], lambda x: sparse.csr_array([[1 + 1j]])]
)
def test_both_parts_of_complex_residuals_are_fitted(jac):
    fit = ufo_ide.least_squares(lambda x: x - 1 + 1j * (x - 3), [0], jac=jac)
    assert (fit.x, fit.residuals) == (approx([2]), approx([1, -1]))


@pytest.mark.parametrize(
    "given",
    [
        {"fun": lambda x: rosen(x) + 1j},
        {"jac": lambda x: rosen_der(x) + 1j},
        {"jac": rosen_der, "hess": lambda x: optimize.rosen_hess(x) + 1j},
        {"constraints": {"type": "eq", "fun": lambda x: x[0] + 1j}},
        {"constraints": NonlinearConstraint(lambda x: x[0], 0, np.array([1j]))},
        {"x0": np.array([1j, 0])},
        {"bounds": [(0, 1j), (0, 1)]},
    ],
)
def test_no_imaginary_part_is_dropped(given):
    with pytest.raises((TypeError, ValueError), match="complex"):
        ufo_ide.minimize(**{"fun": rosen, "x0": START} | given)


def test_a_real_result_of_complex_arithmetic_is_taken():
    result = ufo_ide.minimize(lambda x: np.vdot(x - 1 + 2j, x - 1 + 2j) + 1e-17j, START)
    assert result.x == approx([1, 1])


@pytest.mark.parametrize("names", [("gtol", "tol"), ("TOLG", "tol"), ("tolg", "gtol")])
def test_the_more_specific_tolerance_holds_in_either_order(names):
    given = list(zip(names, (1e-8, 0.1), strict=True))
    for options in (given, given[::-1]):
        assert ufo_ide.minimize(rosen, START, jac=rosen_der, **dict(options)).gradient_norm < 1e-6


def test_a_result_reads_as_a_dict():
    result = ufo_ide.minimize(rosen, START)
    assert "x" in result and "njev" in result and "stderr" not in result and 0 not in result
    assert dict(result)["fun"] == dict(result.items())["f"] == result.get("fun") == result.f
    assert result.get("hess_inv", 7) == 7


@pytest.mark.parametrize(
    "search",
    [
        lambda **local: optimize.dual_annealing(rosen, [(-2, 2)] * 2, maxiter=5, **local),
        lambda **local: optimize.basinhopping(rosen, START, niter=2, **local),
    ],
)
def test_scipys_global_searches_can_use_our_method(search):
    best = search(minimizer_kwargs={"method": ufo_ide.minimize})
    assert best.x == approx([1, 1], abs=1e-4)
