"""The words of the language, and those of AMPL that are refused."""

DECLARATIONS = (
    "set", "param", "var", "minimize", "maximize", "subject", "subj", "s.t.", "node", "arc",
    "check", "table", "problem",
)  # fmt: skip
COMMANDS = (
    "model", "data", "include", "commands", "end", "solve", "let", "fix", "unfix", "drop",
    "restore", "objective", "reset", "update", "for", "repeat", "if", "break", "continue",
    "display", "print", "printf", "expand", "option", "options", "read", "write", "close", "quit",
    "exit", "show", "delete", "purge",
)  # fmt: skip
ATTRIBUTES = (
    "integer", "binary", "logical", "symbolic", "default", "dimen", "within", "in", "ordered",
    "circular", "reversed", "by", "complements", "coeff", "obj", "from", "to", "to_come", "net_in",
    "net_out", "while", "until", "IN", "OUT", "INOUT",
)  # fmt: skip
OPERATORS = (
    "if", "then", "else", "and", "or", "not", "in", "within", "union", "diff", "symdiff", "inter",
    "cross", "by", "less", "div", "mod", "sum", "prod", "min", "max", "forall", "exists", "setof",
    "interval", "Infinity",
)  # fmt: skip
# The other words may be declared as names.
RESERVED = frozenset({
    "if", "then", "else", "and", "or", "not", "in", "within", "sum", "forall", "exists", "setof",
    "union", "complements", "default", "dimen", "integer", "binary", "logical", "symbolic",
    "Infinity",
})  # fmt: skip

# A solve sets these if the script uses them. Each has what it takes to have a value.
RANGE_SUFFIXES = ("down", "current", "up")
SOLVER_SUFFIXES = {
    **dict.fromkeys(RANGE_SUFFIXES, "an optimum that the simplex method has found"),
    **dict.fromkeys(("unbdd", "dunbdd"), "a solve of a linear program without integers"),
    "iis": "a solve",
}
VARIABLE_SUFFIXES = (
    "val", "lb", "ub", "lb0", "ub0", "init", "init0", "rc", "lrc", "urc", "dual", "slack",
    "lslack", "uslack", "status", "sstatus", "astatus", "relax", *RANGE_SUFFIXES, "unbdd", "iis",
)  # fmt: skip
CONSTRAINT_SUFFIXES = (
    "body", "val", "lb", "ub", "lbs", "ubs", "dual", "ldual", "udual", "dinit", "dinit0", "slack",
    "lslack", "uslack", "status", "sstatus", "astatus", *RANGE_SUFFIXES, "dunbdd", "iis",
)  # fmt: skip
REFUSED_SUFFIXES = ("sos", "sosno", "ref", "sosref")  # these would change the model
OBJECTIVE_SUFFIXES = ("val", "astatus")
# Of a problem or an objective: what `solve_result` and the like were after its last solve.
RESULT_SUFFIXES = ("result", "result_num", "message", "exitcode")

# Each with what to do instead, if anything.
REFUSED_COMMANDS = {
    "shell": "a model runs no other program",
    "cd": "files are sought beside the model",
    "remove": "a model deletes no file",
    "solexpand": "use expand",
    "_display": "use display",
    "csvdisplay": "use a table with OUT",
    "redeclare": "delete the name, and declare it again",
    **dict.fromkeys(("load", "unload", "reload"), "no library is loaded"),
    **dict.fromkeys(("solution", "xref", "environ", "call", "defaultsym"), ""),
}
REFUSED_OPERATORS = frozenset({
    "==>", "<==", "<==>", "alldiff", "atleast", "atmost", "exactly", "count", "numberof",
    "indexarity", "alias", "ctime",
})  # fmt: skip
