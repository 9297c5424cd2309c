"""Options of sparse equality constraints, of integration, of global search and of integers."""

from solvers.options.declaration import YES_NO, Depth, Option, never, when

_METHOD, _IMPORTANT, _ALL = Depth.METHOD, Depth.IMPORTANT, Depth.ALL
_EQUALITIES = when(FORM=("SE",))
_DYNAMICAL = when(MODEL=("DF", "DQ", "DA", "NO"))
_GLOBAL = when(EXTREM=("G",))

PENALTY_FUNCTION = Option(
    "PENF", int, None, _IMPORTANT, "The merit function.",
    {
        1: "the norm of the optimality conditions",
        2: "an augmented Lagrangian with moving multipliers",
        3: "an augmented Lagrangian with fixed multipliers",
        4: "the exact l1 penalty",
    },
    applies=_EQUALITIES,
)  # fmt: skip
PENALTY_RULE = Option(
    "MOS2", int, None, _ALL, "The choice of the penalty parameter.",
    {1: "for descent", 2: "for positive curvature too"},
    applies=_EQUALITIES,
)  # fmt: skip
SMOOTHING = Option(
    "MOS3", int, None, _ALL, "Smoothing of the conjugate gradient residuals.",
    {0: "none", 1: "one-dimensional", 2: "two-dimensional"},
    applies=_EQUALITIES,
)  # fmt: skip
MULTIPLIER_ESTIMATE = Option(
    "MEP2", int, None, _ALL, "Multipliers at the start of an iteration.",
    {1: "the previous ones", 2: "by least squares"},
    applies=_EQUALITIES,
)  # fmt: skip
MULTIPLIER_STEP = Option(
    "MEP3", int, None, _ALL, "The step of the multipliers.",
    {1: "full", 2: "as long as that of the variables"},
    applies=_EQUALITIES,
)  # fmt: skip

INTEGRATOR = Option(
    "SOLVER", str, "DP8", _METHOD, "The integrator. If none is named, a stiff run changes to RD5.",
    {
        "DP5": "Dormand and Prince, order 5",
        "DP8": "Dormand and Prince, order 8",
        "EX1": "extrapolated midpoint rule",
        "RD5": "Radau, order 5, for stiff systems",
        "RS4": "Rosenbrock, order 4, for stiff systems",
    },
    applies=_DYNAMICAL,
)  # fmt: skip
RELATIVE_TOLERANCE = Option(
    "TOLR", float, 1e-8, _IMPORTANT, "Relative tolerance of integration.",
    low=0, applies=_DYNAMICAL,
)  # fmt: skip
ABSOLUTE_TOLERANCE = Option(
    "TOLA", float, 1e-8, _IMPORTANT,
    "Absolute tolerance of integration. Unless it is set, small states get a smaller one.",
    low=0, applies=_DYNAMICAL,
)  # fmt: skip
LONGEST_STEP = Option(
    "MAXSTEP", float, None, _ALL,
    "The longest step of integration; a tenth of the interval by default.",
    low=0, applies=_DYNAMICAL,
)  # fmt: skip
SENSITIVITY = Option(
    "SYSTEM", str, "F", _IMPORTANT, "How the gradient of a dynamical objective is integrated.",
    {"F": "forward, with the sensitivities", "B": "backward, by the adjoint system"},
    applies=when(MODEL=("DF", "DQ")),
)  # fmt: skip

GLOBAL_CLASS = Option(
    "GCLASS", int, None, _METHOD, "The class of global search.",
    {1: "random search", 2: "continuation", 3: "clustering", 4: "multilevel"},
    applies=_GLOBAL,
)  # fmt: skip
GLOBAL_TYPE = Option(
    "GTYPE", int, None, _METHOD,
    "The search within its class. Class 1: 1 single start, 2 multistart, 3 on improvement, "
    "4 Bayesian. Class 2: 1 tunnelling, 2 with random search, 3 filled function. Class 3: "
    "1 density, 2 single linkage. Class 4: 1 single linkage, 2 mode analysis, 3 modified linkage.",
    low=1, high=4, applies=_GLOBAL,
)  # fmt: skip
SAMPLE_SIZE = Option(
    "MNRND", int, None, _IMPORTANT, "Random points in one sample; by default 100+20*NF.",
    low=1, applies=_GLOBAL,
)  # fmt: skip
MAX_MINIMA = Option(
    "MNLMIN", int, None, _IMPORTANT, "Most local minima considered; by default 50+20*NF.",
    low=1, applies=_GLOBAL,
)  # fmt: skip
SAMPLE_FRACTION = Option(
    "GAMA", float, None, _ALL, "Share of the sample, the lowest points, that is kept.",
    positive=True, high=1, applies=_GLOBAL,
)  # fmt: skip
LINKAGE_FACTOR = Option(
    "SIGMA", float, None, _ALL, "Factor in the distance below which points are linked.",
    positive=True, applies=_GLOBAL,
)  # fmt: skip
SEED = Option("SEED", int, 1, _IMPORTANT, "Seed of the random points.", low=0, applies=_GLOBAL)

RELAXATION = Option(
    "MIPRELAX", str, "YES", _IMPORTANT,
    "With integer variables: whether the model may be evaluated between the integers.",
    YES_NO, applies=never,
)  # fmt: skip
