"""What the response keeps in the journal, and how it reads it back. A damaged row loses that row alone."""

import sqlite3
from dataclasses import dataclass, field

import msgspec

from bdapanel.core.clock import iso
from bdapanel.incidents import tables as incident_tables
from bdapanel.incidents.tables import Changes, Stored, decode
from bdapanel.journal import marks
from bdapanel.response.rows import Impairment, LastScan, OutageRow

_CHECKED = 5000  # of the rows that are only history, the latest this many are checked for damage at start
_FOLLOWED = "outages_followed"  # the seq of the last event that the rows take into account
_LAST_SCAN = "last_scan"
_KNOWN_DAMAGE = "known_damage"  # damaged rows of the history that someone has been told of


@dataclass
class Loaded(Stored):
    orphans: list[OutageRow] = field(default_factory=list)  # live, with no incident
    impairments: list[Impairment] = field(default_factory=list)
    followed_seq: int = 0
    last_scan: LastScan | None = None
    from_backup: bool = False  # the panel may have run on for long after `last_scan`


@dataclass
class Unsaved(Changes):
    impairments: dict[str, Impairment] = field(default_factory=dict)
    followed_seq: int | None = None
    last_scan: LastScan | None = None
    damage_is_known: bool = False

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def put_back(self, older: "Unsaved") -> None:
        """A write failed, so what it held waits with whatever has changed since."""
        for name, value in vars(older).items():
            newer = getattr(self, name)
            setattr(self, name, value | newer if isinstance(value, dict) else newer or value)


def load(db: sqlite3.Connection) -> Loaded:
    loaded = Loaded(**vars(incident_tables.load(db)))
    current = {incident.outage.id for incident in loaded.incidents}
    ids = {incident.id for incident in loaded.incidents}
    known = str(marks.get(db, _KNOWN_DAMAGE, "")).split()
    for name, live, row in _rows(db):
        if row is None:
            loaded.damaged += [name] if name not in known else []
        elif live and isinstance(row, Impairment):
            loaded.impairments.append(row)
        elif live and isinstance(row, OutageRow) and row.id not in current and row.incident not in ids:
            loaded.orphans.append(row)
    seq = marks.get(db, _FOLLOWED, 0)
    loaded.followed_seq = seq if isinstance(seq, int) else 0
    loaded.last_scan = decode(marks.get(db, _LAST_SCAN, b""), LastScan)
    loaded.from_backup = bool(marks.get(db, marks.UNUSED_COPY, 0))
    return loaded


def save(db: sqlite3.Connection, unsaved: Unsaved) -> None:
    incident_tables.save(db, unsaved)
    for outage_id, incident in unsaved.outages.items():
        latest = unsaved.incidents.get(incident.id)
        is_latest = latest is not None and latest.outage.id == outage_id
        superseded = incident.state == "settling" and not is_latest
        _upsert(db, "outage", OutageRow.of(incident, superseded=superseded), live=is_latest)
    for work in unsaved.impairments.values():
        _upsert(db, "impairment", work, live=work.end is None)
    if unsaved.followed_seq:
        marks.put(db, _FOLLOWED, unsaved.followed_seq)
    if unsaved.last_scan:
        marks.put(db, _LAST_SCAN, msgspec.json.encode(unsaved.last_scan))
        if marks.get(db, marks.UNUSED_COPY, 0):
            marks.put(db, marks.UNUSED_COPY, 0)
    if unsaved.damage_is_known:
        incident_tables.delete_damaged(db)
        marks.put(db, _KNOWN_DAMAGE, " ".join(name for name, _, row in _rows(db) if row is None))


def _rows(db: sqlite3.Connection) -> list[tuple[str, bool, OutageRow | Impairment | None]]:
    """In the order they were made, since a wrong clock may have dated them out of order."""
    kinds: dict[str, type[OutageRow | Impairment]] = {"outage": OutageRow, "impairment": Impairment}
    return [
        (f"{table}:{rowid}", bool(live), decode(body, kind))
        for table, kind in kinds.items()
        for rowid, live, body in db.execute(
            f"SELECT rowid, live, CAST(body AS BLOB) FROM {table}"
            f" WHERE live OR rowid > (SELECT max(rowid) FROM {table}) - ? ORDER BY rowid",
            (_CHECKED,),
        )
    ]


def _upsert(db: sqlite3.Connection, table: str, row: OutageRow | Impairment, live: bool) -> None:
    db.execute(
        f"INSERT INTO {table} VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET"
        " since = excluded.since, until = excluded.until, live = excluded.live, body = excluded.body",
        (row.id, iso(row.onset.utc), iso(row.end.utc) if row.end else None, live, msgspec.json.encode(row).decode()),
    )
