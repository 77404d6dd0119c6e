"""From the responses to an SMT-LIB script, to a result."""

from __future__ import annotations

import codecs
import math
import re
from fractions import Fraction

from . import _native
from ._errors import Error
from ._numbers import exact
from ._options import Options
from ._result import Result, Verdict, bare_document
from ._roots import root_interval
from ._values import Value

# No script can print this by chance, and what follows it is ours.
_MARK = '"isat3: the script has ended"'
_LAST_EXIT = re.compile(rb"\(\s*exit\s*\)(?:\s|;[^\n]*(?![^\n]))*\Z")
_TOKEN = re.compile(r'"(?:[^"]|"")*"|\|[^|]*\||;[^\n]*|[()]|[^\s()";|]+')
_SORT = r"(?:\w+|\(_[^()]*\))"
_DEFINITION = re.compile(rf"\(define-fun (\|[^|]*\||\S+) \(\) {_SORT} (.*?)( ; approximately\s*)?\)", re.DOTALL)
_RATIONAL = re.compile(r"(\(- )?(?:([\d.]+)|\(/ ([\d.]+) ([\d.]+)\))(?(1)\))")
_FLOAT = re.compile(r"\(fp #b([01]) #b([01]+) #b([01]+)\)")
_SPECIAL = re.compile(r"\(_ (NaN|[+-]oo|[+-]zero) \d+ \d+\)")


def _items(text: str) -> list[str]:
    """The outermost s-expressions."""
    items, depth, start = [], 0, 0
    for token in _TOKEN.finditer(text):
        start = token.start() if depth == 0 else start
        depth += (token[0] == "(") - (token[0] == ")")
        if depth == 0 and token[0][0] != ";":
            items.append(text[start : token.end()])
    return items


def _value(text: str) -> Value:
    if text in ("true", "false"):
        return text == "true"
    if text.startswith(("#b", "#x")):
        return Fraction(int("0" + text[1:], 0))
    if found := _RATIONAL.fullmatch(text):
        return exact(found[2] or f"{found[3]}/{found[4]}") * (-1 if found[1] else 1)
    if found := _SPECIAL.fullmatch(text):
        return Fraction(0) if "zero" in text else math.nan if "NaN" in text else float(found[1][0] + "inf")
    if found := _FLOAT.fullmatch(text):
        sign, exponent, digits = (int(bits, 2) for bits in found.groups())
        significand: Fraction = Fraction(digits, 2 ** len(found[3])) + (exponent > 0)
        scale: Fraction = Fraction(2) ** (max(exponent, 1) - 2 ** (len(found[2]) - 1) + 1)
        return (-significand if sign else significand) * scale
    if text.startswith("(root-obj "):
        _, polynomial, place = _items(text[1:-1])
        return root_interval(_coefficients(polynomial), int(place))
    return text


def _coefficients(polynomial: str) -> tuple[int, ...]:
    """Of a sum of whole multiples of powers of x, from the constant up."""
    found: dict[int, int] = {}
    for summand in _items(polynomial[2:-1]):
        power = re.search(r"\(\^ x (\d+)\)|x", summand)
        factor = re.search(r"(- )?(\d+)", summand.replace(power[0], "") if power else summand)
        size = int(exact(factor[2])) if factor else 1
        found[int(power[1] or 1) if power else 0] = -size if factor and factor[1] else size
    return tuple(found.get(degree, 0) for degree in range(max(found) + 1))


def _values(model: str) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for found in filter(None, map(_DEFINITION.fullmatch, _items(model[1:-1]))):
        value = _value(found[2])
        values[found[1].strip("|")] = float(value) if found[3] and isinstance(value, Fraction) else value
    return values


def run(name: str, text: bytes, options: Options) -> Result:
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = text.decode("utf-16", errors="replace").encode()
    last_exit = _LAST_EXIT.search(text, max(0, len(text) - 4096))
    extended = text[: last_exit.start() if last_exit else None] + f"\n(echo {_MARK})(get-model)".encode()
    output, failure, proof = _native.run_script(extended, _native.Settings(**options))
    if failure:
        raise Error(
            re.sub(
                r"^line (\d+) column (\d+): ", lambda it: f"in '{name}' around line {it[1]}, char {it[2]}\n", failure
            )
        )
    output, has_ended, model = output.partition(_MARK)
    responses = _items(output)
    answers = [Verdict(response) for response in responses if response in ("sat", "unsat", "unknown")]
    if not answers and has_ended:
        raise Error(f"'{name}' has no check-sat")
    # A script that was stopped has not come to its last check.
    is_stopped = not has_ended and (stop := options.get("stop")) is not None and stop()
    verdict = answers[-1] if answers and not is_stopped else Verdict.unknown
    result = Result(bare_document(verdict))
    result.output, result.answers, result.proof = output, answers, proof
    model = "".join(_items(model))
    if verdict == Verdict.sat and model.startswith("(") and not model.startswith("(error"):
        result._steps = [_values(model)]
        result._invariant = model if re.search(r"^ *\(define-fun (\|[^|]*\||\S+) \(\(", model, re.MULTILINE) else None
    return result
