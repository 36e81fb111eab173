"""Single values kept in the journal."""

import sqlite3
from typing import Any, TypeVar

import msgspec

from bdapanel.journal import rows

T = TypeVar("T")

DELIVERED = "delivered"  # the broker has acknowledged every event up to this seq
UNUSED_COPY = "unused_copy"  # no panel has run on this backup yet, so what followed it is not on record
COPY = "copy"  # the file began as a backup, so the panel may have used numbers beyond its last


def get(db: sqlite3.Connection, name: str, default: Any) -> Any:
    """A value of another type than the default's is damaged, and counts as missing."""
    for (value,) in rows.select(db, "SELECT value FROM mark WHERE name = ?", name):
        if default is None or type(value) is type(default):
            return value
        rows.note_damage("mark", name, value)
    return default


def get_json(db: sqlite3.Connection, name: str, kind: type[T]) -> T:
    """A list or a dictionary, which is empty if the mark is missing or damaged."""
    if (value := get(db, name, None)) is not None:
        try:
            return msgspec.json.decode(value, type=kind)
        except rows.UNREADABLE:
            rows.note_damage("mark", name, value)
    return kind()


def put(db: sqlite3.Connection, name: str, value: int | str | bytes) -> None:
    db.execute("INSERT OR REPLACE INTO mark VALUES (?, ?)", (name, value))
