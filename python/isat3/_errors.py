"""Errors and warnings, with their place."""

import re

# The readers' form, and the C preprocessor's.
_PLACE = re.compile(r"^in '(.*)' around line (\d+), char (\d+)$|^(.+?):(\d+):(\d+): (?:fatal )?error", re.MULTILINE)


def without_prefix(message: str) -> str:
    return re.sub(r"^isat3: (warning: )?", "", message, flags=re.MULTILINE)


class Error(ValueError):
    """A fault in a problem or an option. If it is in a text, `file`, `line` and `column` say where."""

    def __init__(self, message: str) -> None:
        message = without_prefix(message)
        super().__init__(message)
        found = _PLACE.search(message)
        place = [part for part in found.groups() if part is not None] if found else []
        self.file: str | None = place[0] if place else None
        self.line: int | None = int(place[1]) if place else None
        self.column: int | None = int(place[2]) if place else None


class ModelWarning(UserWarning):
    """A model is valid, but it or its verdict may not mean what its author thinks."""
