"""Transition systems, and their differential equations."""

from __future__ import annotations

from . import _native
from ._errors import Error
from ._expr import COMPARISONS, Constraints, Expr, Variable, formulas, postorder
from ._functions import And
from ._problems import Model
from ._translation import Translation
from ._variables import Real


def _can_move(node: Expr) -> bool:
    return isinstance(node, Variable) and node.sort == "Real" and not node._leaf.static


def der(variable: Variable) -> Expr:
    """The left side of a differential equation, as in `der(x) == -x`."""
    if not isinstance(variable, Variable) or not _can_move(variable) or variable.name in ("time", "delta_time"):
        raise Error(f"only a real variable has a rate, and no static one, time or delta_time; not {variable!r}")
    return Expr("der", "Real", [variable])


def throughout(*comparisons: Constraints) -> Expr:
    """They hold at every moment of a flow, both ends included."""
    pending, invariants = formulas(comparisons)[::-1], []
    while pending:
        part = pending.pop()
        if part._operator == "And":
            pending.extend(reversed(part._operands))
        elif part._operator in COMPARISONS:
            invariants.append(_at_each_moment(part))
        else:
            raise Error(f"throughout takes comparisons and their conjunctions, not {part!r}")
    return And(invariants)


def _at_each_moment(comparison: Expr) -> Expr:
    images: dict[int, Expr] = {}
    for node in postorder([comparison]):
        if _can_move(node):
            images[id(node)] = Expr("moment", "Real", [node])
        elif node._operands and node._operator not in ("next", "der", "moment"):
            images[id(node)] = Expr(node._operator, node.sort, [images[id(it)] for it in node._operands])
        else:
            images[id(node)] = node
    return images[id(comparison)]


def _variables(*roots: Expr) -> dict[str, Variable]:
    return {node.name: node for node in postorder(roots) if isinstance(node, Variable)}


class System(Model):
    """Can a run from a state that satisfies `init`, along `trans`, reach `target`?

    With differential equations, each transition lasts `delta_time` and advances `time`. Unless the system has
    variables of these names, it gets them without an upper bound. `time` starts at 0, unless `init` speaks of it.
    """

    def __init__(self, init: Constraints, trans: Constraints, target: Constraints) -> None:
        start, step, goal = And(init), And(trans), And(target)
        if any(node._operator in ("der", "moment") for node in postorder([step])):
            declared = _variables(start, step, goal)
            time, duration = (declared.get(name, Real(name, 0)) for name in ("time", "delta_time"))
            if any(clock.sort == "Bool" for clock in (time, duration)) or time._leaf.static:
                raise Error("time and delta_time must be numbers, and time must not be static")
            start = start if "time" in _variables(start) else And(time == 0, start)
            step = And(time.next == time + duration, step)
        self._sections = start, step, goal

    def __repr__(self) -> str:
        return "System(init={!r}, trans={!r}, target={!r})".format(*self._sections)

    def _contents(self) -> object:
        return "system", self._sections

    def _model(self) -> _native.Model:
        translation = Translation(_native.Settings())
        return translation.session.system(*(translation.node(section) for section in self._sections))
