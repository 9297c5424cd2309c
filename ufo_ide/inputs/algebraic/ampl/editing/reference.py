"""The help on the words, functions, suffixes and options of models."""

from ufo_ide.inputs.algebraic.ampl.functions import FUNCTIONS
from ufo_ide.inputs.language import HelpEntry


def _entries(category: str, *rows: tuple[str, str, str]) -> dict[str, HelpEntry]:
    """A row has the words, their help, and an example."""
    return {
        word: HelpEntry(word, category, help, facts=example and f"Example: {example}")
        for spellings, help, example in rows
        for word in spellings.split(", ")
    }


# fmt: off
DECLARATIONS = _entries(
    "declaration",
    ("set", "Declares a set. Its members come from the data, or from :=.", "set FOOD;"),
    ("param", "Declares numbers, from the data or from :=.", "param cost {FOOD} > 0;"),
    ("var", "Declares variables, with bounds and a start after :=. With = it names an expression.",
     "var buy {FOOD} >= 0, <= 10, := 1;"),
    ("minimize, maximize", "Declares an objective.",
     "minimize total: sum {f in FOOD} cost[f]*buy[f];"),
    ("subject to, s.t.", "Declares constraints, which may have two sides.",
     "subject to stock {f in FOOD}: 1 <= buy[f] <= most[f];"),
    ("node", "Declares the balance of flows at the nodes of a network.",
     "node balance {c in CITY}: net_in = demand[c];"),
    ("arc", "Declares the flows of a network.",
     "arc ship {(i,j) in LINK} >= 0, from balance[i], to balance[j], obj total cost[i,j];"),
    ("check", "Tests the data before each solve.", "check: sum {i in PLANT} supply[i] >= 100;"),
    ("table", "Reads sets and parameters from a CSV file or a workbook (IN), or writes CSV (OUT).",
     'table foods IN "CSV" "foods.csv": FOOD <- [name], cost;'),
    ("problem", "Names the variables, constraints and objective of one of several problems.",
     "problem master: cut, rolls, fill;"),
)
COMMANDS = _entries(
    "command",
    ("model, include, commands", "Reads declarations and commands from a file.", "model diet.mod;"),
    ("data", "Reads data from a file. Without a name, the data follow.", "data diet.dat;"),
    ("end", "Ends the file. What follows is not read.", "end;"),
    ("solve", "Solves the model as it stands, from the current values.", "solve;"),
    ("let", "Changes a set, a parameter or the value of a variable.",
     "let {f in FOOD} cost[f] := 1.1*cost[f];"),
    ("fix", "Holds variables at their current values, or at new ones.", "fix buy['rice'] := 2;"),
    ("unfix", "Frees fixed variables.", "unfix buy;"),
    ("drop", "Leaves constraints out of the following solves.", "drop stock['rice'];"),
    ("restore", "Takes dropped constraints back.", "restore stock;"),
    ("objective", "Chooses one of several objectives.", "objective total;"),
    ("reset", "Forgets the model, or with `data` the values.", "reset data cost;"),
    ("update", "Lets new data replace the values.", "update data cost;"),
    ("for", "Repeats commands for each member of a set.", "for {k in 1..5} { let b := k; solve; }"),
    ("repeat", "Repeats commands while or until a condition holds.",
     "repeat { let b := 2*b; solve; } until b > 100;"),
    ("break", "Leaves the loop.", "if solve_result != 'solved' then break;"),
    ("continue", "Goes on to the loop's next pass.", ""),
    ("display", "Shows values with their names.", "display total, buy, stock.dual;"),
    ("print", "Prints values on a line.", "print {f in FOOD}: f, buy[f];"),
    ("printf", "Prints values in a format, as in C.", 'printf "%-8s %6.2f\\n", "total", total;'),
    ("expand", "Shows constraints or objectives with their sums written out.", "expand stock;"),
    ("option, options", "Sets an option of the method or of the output.", "option MIT 200;"),
    ("read", "Reads a declared table, or plain values from a file.",
     "read n, {i in 1..n} cost[i] < costs.txt;"),
    ("write", "Writes a declared table, or the model: g for a .nl file, m for an .mps file.",
     "write gdiet;"),
    ("show", "Shows declarations, or lists all names.", "show stock;"),
    ("delete, purge", "Removes declarations. purge also removes what depends on them.",
     "delete stock;"),
    ("close", "Closes a file that output was sent to.", "close plan.txt;"),
    ("quit, exit", "Ends the run.", ""),
)
WORDS = _entries(
    "word",
    ("sum, prod", "The sum or the product over a set. It reaches to the next + or -.",
     "sum {f in FOOD: cost[f] > 2} cost[f]*buy[f]"),
    ("min, max", "The least or the greatest over a set, or of a list.", "max {f in FOOD} cost[f]"),
    ("forall, exists", "Whether the condition holds for every member, or for some.",
     "forall {f in FOOD} cost[f] > 0"),
    ("setof", "The set of an expression's values.", "setof {(i,j) in LINK} i"),
    ("if, then, else", "Chooses between two values, sets or commands. A missing value is 0.",
     "if t = 1 then start else stock[t-1]"),
    ("and, or, not", "Joins or negates conditions.", "{i in S, j in S: i < j and not j in T}"),
    ("in", "Names a dummy index, or tests for a member.", "{(i,j) in LINK: i in PLANT}"),
    ("within", "Requires or tests that a set is a subset.", "set LINK within CITY cross CITY;"),
    ("union", "The members of either set.", "PLANT union MARKET"),
    ("inter", "The members of both sets.", "PLANT inter MARKET"),
    ("diff", "The members of the first set that the second lacks.", "CITY diff {'Rome'}"),
    ("symdiff", "The members of exactly one of the sets.", "A symdiff B"),
    ("cross", "All pairs of members.", "PLANT cross MARKET"),
    ("by", "The step of a range.", "set YEAR := 2000 .. 2030 by 5;"),
    ("interval", "The numbers between two ends.", "param share in interval [0, 1];"),
    ("mod", "x mod y is the remainder of x/y.", ""),
    ("div", "x div y is x/y without its fraction.", ""),
    ("less", "x less y is x - y, or 0 if that is negative.", ""),
    ("Infinity", "A bound that does not bind.", "param most {FOOD} default Infinity;"),
    ("integer", "Allows only whole numbers.", "var trucks integer >= 0;"),
    ("binary, logical", "Allows only 0 and 1.", "var take {ITEM} binary;"),
    ("symbolic", "Lets a parameter hold a string.", "param home symbolic in CITY;"),
    ("default", "The value where the data give none.", "param demand {CITY} default 0;"),
    ("dimen", "The number of components of each member.", "set LINK dimen 2;"),
    ("ordered, circular, reversed", "Gives a set an order, for first, last, next, prev and ord.",
     "set WEEK ordered;"),
    ("complements", "Requires that of two inequalities at least one is tight.",
     "subject to market: price >= 0 complements supply >= demand;"),
    ("coeff, obj, to_come", "States a model by columns: each variable names its rows.",
     "var buy {f in FOOD} >= 0, obj total cost[f];"),
    ("from, to, net_in, net_out", "The ends of an arc, and the net flow at a node.", ""),
    ("IN, OUT, INOUT", "Whether a table or a column is read, written, or both.", ""),
    ("while, until", "The condition of a repeat loop.", "repeat while gap > 1e-6 { ... }"),
    ("solve_result", "How the last solve ended, such as 'solved' or 'infeasible'.", ""),
    ("solve_result_num", "The same as a number: below 100 it is solved.", ""),
)
SUFFIXES = _entries(
    "suffix",
    (".val", "The current value.", "buy['rice'].val"),
    (".body", "The value of a constraint's terms with variables.", "display stock.body;"),
    (".dual", "The rate at which the optimum changes with the bound.", "display stock.dual;"),
    (".ldual, .udual", "The multiplier of the lower or the upper side.", ""),
    (".rc", "A variable's reduced cost: the multiplier of its bounds.", "display buy.rc;"),
    (".lrc, .urc", "The reduced cost at the lower or the upper bound.", ""),
    (".lb, .lb0, .lbs", "The lower bound.", "display buy.lb;"),
    (".ub, .ub0, .ubs", "The upper bound.", "display buy.ub;"),
    (".slack", "The distance to the nearer bound.", "display stock.slack;"),
    (".relax", "Where let makes it positive, an integer variable is continuous.", ""),
    (".lslack, .uslack", "The distance to the lower or the upper bound.", ""),
    (".init, .init0", "A variable's start.", ""),
    (".dinit, .dinit0", "The start of a constraint's multiplier.", ""),
    (".down, .current, .up", "In a linear program, a cost or a bound, and how far it may move.",
     "display buy.down, buy.current, buy.up;"),
    (".unbdd", "The direction in which a linear program is unbounded.", ""),
    (".dunbdd", "The multipliers that prove a linear program infeasible.", ""),
    (".iis", "It is 'mem' where this takes part in a conflict, and else 'non'.", ""),
    (".status, .sstatus, .astatus", "Whether it is at a bound, fixed or dropped.", ""),
)
# fmt: on
FUNCTION_HELP = {
    name: HelpEntry(each.signature, "function", each.help) for name, each in FUNCTIONS.items()
}
