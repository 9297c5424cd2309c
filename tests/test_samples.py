"""Each sample against an answer found another way. The dynamical ones are in tests/dynamics."""

import numpy as np
from pytest import approx
from scipy import optimize

import ufo_ide
from ufo_ide.resources import data_folder
from ufo_ide.samples_list import samples

SAMPLES = data_folder("samples")


def solved(name):
    result = ufo_ide.run(SAMPLES / f"{name}.ufo")
    assert (result.status, [w for w in result.warnings if ": warning:" in w]) == ("converged", [])
    return result


def test_every_sample_has_a_title():
    assert all(10 < len(sample.title) <= 56 and "$" not in sample.title for sample in samples())


def test_samples_and_templates_fit_the_editor_at_80_columns():
    files = [each.path for each in samples()] + list((SAMPLES / "templates").iterdir())
    assert [line for each in files for line in each.read_text().split("\n") if len(line) > 72] == []


def test_rosenbrock():
    assert solved("rosenbrock").x == approx([1, 1], abs=1e-5)


def test_gutter():
    angle = np.radians(50)
    assert solved("gutter").x == approx([15 / (2 - np.cos(angle)), angle], rel=1e-6)


def test_cooling():
    time, heat = np.loadtxt(SAMPLES / "cooling.csv", delimiter=",", skiprows=1).T
    best, covariance = optimize.curve_fit(
        lambda t, room, excess, tau: room + excess * np.exp(-t / tau), time, heat, [15, 50, 10]
    )
    result = solved("cooling")
    assert result.x == approx(best, rel=1e-5)
    assert result.stderr == approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_chebyshev():
    result = solved("chebyshev")
    assert (result.f, result.x) == (approx(1 / 16), approx([0, -0.3125, 0, 1.25, 0], abs=1e-6))


def test_depot():
    assert solved("depot").x == approx([4, 3], abs=1e-4)


def test_loaded_die():
    faces = np.arange(1, 7)
    ratio = optimize.brentq(lambda q: (faces - 4.5) @ q**faces, 1, 3)
    assert solved("loaded_die").x == approx(ratio**faces / np.sum(ratio**faces), abs=1e-5)


def test_fire_station():
    villages = np.array([[0, 0], [8, 0], [6, 7], [1, 6]])
    along_bank = optimize.minimize_scalar(
        lambda east: np.hypot(*(villages - [east, 4 - east / 2]).T).max(), (0, 8), tol=1e-12
    )
    assert solved("fire_station").f == approx(along_bank.fun, rel=1e-6)


def test_beam():
    height = (4 * 4 * 5e3 * 2e3**3 / (2.1e5 * 8)) ** 0.25
    result = solved("beam")
    assert result.x == approx([height / 4, height], rel=1e-6)
    assert result.multipliers == approx([0, -result.f / 16, -result.f / 8], abs=1e-4)


def test_four_wells():
    def height(x):
        return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2 + 2 * x[0] + x[1]

    wells = sorted(optimize.minimize(height, [a, b]).fun for a in (-3, 3) for b in (-3, 3))
    assert [f for f, _ in solved("four_wells").extrema] == approx(wells, abs=1e-6)


def test_springs():
    assert solved("springs").x == approx(np.arange(1, 2001), rel=1e-6)


def test_soap_film():
    assert solved("soap_film").x == approx(np.cosh(np.arange(1, 400) / 400 - 0.5), abs=1e-4)


def test_smoothing():
    index = np.arange(1, 1001)
    bend = 300 * np.diff(np.eye(1000), 2, axis=0)
    readings = np.sin(index / 80) + 0.3 * np.sin(index**2.0)
    best = np.linalg.solve(np.eye(1000) + bend.T @ bend, readings)
    assert solved("smoothing").x == approx(best, abs=1e-6)


def test_ignition():
    theta = optimize.brentq(lambda t: t - 2 * np.cosh(t / 4), 0, 4)
    assert solved("ignition").x[499] == approx(2 * np.log(np.cosh(theta / 4)), rel=1e-5)


