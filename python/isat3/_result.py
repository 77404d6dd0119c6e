"""Verdicts, with their solutions and traces."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import Error, ModelWarning, without_prefix
from ._expr import Declaration, Expr, Variable, postorder
from ._tables import data_frame, html_table
from ._values import Interval, Value, approximately, brief, interval_of, value_of

if TYPE_CHECKING:
    import pandas

Document = dict[str, Any]


class Verdict(str, Enum):
    sat = "sat"
    unsat = "unsat"
    safe = "safe"
    unsafe = "unsafe"
    candidate = "candidate"
    unknown = "unknown"

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


sat, unsat, safe, unsafe, candidate, unknown = Verdict

# The word of the JSON document, with the least code that it has.
_WORDS = {
    unknown: ("UNKNOWN", 1), unsat: ("UNSATISFIABLE", 2), sat: ("SATISFIABLE", 3),
    candidate: ("CANDIDATE SOLUTION", 6), safe: ("SAFE", 7), unsafe: ("UNSAFE", 8),
}  # fmt: skip


def bare_document(verdict: Verdict) -> Document:
    word, code = _WORDS[verdict]
    return {
        "format_version": 1, "verdict": word, "code": code, "text": word, "depth": None, "open_depths": [],
        "warning": None, "statistics": {}, "steps": [],
    }  # fmt: skip


def _name(variable: Variable | str) -> str:
    if not isinstance(variable, Variable | str):
        raise TypeError(f"expected a variable or its name, not {variable!r}")
    return variable.name if isinstance(variable, Variable) else variable


class Values(Mapping[str, Value]):
    """The values at one step, by variable or by name."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = values

    def __getitem__(self, variable: Variable | str) -> Value:
        return self._values[_name(variable)]

    def eval(self, expression: Expr) -> Value:
        """It is a `float` or a `bool` of no certainty if a variable in it has no exact value."""
        from ._problems import solve

        variables = [it for it in postorder([expression]) if isinstance(it, Variable)]
        given = {it: self[it] for it in variables}
        points = {it: value if isinstance(value, bool | Fraction) else float(value) for it, value in given.items()}
        name = "value" + "'" * max((len(it.name) for it in variables), default=0)
        answer = Variable(Declaration(name, expression.sort, None, None, False))
        result = solve([it == point for it, point in points.items()], answer == expression, timeout=60)
        if result != sat:
            raise Error(f"{expression!r} has no value here")
        value = result.values[answer]
        return approximately(value) if any(isinstance(it, float) for it in points.values()) else value

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return "[" + ", ".join(f"{name} = {brief(value)}" for name, value in self._values.items()) + "]"


@dataclass(frozen=True)
class Picture:
    """A notebook shows it."""

    svg: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


