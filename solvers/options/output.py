"""Options of the screen, the text file and the pictures."""

from solvers.options.declaration import YES_NO, Depth, Known, Option, when

_OUTPUT, _ALL = Depth.OUTPUT, Depth.ALL
_GRAPHS = when(GRAPH=("YES",))
_TRACING = when(TRACE=("YES",))


def _lists_iterations(known: Known) -> bool:
    return known.get("KOUT", 0) != 0 or _TRACING(known)


GRAPHS = Option("GRAPH", str, "NO", _OUTPUT, "Open pages with charts after `ufo run`.", YES_NO)
MAP = Option(
    "MAP", str, "NO", _OUTPUT, "Open a coloured map of the objective after `ufo run`.",
    {**YES_NO, "EXTENDED": "three maps, for the pairs of three variables"},
    applies=_GRAPHS,
)  # fmt: skip
SURFACE = Option(
    "HIL", str, "NO", _OUTPUT, "Open the objective's surface after `ufo run`.", YES_NO,
    applies=_GRAPHS,
)  # fmt: skip
ISOLINES = Option(
    "ISO", str, "NO", _OUTPUT, "Open the objective's isolines after `ufo run`.", YES_NO,
    applies=_GRAPHS,
)  # fmt: skip
PAGES = Option("DISPLAY", str, "NO", _OUTPUT, "Open the result pages after `ufo run`.", YES_NO)
SCAN = Option("SCAN", str, "NO", _OUTPUT, "Start paused, to go iteration by iteration.", YES_NO)
SCREEN_LEVEL = Option(
    "MOUT", int, 1, _OUTPUT,
    "Screen output: 0 none, 1 the result, 2 iterations too, 3 the ends of subproblems, "
    "4 their iterations. If negative, the final line names the termination.",
    low=-4, high=4,
)  # fmt: skip
SCREEN_VECTORS = Option(
    "NOUT", int, 0, _OUTPUT, "The result on the screen.", {0: "one line", 1: "with the vectors"}
)
FILE_LEVEL = Option(
    "KOUT", int, 0, _OUTPUT,
    "What P.OUT reports: 1 iterations, 2 step selection too, 3 directions and updates, "
    "4 active constraints, 5 differences. If negative, the heading lists data and options.",
    low=-5, high=5,
)  # fmt: skip
FILE_EXTENT = Option(
    "LOUT", int, None, _OUTPUT,
    "How much P.OUT says: 0 a line, 1 scalars and X, 2 vectors, 3 matrices, 4 everything; if "
    "negative, with all digits. With $KOUT=0: positive copies the screen, negative sums up.",
    low=-4, high=4,
)  # fmt: skip
FIRST_LISTED = Option(
    "KOUT1", int, 0, _ALL, "The first iteration in P.OUT.", low=0, applies=_lists_iterations
)
LAST_LISTED = Option(
    "KOUT2", int, None, _ALL,
    "The last iteration in P.OUT. If below $KOUT1, those between the two are left out.",
    low=0, applies=_lists_iterations,
)  # fmt: skip
LISTING_STEP = Option(
    "KOUT3", int, 1, _ALL, "P.OUT lists every so-manyth iteration; 0 lists none.",
    low=0, applies=_lists_iterations,
)  # fmt: skip
TRACE = Option("TRACE", str, "NO", _ALL, "Trace the listed iterations in P.OUT.", YES_NO)
TRACED_INTEGERS = Option(
    "IDEB", str, "", _ALL, "Integer variables to trace, with commas between.", applies=_TRACING
)
TRACED_REALS = Option(
    "RDEB", str, "", _ALL, "Real variables to trace, with commas between.", applies=_TRACING
)
