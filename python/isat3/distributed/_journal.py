"""The file of a batch's results: one JSON object on each line, appended as it comes."""

from __future__ import annotations

import json
import os
from typing import Any

from .._errors import Error
from .._files import FilePath

Line = dict[str, Any]

_VERSION = 1
_START = b'{"format_version": '
_KEYS = {"format_version", "version", "name", "parameters", "problem", "options", "seconds", "result", "error"}


class Journal:
    def __init__(self, path: FilePath | None) -> None:
        self._path = path
        self.lines: dict[str, list[Line]] = {}
        """The earlier lines, by the digest of their problem."""
        self._latest: dict[str, Line] = {}
        if path is not None:
            with open(path, "a+b") as file:
                file.seek(0)
                for number, text in enumerate(file, 1):
                    line = self._read(text, number)
                    if line is not None:
                        self.lines.setdefault(line["problem"], []).append(line)
                        self._latest[json.dumps([line["name"], line["parameters"]])] = line
                if file.tell() and not text.endswith(b"\n"):
                    file.write(b"\n")

    def latest(self, name: str, parameters: dict[str, str]) -> Line | None:
        """Among the earlier lines."""
        return self._latest.get(json.dumps([name, parameters]))

    def _read(self, text: bytes, number: int) -> Line | None:
        text = text.removeprefix(b"\xef\xbb\xbf").strip()
        try:
            line = json.loads(text)
        except (ValueError, RecursionError):
            # A run that was killed may have left half a line.
            if text.startswith(_START) or _START.startswith(text):
                return None
            line = None
        if isinstance(line, dict) and line.keys() >= _KEYS and line["format_version"] == _VERSION:
            return line
        name = os.fspath(self._path or "")
        raise Error(f"in '{name}' around line {number}, char 1\nthis is not a result of a batch, in version {_VERSION}")

    def append(self, line: Line) -> None:
        if self._path is not None:
            with open(self._path, "a", encoding="utf-8") as file:
                file.write(json.dumps({"format_version": _VERSION} | line) + "\n")