def test_production():
    season = np.sin(2 * np.pi * np.arange(1, 53) / 52)
    best = optimize.linprog(
        np.r_[10 + season, np.full(52, 0.1)],
        A_eq=np.c_[np.eye(52), np.eye(52, k=-1) - np.eye(52)],
        b_eq=100 - 40 * season,
        bounds=[(0, 120)] * 52 + [(0, None)] * 52,
    )
    assert solved("production").f == approx(best.fun, rel=1e-9)


def test_obstacle():
    touch = np.sqrt(3) / 4  # where the tangent from the end meets the peg
    slope = 32 * (0.5 - touch)
    energy = slope**2 * touch + 32**2 * (0.5 - touch) ** 3 / 3
    assert solved("obstacle").f == approx(energy, rel=1e-4)


def test_rising_trend():
    index = np.arange(1, 301)
    data = index / 100 + 0.4 * np.sin(index / 9)
    pools = []  # pooling adjacent violators is exact for any convex distance
    for value in data:
        pools.append((value, [value]))
        while len(pools) > 1 and pools[-2][0] > pools[-1][0]:
            members = np.r_[pools.pop()[1], pools.pop()[1]]
            level = optimize.brentq(lambda c, m=members: np.tanh(c - m).sum(), -1, 4)
            pools.append((level, members))
    best = sum(np.log(np.cosh(level - np.array(members))).sum() for level, members in pools)
    assert solved("rising_trend").f == approx(best, rel=1e-6)


def test_hanging_chain():
    east, up = solved("hanging_chain").x.reshape(-1, 2).T
    assert up == approx(np.cosh(east) - np.cosh(1), abs=1e-4)


def test_workshop():
    matrix = [[5, 20, 24, 6], [1, 2, 3, 1], [3, 3, 5, 1], [-1, 2, 0, 0]]
    bounds = [(0, None), (0, None), (0, 8), (2, None)]
    best = optimize.linprog([-45, -80, -110, -20], matrix, [410, 70, 125, 0], bounds=bounds)
    assert ufo_ide.run(SAMPLES / "workshop.lp").x == approx(best.x)


def model(name):
    result = ufo_ide.run(SAMPLES / f"{name}.mod")
    assert (result.status, [w for w in result.warnings if ": warning:" in w]) == ("converged", [])
    return result


def test_diet():
    rows = (SAMPLES / "diet.mod").read_text().replace(";", "").split("\n")
    price, most = np.array([row.split()[1:] for row in rows[-19:-11]], float).T
    content = np.array([row.split()[1:] for row in rows[-9:-1]], float).T
    needs = optimize.LinearConstraint(content, [2100, 60, 50, 900, 80], [2500, 1e9, 80, 1e9, 1e9])
    assert model("diet").f == approx(optimize.milp(price, bounds=(0, most), constraints=needs).fun)


def test_transport():
    freight = [6, 16, 29, 15, 11, 21, 37, 8, 28, 8, 9, 38]
    sent, received = np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))
    best = optimize.linprog(freight, sent, [60, 45, 70], received, [65, 40, 30, 25])
    assert model("transport").x == approx(best.x)


def test_knapsack():
    packs = np.indices([2] * 9).reshape(9, -1).T
    fits = packs @ [26, 14, 8, 7, 20, 17, 9, 4, 5] <= 75
    uses = packs[fits & (packs[:, 2] <= packs[:, 3])] @ [70, 45, 40, 5, 62, 55, 21, 8, 27]
    assert model("knapsack").f == approx(uses.max())


def test_chain():
    east, up = model("chain").x.reshape(2, -1)
    a = optimize.brentq(lambda a: 2 * a * np.sinh(1 / a) - 3, 0.1, 5)
    assert up == approx(a * (np.cosh((east - 1) / a) - np.cosh(1 / a)), abs=2e-3)


def test_minimal_surface():
    height = np.log(np.cos(np.linspace(-1.2, 1.2, 31)))
    assert model("minimal_surface").x == approx((height - height[:, None]).ravel(), abs=5e-3)


def test_portfolio():
    covariance = np.array([[16, 6, 4, 2], [6, 100, 70, 5], [4, 70, 256, -20], [2, 5, -20, 196]])
    rows = np.array([[1, 1, 1, 1], [3, 5.5, 8, 4]])
    least = [1, 5] @ np.linalg.solve(rows @ np.linalg.solve(covariance, rows.T), [1, 5])
    assert model("portfolio").solves[1].f == approx(least)  # no share is zero at that target
