"""Nonlinear constraints, hybrid systems and dead code in C.

>>> from isat3 import Ints, solve
>>> a, b = Ints("a b", 1, 10)
>>> solve(a**2 + b**2 == 25, a < b)[b]
Fraction(4, 1)
"""

from ._dead_code import Block, DeadCode, dead_code
from ._errors import Error, ModelWarning
from ._expr import Expr, Variable
from ._files import ModelFile, Script, load, loads
from ._functions import (
    Abs,
    And,
    Distinct,
    If,
    Iff,
    Implies,
    Max,
    Min,
    Not,
    Or,
    Sum,
    Xor,
    acos,
    asin,
    atan,
    cos,
    cosh,
    exp,
    floor,
    log,
    log2,
    log10,
    pi,
    root,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from ._native import VERSION as __version__
from ._options import Options
from ._problems import Formula, Problem, solve
from ._result import Picture, Result, Verdict, candidate, safe, sat, unknown, unsafe, unsat
from ._solver import Solver
from ._systems import System, der, throughout
from ._values import Interval
from ._variables import Bool, Bools, BoolVal, Int, Ints, Q, Real, Reals, RealVal

__all__ = [
    "Abs", "And", "Block", "Bool", "BoolVal", "Bools", "DeadCode", "Distinct", "Error", "Expr", "Formula", "If", "Iff",
    "Implies", "Int", "Interval", "Ints", "Max", "Min", "ModelFile", "ModelWarning", "Not", "Options", "Or", "Picture",
    "Problem", "Q", "Real", "RealVal", "Reals", "Result", "Script", "Solver", "Sum", "System", "Variable", "Verdict",
    "Xor", "__version__", "acos", "asin", "atan", "candidate", "cos", "cosh", "dead_code", "der", "exp", "floor", "load",
    "loads", "log", "log2", "log10", "pi", "root", "safe", "sat", "sin", "sinh", "solve", "sqrt", "tan", "tanh",
    "throughout", "unknown", "unsafe", "unsat",
]  # fmt: skip
