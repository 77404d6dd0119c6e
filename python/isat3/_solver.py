"""Incremental solving."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._errors import Error
from ._expr import Constraints, Expr, formulas
from ._functions import And
from ._problems import Formula
from ._result import Result, Values
from ._translation import Translation

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from ._options import Options


class Solver:
    """A stack of constraints, and what has been learned about them. `with solver:` pushes and pops."""

    def __init__(self, **options: Unpack[Options]) -> None:
        self._options = options
        self._changed: Options = {}
        self.reset()

    def reset(self) -> None:
        """Forgets all constraints and variables."""
        self._translation = Translation(_native.Settings(**self._options))
        self._levels: list[list[Expr]] = [[]]
        self._last: Result | None = None
        self._assumed: list[Expr] = []

    def add(self, *constraints: Constraints) -> None:
        """All of them or, after an error, none."""
        added = formulas(constraints)
        self._translation.session.add(self._translation.node(And(added)))
        self._levels[-1] += added

    def set(self, **options: Unpack[Options]) -> None:
        """For all later checks. The timeout is in seconds."""
        _native.Settings(**options)
        self._changed |= options

    def assertions(self) -> list[Expr]:
        return [constraint for level in self._levels for constraint in level]

    def push(self) -> None:
        self._translation.session.push()
        self._levels.append([])

    def pop(self, count: int = 1) -> None:
        if not 0 <= count < len(self._levels):
            raise Error(f"cannot pop {count} of {len(self._levels) - 1} levels")
        for _ in range(count):
            self._translation.session.pop()
            self._levels.pop()
            self._assumed, self._last = [], None if self._last == "unsat" else self._last

    def __enter__(self) -> Self:
        self.push()
        return self

    def __exit__(self, *exception: object) -> None:
        self.pop()

    def check(self, *assumptions: Constraints, **options: Unpack[Options]) -> Result:
        """The assumptions and the options hold for this call only."""
        options = self._changed | options
        assumed, merged = formulas(assumptions), self._options | options
        self._last, self._assumed = None, assumed
        # The incremental search writes no proofs, and has its other options from the start.
        if merged.get("proof") or merged.get("certify") or options.keys() - {"timeout", "stop"}:
            self._last = Formula(self.assertions(), assumed).check(**merged)
        else:
            nodes = [self._translation.node(assumption) for assumption in assumed]
            self._last = Result._of(self._translation.session.solve(nodes, _native.Settings(**merged)))
        return self._last

    def model(self) -> Values:
        """The solution that the last check found."""
        if self._last is None or self._last != "sat":
            raise Error("there is no model, since the last check did not answer sat")
        return self._last.values

    def unsat_core(self) -> list[Expr]:
        """Assumptions of the last check that suffice for its `unsat`. It takes one more check for each."""
        last, core = self._last, self._assumed
        if last is None or last != "unsat":
            raise Error("there is no core, since the last check did not answer unsat")
        for assumption in list(core):
            rest = [it for it in core if it is not assumption]
            core = rest if self.check(rest) == "unsat" else core
        self._last, self._assumed = last, core
        return core
