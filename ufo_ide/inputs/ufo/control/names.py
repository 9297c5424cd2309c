"""The blocks that a user writes, and the system's variables that they share."""

_SUBJECTS = {
    "F": "the objective",
    "A": "approximating function KA",
    "C": "constraint KC",
    "E": "the right-hand side of equation KE",
    "Y": "the initial value of state KE",
}
_PARTS = {
    "F": "the value F{}",
    "G": "the gradient G{}(I) by X",
    "H": "the Hessian H{}, upper half",
    "D": "the gradient D{}(I) by YA",
}
_COMBINATIONS = {
    "F": "F G H D FG FGH GH FD GD FGD",
    "A": "F G H D FG FGH GH FD GD FGD",
    "C": "F G H FG FGH GH",
    "E": "F G D FG FD GD FGD",
    "Y": "F G FG",
}


def _help(parts: str, family: str) -> str:
    letter = "E" if family == "Y" else family
    sets = " and ".join(_PARTS[part].format(letter) for part in parts)
    return f"Sets {sets} of {_SUBJECTS[family]}."


MODEL_BLOCKS = {
    f"{parts}MODEL{family}": _help(parts, family)
    for family, combinations in _COMBINATIONS.items()
    for parts in combinations.split()
}
BLOCKS = {
    "INPUT": "Sets the starting point, bounds and other data.",
    "OUTPUT": "Runs after the solve, with the result in X, FF and GF.",
    "SUBROUTINES": "Subroutines and functions of your own.",
    **MODEL_BLOCKS,
}

CONSTANTS = {
    "ZERO": "0.0D0",
    "HALF": "0.5D0",
    "ONE": "1.0D0",
    "TWO": "2.0D0",
    "THREE": "3.0D0",
    "FOUR": "4.0D0",
    "FIVE": "5.0D0",
    "TEN": "1.0D1",
}

SIZES = ("NF", "NA", "NAL", "NC", "NCL", "NE")
# Options that decide what a control program declares.
SHAPING_OPTIONS = (
    *SIZES,
    *("MODEL", "KBF", "KBC", "KBA", "NORMA", "NORMF", "M", "MA", "MC", "MED", "COLLECTION", "NEXT"),
)
# Options that INPUT may set as variables. One with no fixed default holds a mark for "not set".
OPTION_VARIABLES: dict[str, int | float | None] = {
    **dict.fromkeys(("IEXT", "TOLX", "TOLF", "TOLB", "TOLG", "TOLC", "TOLR", "TOLA")),
    "MIT": -1,
    "MFV": -1,
    "MIC": -1,
    "FMIN": -1e60,
    "XMAX": 0.0,
}
LABELS = ("XNAME", "CNAME", "YNAME")  # arrays of text
LABEL_LENGTH = 64
RESULT_VARIABLES = ("F", "GMAX", "CMAX", "NIT", "NFV", "NFG", "ITERM")

