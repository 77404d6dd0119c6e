"""Dead code in C."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._errors import ModelWarning, without_prefix
from ._files import FilePath
from ._tables import data_frame, html_table

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

    from ._options import Options


@dataclass(frozen=True)
class Block:
    """The fields are those of `isat3 --dead-code --json`."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    function: str
    kind: str
    status: Literal["dead", "reachable", "undecided"]
    finding: bool
    excuse: str | None
    fingerprint: str
    causes: list[dict[str, Any]]
    calls: list[dict[str, Any]] | None
    inputs: dict[str, str] | None
    supplied: list[str]
    reason: str | None


class DeadCode:
    """The status of each block of a program."""

    def __init__(self, document: dict[str, Any], proof: str | None = None) -> None:
        self._document = document
        self.blocks = [Block(**{it.name: block[it.name] for it in fields(Block)}) for block in document["blocks"]]
        self.proof = proof

    @property
    def dead(self) -> list[Block]:
        """Those that the program reports: not within other dead code, and not excused otherwise."""
        return [block for block in self.blocks if block.status == "dead" and block.finding]

    @property
    def undecided(self) -> list[Block]:
        return [block for block in self.blocks if block.status == "undecided"]

    def to_json(self) -> str:
        return json.dumps(self._document)

    def to_pandas(self) -> pandas.DataFrame:
        return data_frame(self._document["blocks"], [it.name for it in fields(Block)])

    def __repr__(self) -> str:
        statuses = [block.status for block in self.blocks]
        return ", ".join(f"{statuses.count(it)} {it}" for it in ("dead", "reachable", "undecided"))

    def _repr_html_(self) -> str:
        rows = [(it.file, it.line, it.function, it.kind, it.status) for it in self.blocks if it.finding]
        return html_table(repr(self), ["file", "line", "function", "kind", "status"], rows)


@dataclass(frozen=True)
class Sources:
    files: list[str]
    flags: list[str]
    entries: list[str]
    inputs: str | None

    @classmethod
    def of(
        cls, files: Sequence[FilePath], flags: Sequence[str], entries: Sequence[str], inputs: FilePath | None
    ) -> Sources:
        if isinstance(flags, str) or isinstance(entries, str):
            raise TypeError("flags and entries are lists of strings")
        return cls([os.fspath(it) for it in files], [*flags], [*entries], None if inputs is None else os.fspath(inputs))

    def project(self) -> _native.Project:
        return _native.Project(self.files, self.flags, self.entries, self.inputs)


def dead_code(
    *files: FilePath,
    flags: Sequence[str] = (),
    entries: Sequence[str] = (),
    inputs: FilePath | None = None,
    **options: Unpack[Options],
) -> DeadCode:
    """Analyses C files as one program. After a compile_commands.json, they choose among its files.

    `flags` go to the preprocessor. Without `entries`, every external function is one. `inputs` is a file of ranges.
    """
    project = Sources.of(files, flags, entries, inputs).project()
    document, proof, reservation = project.analyse(_native.Settings(**options))
    if reservation:
        warnings.warn(without_prefix(reservation), ModelWarning, stacklevel=2)
    return DeadCode(json.loads(document), proof)
