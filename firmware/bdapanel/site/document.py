"""Reading a TOML file into typed tables, with every mistake reported at its line."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from bdapanel.core.errors import BadInput
from bdapanel.core.text import counted
from bdapanel.core.text_files import decode, read_bytes
from bdapanel.site import syntax
from bdapanel.site.convert import Converter
from bdapanel.site.types import Mistake, Place

LIMIT_BYTES = 1024 * 1024
MOST_SHOWN = 100

T = TypeVar("T")
Checks = Callable[[T, Converter], Iterable[Mistake]]


class InvalidFile(BadInput):
    def __init__(self, path: Path, text: str, mistakes: list[Mistake]) -> None:
        self.mistakes = mistakes
        lines = _lines(text)
        found = sorted((_line_of(each.place, lines), _name(each.place), each.text) for each in mistakes)
        shown = [f"{path}:{line}: {name}: {what}" for line, name, what in found[:MOST_SHOWN]]
        super().__init__("\n".join([*shown, f"{counted(len(found), 'mistake')} in {path.name}."]))


def read_text(path: Path) -> str:
    return decode(read_bytes(path, LIMIT_BYTES), path)


def parse(text: str, path: Path, model: type[T], checks: Checks[T] = lambda *_: ()) -> T:
    converter = Converter(path.absolute().parent)
    result: T = converter.convert(syntax.tables(text, path), model)
    bad = [each.place for each in converter.mistakes]
    # A bad value has been replaced by a placeholder. Complaining about that too would report one mistake twice.
    further = [each for each in checks(result, converter) if not any(each.place[: len(p)] == p for p in bad)]
    if mistakes := converter.mistakes + further:
        raise InvalidFile(path, text, mistakes)
    return result


def _lines(text: str) -> dict[Place, int]:
    """The line of each header and key. tomllib keeps no positions."""
    lines: dict[Place, int] = {}
    counts: Counter[Place] = Counter()
    table: Place = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*(\[\[?)([\w.\s-]+)\]\]?\s*(#.*)?$", line):
            table, names = (), [name.strip() for name in header[2].split(".")]
            for depth, name in enumerate(names, 1):
                table = (*table, name)
                lines.setdefault(table, number)
                if header[1] == "[[" and depth == len(names):
                    counts[table] += 1
                if counts[table]:
                    table = (*table, counts[table] - 1)
            lines[table] = number
        elif key := re.match(r"\s*([\w.-]+)\s*=", line):
            place = (*table, *key[1].split("."))
            for depth in range(len(table) + 1, len(place)):
                lines.setdefault(place[:depth], number)
            lines[place] = number
    return lines


def _line_of(place: Place, lines: dict[Place, int]) -> int:
    return next((lines[place[:n]] for n in range(len(place), 0, -1) if place[:n] in lines), 1)


def _name(place: Place) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
