"""Whole problems. They are plain data, so they can be sent to another machine."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING

from . import _native
from ._expr import Constraints, Expr, flatten
from ._functions import And
from ._result import Result
from ._translation import Translation

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import Options


class Problem(ABC):
    """A `Formula`, a `System`, or what `load` returns."""

    @abstractmethod
    def check(self, **options: Unpack[Options]) -> Result: ...

    @abstractmethod
    def _is_system(self) -> bool: ...

    @abstractmethod
    def _question(self, depth: int) -> _native.Question:
        """For a system, whether it has a trace of exactly this depth."""

    @abstractmethod
    def _contents(self) -> object:
        """Nested tuples and lists of all that decides the answer."""

    def _digest(self) -> str:
        digest, pending = hashlib.sha256(), [self._contents()]
        while pending:
            part = pending.pop()
            if isinstance(part, Expr):
                part = flatten(part)
            if isinstance(part, tuple | list):
                pending.extend(part)
                part = len(part)
            elif isinstance(part, Fraction):
                part = f"{part.numerator:x}/{part.denominator:x}"
            data = part if isinstance(part, bytes) else repr(part).encode()
            digest.update(b"%d:%b" % (len(data), data))
        return digest.hexdigest()


class Model(Problem):
    """A single formula or a transition system."""

    @abstractmethod
    def _model(self) -> _native.Model: ...

    def check(self, **options: Unpack[Options]) -> Result:
        return Result._of(self._model().solve(_native.Settings(**options)))

    def _is_system(self) -> bool:
        return self._model().is_system()

    def _question(self, depth: int) -> _native.Question:
        return self._model().question(depth)


class Formula(Model):
    """The conjunction of some constraints."""

    def __init__(self, *constraints: Constraints) -> None:
        self._formula = And(*constraints)

    def __repr__(self) -> str:
        return f"Formula({self._formula!r})"

    def _contents(self) -> object:
        return "formula", self._formula

    def _model(self) -> _native.Model:
        translation = Translation(_native.Settings())
        return translation.session.formula(translation.node(self._formula))


def solve(*constraints: Constraints | Problem, **options: Unpack[Options]) -> Result:
    """Decides the conjunction of the constraints, or one problem."""
    if len(constraints) == 1 and isinstance(constraints[0], Problem):
        return constraints[0].check(**options)
    return Formula(*constraints).check(**options)  # type: ignore[arg-type]


def prove(claim: Constraints, **options: Unpack[Options]) -> Result:
    """Looks for a counterexample, so `unsat` means that the claim holds throughout the ranges."""
    return solve(~And(claim), **options)
