"""Problems in the formats that the program reads. Each keeps its text, so no other machine needs the file."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from . import _native, _scripts
from ._errors import Error, ModelWarning, without_prefix
from ._numbers import Number, exact, spell
from ._problems import Model, Problem
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import Options

FilePath = str | os.PathLike[str]
Format = Literal["hys", "smt2", "vmt", "spaceex"]
Parameters = Mapping[str, Number | str]

_FORMATS: dict[str, Format] = {".hys": "hys", ".smt2": "smt2", ".vmt": "vmt", ".xml": "spaceex"}
# The readers refuse less than this, so an endless file ends in their error.
_MOST_BYTES = 1 << 30


@dataclass(frozen=True)
class ModelFile(Model):
    """A .hys, VMT-LIB or SpaceEx model."""

    name: str
    format: Format
    text: bytes = field(repr=False)
    config: tuple[str, bytes] = field(default=("", b""), repr=False)
    property: int | None = None
    defines: tuple[tuple[str, str], ...] = ()

    def with_parameters(self, parameters: Parameters) -> ModelFile:
        """The .hys model with other values for some of its defines."""
        if parameters and self.format != "hys":
            raise Error("only a .hys model has parameters")
        defines = dict(self.defines) | {name: spell(exact(value)) for name, value in parameters.items()}
        return replace(self, defines=tuple(sorted(defines.items())))

    def _contents(self) -> object:
        return self.format, self.text, self.config[1], self.property, self.defines

    def _model(self) -> _native.Model:
        if self.format == "vmt":
            return _native.Model.vmt(self.name, self.text, self.property)
        if self.format == "spaceex":
            return _native.Model.spaceex(self.name, self.text, *self.config)
        # The extended syntax reserves more words, so it is the second choice. The reading that gets further is meant.
        errors = []
        for is_extended in (False, True):
            try:
                return _native.Model.hys(self.name, self.text, is_extended, self.defines)
            except Error as error:
                errors.append(error)
        raise max(reversed(errors), key=lambda error: (error.line or 0, error.column or 0))


@dataclass(frozen=True)
class Script(Problem):
    """An SMT-LIB script, which may have Horn clauses or dReal's differential equations. It cannot write files."""

    name: str
    text: bytes = field(repr=False)

    def check(self, **options: Unpack[Options]) -> Result:
        """Runs it all. The result is that of its last check, and the timeout applies to each."""
        return _scripts.run(self.name, self.text, options)

    def _is_system(self) -> bool:
        return False

    def _question(self, depth: int) -> _native.Question:
        return _native.Question.of_script(self.name, self.text)

    def _contents(self) -> object:
        return "smt2", self.text


def _bytes_of(path: FilePath) -> tuple[str, bytes]:
    name = os.fsencode(path).decode(errors="replace")
    with open(path, "rb") as file:
        chunks = [chunk for _, chunk in zip(range(_MOST_BYTES >> 20), iter(lambda: file.read(1 << 20), b""))]
        if file.read(1):
            raise Error(f"'{name}' is too large")
    return name, b"".join(chunks)


def _problem(
    source: tuple[str, bytes], format: Format, config: tuple[str, bytes] | None, property: int | None
) -> Problem:
    if format not in _FORMATS.values():
        raise Error(f"the format must be one of {', '.join(_FORMATS.values())}")
    if (config is not None) != (format == "spaceex"):
        raise Error("a SpaceEx model needs a configuration, and no other takes one")
    if property is not None and format != "vmt":
        raise Error("only a VMT-LIB file has properties")
    return (
        Script(*source) if format == "smt2" else ModelFile(source[0], format, source[1], config or ("", b""), property)
    )


def read(
    path: FilePath, format: Format | None = None, config: FilePath | None = None, property: int | None = None
) -> Problem:
    """Like `load`, but the text is not looked at."""
    source = _bytes_of(path)
    format = format or ("spaceex" if config else _FORMATS.get(Path(path).suffix.lower(), "hys"))
    if format == "spaceex" and config is None:
        config = Path(path).with_suffix(".cfg")
    return _problem(source, format, None if config is None else _bytes_of(config), property)


def with_parameters(problem: Problem, parameters: Parameters | None) -> Problem:
    if parameters and not isinstance(problem, ModelFile):
        raise Error("only a .hys model has parameters")
    return problem.with_parameters(parameters or {}) if isinstance(problem, ModelFile) else problem


def _examined(problem: Problem) -> Problem:
    for message in problem._model().warnings() if isinstance(problem, ModelFile) else []:
        warnings.warn(without_prefix(message), ModelWarning, stacklevel=3)
    return problem


def load(
    path: FilePath,
    format: Format | None = None,
    *,
    config: FilePath | None = None,
    property: int | None = None,
    parameters: Parameters | None = None,
) -> Problem:
    """Reads a file. Its suffix gives the format, and any other than .smt2, .vmt and .xml means .hys.

    `config` is that of a SpaceEx model, by default the .cfg beside it. `property` chooses among those of a VMT-LIB
    file, and `parameters` replace the values of defines in a .hys file.
    """
    return _examined(with_parameters(read(path, format, config, property), parameters))


def loads(
    text: str | bytes,
    format: Format = "hys",
    *,
    config: str | None = None,
    property: int | None = None,
    parameters: Parameters | None = None,
) -> Problem:
    """Like `load`, for the texts themselves."""
    source = "<string>", text.encode() if isinstance(text, str) else text
    problem = _problem(source, format, None if config is None else ("<config>", config.encode()), property)
    return _examined(with_parameters(problem, parameters))