class Result:
    """It compares equal to its verdict, as in `result == sat`."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.verdict: Verdict = next(it for it, (word, _) in _WORDS.items() if word == document["verdict"])
        self.depth: int | None = document["depth"]
        """For a system: the number of transitions of the trace, or else the last depth that was worked on."""
        self.open_depths: list[int] = document["open_depths"]
        """Those that were searched, and neither refuted nor confirmed."""
        self.statistics: dict[str, int] = document["statistics"]
        self.warning: str | None = document["warning"]
        """Why the verdict may not mean what it seems to, or why it is `unknown`."""
        self.proof: str | None = None
        """With the option `proof`: the text for `isat3 --check-proof`."""
        self.output: str | None = None
        """All that a script has printed."""
        self.answers: list[Verdict] = [self.verdict]
        """The verdicts of all the checks of a script."""
        self._steps: list[dict[str, Value]] | None = None
        self._outcome: _native.Outcome | None = None
        # These three are made when they are asked for, or when the outcome must be left behind.
        self._invariant: str | None = None
        self._picture: str | None = None
        self._samples: list[tuple[int, float, list[float]]] | None = None

    @classmethod
    def _of(cls, outcome: _native.Outcome) -> Result:
        document = json.loads(outcome.json())
        remarks = [without_prefix(it) for it in (document["warning"], outcome.reservation()) if it]
        result = cls(document | {"warning": "; ".join(remarks) or None})
        result._outcome, result.proof = outcome, outcome.proof()
        if result.warning:
            warnings.warn(result.warning, ModelWarning, stacklevel=3)
        return result

    def __getstate__(self) -> dict[str, Any]:
        if self._outcome is None:
            return self.__dict__
        made = {"_invariant": self.invariant, "_picture": self.plot().svg, "_samples": self._outcome.samples()}
        return self.__dict__ | made | {"_outcome": None}

    def __eq__(self, other: object) -> bool:
        return self.verdict == Verdict(other) if isinstance(other, str) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.verdict)

    def __bool__(self) -> bool:
        raise TypeError("a result has no truth value, since it may be unknown; compare it with sat or unsat")

    @property
    def trace(self) -> list[dict[str, Value]]:
        """The values at each step, by name. A formula's solution is one step, and most verdicts have none."""
        if self._steps is None:
            is_confirmed, steps = self.verdict != candidate, self._document["steps"]
            self._steps = [{name: value_of(entry, is_confirmed) for name, entry in step.items()} for step in steps]
        return self._steps

    @property
    def values(self) -> Values:
        """A formula's solution, or the last state of a trace."""
        if not self.trace and self.verdict not in (sat, unsafe, candidate):
            raise Error(f"there are no values, since the verdict is {self.verdict}")
        return Values(self.trace[-1] if self.trace else {})

    def __getitem__(self, key: Expr | str) -> Any:
        """The value of a variable or an expression or, in a trace, the list of them."""
        steps = [*map(Values, self.trace[:-1]), self.values]
        values = [step[key] if isinstance(key, Variable | str) else step.eval(key) for step in steps]
        return values[-1] if self.depth is None else values

    def interval(self, variable: Variable | str, step: int = -1) -> Interval:
        """What the program prints for a number. `str(result)` says what is proved of it."""
        entry = self._document["steps"][step][_name(variable)] if self._document["steps"] else None
        if not isinstance(entry, dict):
            raise Error(f"there is no interval for '{_name(variable)}'")
        return interval_of(entry)

    @property
    def invariant(self) -> str | None:
        """With `safe`: the invariant in .hys or, if that cannot express it, in SMT-LIB."""
        return self._invariant if self._outcome is None else self._outcome.invariant()

    def to_json(self) -> str:
        """As `isat3 --json` prints it."""
        return json.dumps(self._document)

    def to_pandas(self, *, exact: bool = False, flows: bool = False) -> pandas.DataFrame:
        """A row for each step, in floats unless `exact`. With `flows`, rows by time, which follow the curves too."""
        samples = (self._samples if self._outcome is None else self._outcome.samples()) if flows else None
        if samples:
            table = data_frame([values for _, _, values in samples], list(self.trace[0]))
            return table.set_axis([time for _, time, _ in samples]).rename_axis("t")
        rows = [{name: it if exact else approximately(it) for name, it in step.items()} for step in self.trace]
        return data_frame(rows).rename_axis("step")

    def plot(self, x: Variable | str | None = None, y: Variable | str | None = None) -> Picture:
        """Each variable over time or, given two, a phase portrait with the target."""
        if (x is None) != (y is None):
            raise Error("a phase portrait needs two variables")
        axes = None if x is None or y is None else (_name(x), _name(y))
        if self._outcome is not None:
            return Picture(self._outcome.picture(axes))
        if self._picture is None or axes:
            raise Error("this picture needs the model, which a script's or a stored result lacks; use to_pandas")
        return Picture(self._picture)

    def __str__(self) -> str:
        depth = "" if self.depth is None or self.verdict == safe else f" at depth {self.depth}"
        return f"{self._document['text']}{depth}"

    def __repr__(self) -> str:
        if self.depth is None:
            return f"{self.verdict} {self.values!r}" if self.trace else str(self.verdict)
        return str(self.verdict) if self.verdict == safe else f"{self.verdict} at depth {self.depth}"

    def _repr_html_(self) -> str:
        if self.depth is None:
            rows = [(name, brief(value)) for step in self.trace for name, value in step.items()]
            return html_table(str(self), ["variable", "value"], rows)
        steps = [[place, *map(brief, step.values())] for place, step in enumerate(self.trace)]
        return html_table(str(self), ["step", *(self.trace[0] if self.trace else [])], steps)