VARIABLES = {
    "X": "X(NF): the variables; the start before a solve and the result after it.",
    "IX": "IX(NF): 0 free, 1 lower bound, 2 upper bound, 3 both, 5 fixed at X(I); "
    "10 more for an integer.",
    "XL": "XL(NF): lower bounds.",
    "XU": "XU(NF): upper bounds.",
    "XN": "XN(NF): typical sizes of the variables, with $NORMF=2.",
    "XNAME": "XNAME(NF): names for the variables in the results, as in XNAME(1)='width'.",
    "FF": "The objective's value.",
    "GF": "GF(NF): the objective's gradient.",
    "HF": "HF: the upper half of the objective's Hessian, by columns, or as IH and JH say.",
    "IH": "IH(NF+1): where each row of a sparse Hessian starts in JH.",
    "JH": "JH($M): the columns of a sparse Hessian's upper half.",
    "KA": "The index of the approximating function to compute.",
    "FA": "The value of approximating function KA, or the integrand.",
    "GA": "GA(NF): the gradient of FA.",
    "HA": "HA: the upper half of FA's Hessian.",
    "AF": "AF(NA): the values of all approximating functions.",
    "AM": "AM(NA): observations, with $KBA=1.",
    "AW": "AW(NA): weights, with $NORMA=2.",
    "AG": "AG: coefficients of the linear approximating functions, by rows.",
    "IAG": "IAG(NA+1): where each row of a sparse Jacobian starts in JAG.",
    "JAG": "JAG($MA): the columns of a sparse Jacobian.",
    "KC": "The index of the constraint to compute.",
    "FC": "The value of constraint KC.",
    "GC": "GC(NF): the gradient of FC.",
    "HC": "HC: the upper half of FC's Hessian.",
    "CF": "CF(NC): the values of all constraints.",
    "IC": "IC(NC): 0 free, 1 at least CL, 2 at most CU, 3 between them, 5 equal to CL.",
    "CL": "CL(NC): lower bounds of the constraints.",
    "CU": "CU(NC): upper bounds of the constraints.",
    "CG": "CG: coefficients of the linear constraints, by rows.",
    "ICG": "ICG(NC+1): where each sparse constraint starts in JCG.",
    "JCG": "JCG($MC): the columns of the sparse constraints.",
    "CNAME": "CNAME(NC): names for the constraints in the results.",
    "KE": "The index of the differential equation to compute.",
    "TA": "Time. Its value after INPUT is the initial time.",
    "TAMAX": "The final time. With $MODEL='DA' it may be left out.",
    "TAMIN": "The initial time, for a program that does not set TA.",
    "YA": "YA(NE): the state. Its values after INPUT are the initial ones.",
    "YNAME": "YNAME(NE): names for the states in the results.",
    "FE": "The right-hand side of equation KE; in FMODELY, the initial value.",
    "GE": "GE(NF): the gradient of FE by X.",
    "DE": "DE(NE): the gradient of FE by YA.",
    "DA": "DA(NE): the gradient of FA by YA.",
    "DF": "DF(NE): the gradient of FF by YA.",
    "WE": "The weight of state KE in an integral of squares; 1 unless set.",
    "YE": "The target of state KE in an integral of squares; 0 unless set.",
    "EW": "EW(NE): weights of the final state's squares.",
    "EY": "EY(NE): targets of the final state.",
    "AT": "AT(NA): the abscissa of a fit, or its times with $MODEL='DA'; "
    "or the times of the stored mesh, with $MED=2.",
    "AY": "AY(NE*NA): the states on the stored mesh, time after time.",
    "NF": "The number of variables.",
    "NA": "The number of approximating functions, or of mesh points.",
    "NAL": "The number of linear approximating functions.",
    "NC": "The number of constraints.",
    "NCL": "The number of linear constraints.",
    "NE": "The number of differential equations.",
    "NEXT": "The number of the current problem in a collection.",
    "IERR": "Set by a collection's input routine if there is no problem NEXT.",
    "IWR": "The unit of the text report, P.OUT.",
    "F": "After a solve: the objective.",
    "GMAX": "After a solve: the optimality measure.",
    "CMAX": "After a solve: the largest violation of a constraint.",
    "NIT": "After a solve: the number of iterations.",
    "NFV": "After a solve: the number of function evaluations.",
    "NFG": "After a solve: the number of gradient evaluations.",
    "ITERM": "After a solve: 1 to 4 on success, 11 to 13 at a limit, else negative.",
    **{name: f"The option ${name}, which INPUT may set too." for name in OPTION_VARIABLES},
    **{
        name: f"The constant {float(value.replace('D', 'E')):g}."
        for name, value in CONSTANTS.items()
    },
}

# Subroutines that the engine supplies: a letter for each argument (integer, real, character).
HOST_ROUTINES = {
    "UFSET": "CC",  # an option of the next solve
    "UFOMIT": "C",  # a block that the next solve does not have
    "UFSOLV": "",
    "UFZERO": "",  # clears the system's arrays for another problem
    "UFHOME": "C",  # the input file's folder, where files to read are sought too
    "UFHOMX": "C",  # the same, with %XX for each byte that a character constant may not keep
    "UFTIM1": "",
    "UFTIM2": "",
    "UFFAIL": "C",
}


def result_of(block: str) -> str:
    """The variable in which a value block of this family leaves its value."""
    return "F" + block[-1].replace("Y", "E")


def blocks_giving(part: str, family: str) -> list[str]:
    """The names of the blocks that compute one part (F, G, H or D) of a family's functions."""
    return [f"{parts}MODEL{family}" for parts in _COMBINATIONS[family].split() if part in parts]
