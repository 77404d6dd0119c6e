"""The value of one variable."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ._numbers import exact, spell


@dataclass(frozen=True)
class Interval:
    """Where a value lies. An end is a `Fraction`, or infinite."""

    lower: Fraction | float
    upper: Fraction | float
    lower_strict: bool = False
    upper_strict: bool = False
    root: tuple[tuple[int, ...], int] | None = None
    """If it is known: the coefficients of its polynomial from the constant up, and its place among the roots from 1."""
    pi_times: Fraction | None = None
    """If it is known to be this multiple of pi."""

    def __float__(self) -> float:
        finite = [end for end in (self.lower, self.upper) if isinstance(end, Fraction)]
        return to_float(sum(finite, Fraction(0)) / max(len(finite), 1))

    def __contains__(self, value: float | Fraction) -> bool:
        is_above = self.lower < value if self.lower_strict else self.lower <= value
        return is_above and (value < self.upper if self.upper_strict else value <= self.upper)

    def __repr__(self) -> str:
        return f"{'[('[self.lower_strict]}{to_float(self.lower)!r}, {to_float(self.upper)!r}{'])'[self.upper_strict]}"


Value = bool | Fraction | Interval | float | str


def to_float(value: Fraction | Interval | float) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if isinstance(value, Fraction) and value > 0 else -math.inf


def interval_of(entry: dict[str, Any]) -> Interval:
    """From the JSON document."""
    lower, upper = (float(end) if end.endswith("inf") else exact(end) for end in (entry["lower"], entry["upper"]))
    root, turns = entry.get("root"), entry.get("pi_times")
    root = root and (tuple(int(exact(it)) for it in root["coefficients"]), root["index"])
    return Interval(lower, upper, entry["lower_strict"], entry["upper_strict"], root, turns and exact(turns))


def value_of(entry: dict[str, Any] | bool | str, is_confirmed: bool) -> Value:
    if not isinstance(entry, dict):
        return math.nan if entry == "NaN" else entry
    if is_confirmed and entry["exact"] is not None:
        return exact(entry["exact"])
    interval = interval_of(entry)
    return interval.lower if interval.lower == interval.upper and isinstance(interval.lower, float) else interval


def approximately(value: Value) -> bool | float | str:
    return value if isinstance(value, bool | str) else to_float(value)


def brief(value: Value) -> str:
    """What is not exact starts with a tilde."""
    if isinstance(value, bool | str):
        return str(value)
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) < 10**9:
        return spell(value)
    if isinstance(value, Interval) and f"{to_float(value.lower):.6g}" != f"{to_float(value.upper):.6g}":
        return repr(value)
    return f"~{to_float(value):.9g}"
