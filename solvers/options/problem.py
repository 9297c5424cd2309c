"""Options that describe the problem."""

from solvers.options.declaration import YES_NO, Depth, Known, Option, Value, when

_PROBLEM = Depth.PROBLEM
_FORMULAS = when(MODEL=("AF", "AQ", "AP", "AM"))
_APPROXIMATION = when(MODEL=("AF", "AQ", "AP", "AM", "DA"))
_DYNAMICAL = when(MODEL=("DF", "DQ", "DA", "NO"))
_CONSTRAINED = when(KBC=(1, 2))
_COSTS: dict[Value, str] = {1: "cheap", 2: "moderate", 3: "very costly"}
_SMOOTHNESS: dict[Value, str] = {1: "smooth", 2: "smooth but ill-conditioned", 3: "nonsmooth"}
_SCALING: dict[Value, str] = {0: "none", 1: "automatic", 2: "by factors set in INPUT"}


def optimizes(known: Known) -> bool:
    return known.get("MODEL") != "NO"


def _has_terms(known: Known) -> bool:
    return _APPROXIMATION(known) or (_DYNAMICAL(known) and known.get("MED") == 2)


MODEL = Option(
    "MODEL", str, "FF", _PROBLEM, "The form of the objective.",
    {
        "FF": "a general function",
        "FL": "a linear function",
        "FQ": "a quadratic function",
        "AF": "a sum of functions",
        "AQ": "half a sum of squares",
        "AP": "a sum of powers",
        "AM": "the largest of several functions (minimax)",
        "DF": "an integral along the solution of differential equations",
        "DQ": "an integral of squares along the solution of differential equations",
        "DA": "half a sum of squares at given times: a fit of differential equations",
        "NO": "none: only integrate differential equations",
    },
)  # fmt: skip
N_VARIABLES = Option("NF", int, None, _PROBLEM, "Number of variables.", low=0, applies=optimizes)
N_EQUATIONS = Option(
    "NE", int, None, _PROBLEM, "Number of differential equations.", low=0, applies=_DYNAMICAL
)
STORED_SOLUTION = Option(
    "MED", int, 0, _PROBLEM, "What is stored of the solution of differential equations.",
    {0: "only the end", 1: "every step", 2: "$NA equally spaced points; in a fit, the times AT"},
    applies=_DYNAMICAL,
)  # fmt: skip
N_TERMS = Option(
    "NA", int, None, _PROBLEM,
    "Number of approximating functions, or of mesh points of differential equations.",
    low=0, applies=_has_terms,
)  # fmt: skip
N_LINEAR_TERMS = Option(
    "NAL", int, 0, _PROBLEM,
    "How many of the first approximating functions are linear, with coefficients in AG.",
    low=0, applies=_FORMULAS,
)  # fmt: skip
EXTREMUM = Option(
    "IEXT", int, 0, _PROBLEM, "Which extremum is sought.",
    {
        0: "a minimum; in minimax, of the largest modulus",
        1: "a maximum; in minimax, the minimum of the largest negated function",
        -1: "in minimax, the minimum of the largest function",
    },
    applies=optimizes,
)  # fmt: skip
EXPONENT = Option(
    "REXP", float, 2.0, _PROBLEM, "The exponent in a sum of powers, above 1.",
    low=1, applies=when(MODEL=("AP", "DA")),
)  # fmt: skip
OBSERVATIONS = Option(
    "KBA", int, 0, _PROBLEM, "Whether the approximating functions are fitted to observations.",
    {0: "no", 1: "yes: the terms are AW(KA)*(FA-AM(KA))"},
    applies=_APPROXIMATION,
)  # fmt: skip
TERM_SCALING = Option(
    "NORMA", int, 0, _PROBLEM, "Weights AW of the approximating functions.",
    {0: "all 1", 1: "1/|AM|: residuals relative to the observations", 2: "set in INPUT"},
    applies=when(KBA=(1,)),
)  # fmt: skip
INTEGRAL_PART = Option(
    "MODELA", str, "NO", _PROBLEM, "Whether squares of YA-YE, weighted by WE, are integrated.",
    YES_NO, applies=when(MODEL=("DQ",)),
)  # fmt: skip
TERMINAL_PART = Option(
    "MODELF", str, "NO", _PROBLEM, "Whether squares of YA-EY, weighted by EW, count at the end.",
    YES_NO, applies=when(MODEL=("DQ",)),
)  # fmt: skip
BOUNDS = Option(
    "KBF", int, 0, _PROBLEM,
    "Bounds on variables. IX(I) is 0 free, 1 lower, 2 upper, 3 both, 5 fixed; "
    "add 10 for an integer.",
    {0: "none", 1: "one side each: XL and XU are one array", 2: "both sides"},
    applies=optimizes,
)  # fmt: skip
CONSTRAINT_BOUNDS = Option(
    "KBC", int, 0, _PROBLEM,
    "General constraints. IC(KC) is 0 free, 1 lower, 2 upper, 3 both, 5 equal.",
    {0: "none", 1: "one side each: CL and CU are one array", 2: "both sides"},
    applies=optimizes,
)  # fmt: skip
N_CONSTRAINTS = Option(
    "NC", int, None, _PROBLEM, "Number of general constraints.", low=0, applies=_CONSTRAINED
)
N_LINEAR_CONSTRAINTS = Option(
    "NCL", int, 0, _PROBLEM,
    "How many of the first constraints are linear, with coefficients in CG.",
    low=0, applies=_CONSTRAINED,
)  # fmt: skip
FUNCTION_COST = Option(
    "KCF", int, 2, _PROBLEM, "Cost of the objective.", _COSTS, applies=when(MODEL=("FF",))
)
FUNCTION_SMOOTHNESS = Option(
    "KSF", int, 1, _PROBLEM, "Smoothness of the objective.", _SMOOTHNESS,
    applies=when(MODEL=("FF",)),
)  # fmt: skip
TERM_COST = Option(
    "KCA", int, 2, _PROBLEM, "Cost of the approximating functions.", _COSTS, applies=_APPROXIMATION
)
TERM_SMOOTHNESS = Option(
    "KSA", int, 1, _PROBLEM, "Smoothness of the approximating functions.", _SMOOTHNESS,
    applies=_APPROXIMATION,
)  # fmt: skip
CONSTRAINT_COST = Option(
    "KCC",
    int,
    2,
    _PROBLEM,
    "Cost of the constraints; it has no effect.",
    _COSTS,
    applies=_CONSTRAINED,
)
HESSIAN_FORM = Option(
    "HESF", str, None, _PROBLEM, "How the Hessian is stored; by default, as its size suggests.",
    {"D": "dense", "S": "sparse (IH, JH)", "B": "a block for each function", "NO": "not at all"},
    applies=optimizes,
)  # fmt: skip
TERM_JACOBIAN_FORM = Option(
    "JACA", str, None, _PROBLEM, "How the Jacobian of the approximating functions is stored.",
    {"D": "dense", "S": "sparse (IAG, JAG)", "NO": "not at all"},
    applies=_FORMULAS,
)  # fmt: skip
CONSTRAINT_JACOBIAN_FORM = Option(
    "JACC", str, None, _PROBLEM, "How the Jacobian of the constraints is stored.",
    {"D": "dense", "S": "sparse (ICG, JCG)"},
    applies=_CONSTRAINED,
)  # fmt: skip
HESSIAN_SIZE = Option(
    "M", int, None, _PROBLEM, "Length of JH and HF for a sparse Hessian.",
    low=0, applies=when(HESF=("S",)),
)  # fmt: skip
TERM_JACOBIAN_SIZE = Option(
    "MA", int, None, _PROBLEM, "Length of JAG and AG for a sparse Jacobian.",
    low=0, applies=when(JACA=("S",)),
)  # fmt: skip
CONSTRAINT_JACOBIAN_SIZE = Option(
    "MC", int, None, _PROBLEM, "Length of JCG and CG for sparse constraints.",
    low=0, applies=when(JACC=("S",)),
)  # fmt: skip
EXTENT = Option(
    "EXTREM", str, "L", _PROBLEM, "How far the search reaches.",
    {"L": "a local extremum", "G": "all extrema between XL and XU, and the best of them"},
    applies=optimizes,
)  # fmt: skip
VARIABLE_SCALING = Option(
    "NORMF", int, 0, _PROBLEM, "Scaling of the variables by XN; automatic takes the start's sizes.",
    _SCALING, applies=optimizes,
)  # fmt: skip
DERIVATIVES = Option(
    "DERIVATIVES", str, "EXACT", Depth.IMPORTANT, "How derivatives with no block are found.",
    {"EXACT": "from the code of the value blocks", "NUMERIC": "by differences"},
)  # fmt: skip
DIFFERENCE_RULE = Option(
    "MCG", int, 2, Depth.ALL, "Step of the objective's differences. Setting it asks for them.",
    {0: "fixed", 1: "by Gill and Murray", 2: "by Stewart"},
    applies=when(DERIVATIVES=("NUMERIC",)),
)  # fmt: skip
DERIVATIVE_TEST = Option(
    "TEST", str, "NO", Depth.OUTPUT, "Compare the derivative blocks with the true derivatives.",
    {"NO": "no", "YES": "before solving", "ONLY": "and solve nothing"},
)  # fmt: skip
COLLECTION = Option(
    "COLLECTION", str, "NO", Depth.ALL, "Solve problems NEXT=1 to $NEXT and sum up.", YES_NO
)
COLLECTION_SIZE = Option(
    "NEXT", int, 1, Depth.ALL, "Number of problems in a collection, or the one to solve.",
    low=0, applies=when(COLLECTION=("YES",)),
)  # fmt: skip
