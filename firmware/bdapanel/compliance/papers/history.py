"""The packet's outages and notices, from the panel's journal."""

import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime

from reportlab.platypus import CondPageBreak

from bdapanel.compliance.calendar import local
from bdapanel.compliance.findings import sentence
from bdapanel.compliance.paper import NOT_RECORDED
from bdapanel.compliance.records.store import Record, described, title_of
from bdapanel.core.text import counted, span
from bdapanel.incidents.incident import UNWATCHED
from bdapanel.journal import events
from bdapanel.pdf import blocks
from bdapanel.pdf.blocks import Cell, Marked, Story
from bdapanel.response import history
from bdapanel.response.views import OutageView
from bdapanel.site.dates import spell
from bdapanel.site.model import Site

MOST_ROWS = 5000

_RECORD_KINDS = ("notice", "cancellation", "report")
_EVENT_TITLES = {
    "notify_fire_department": "Panel called for a notice",
    "department_told": "Fire department told",
    "overdue": "Panel reminder",
    "due_soon": "Panel reminder",
}


def _moment(site: Site, time: str) -> datetime:
    return local(site, datetime.fromisoformat(time))


def _spelt(site: Site, time: str) -> str:
    moment = _moment(site, time)
    return f"{spell(moment)} {moment:%H:%M}"


def _cut_short(found: int, what: str) -> Story:
    if found <= MOST_ROWS:
        return []
    return blocks.paragraph(f"There are more than {MOST_ROWS:,} {what}; only the latest are listed here.")


def outages_section(db: sqlite3.Connection, site: Site, since: datetime, now: datetime) -> Story:
    found = history.outages(db, since, limit=MOST_ROWS + 1)
    outages = found[-MOST_ROWS:]
    story = [CondPageBreak(160), *blocks.heading("Outages"), *_watched_since(db, site, since)]
    if not outages:
        return story + blocks.paragraph("No outage is on record for this period.")
    header = ("Began", "Where", "What", "Length", "Response", "Fire department")
    return [
        *story,
        *blocks.paragraph(" ".join(_summary(outages, now))),
        *_cut_short(len(found), "outages"),
        *blocks.table(header, [_outage_row(site, each, now) for each in outages], (18, 14, 21, 16, 14, 17)),
        *blocks.note(
            f"Times are in {site.site.timezone}. The response runs from the onset until someone took the call. "
            "A length marked ~ is not exact: the panel was off, or its clock was unverified."
        ),
    ]


def _summary(outages: list[OutageView], now: datetime) -> Iterator[str]:
    """Alarms raised on purpose, and time that nothing is known about, are kept out of the figures."""
    unwatched = [each for each in outages if each.point == UNWATCHED]
    if real := [each for each in outages if not each.test and each.point not in (UNWATCHED, history.DAMAGED)]:
        yield f"{counted(len(real), 'outage')}; the longest lasted {span(max(_length_s(each, now) for each in real))}."
    if responses := [each.response_s for each in real if each.response_s is not None]:
        yield f"The slowest response on record took {span(max(responses))}."
    if removed := sum(each.removed for each in real):
        yield f"{counted(removed, 'outage')} ended by a change to the site file, with no restore on record."
    if tests := sum(each.test for each in outages):
        yield f"Walk tests raised {counted(tests, 'alarm')}, which these figures leave out."
    if unwatched:
        length = span(sum(_length_s(each, now) for each in unwatched))
        yield f"The boosters' state is not recorded for {length} in all: the panel was off, or its record was lost."
    if damaged := sum(each.point == history.DAMAGED for each in outages):
        yield f"{counted(damaged, 'record')} cannot be read, so this list is not complete."


def outage_problems(db: sqlite3.Connection, since: datetime) -> list[str]:
    """For the packet's first page."""
    problems = []
    if ongoing := history.outages(db, since=datetime.max.replace(tzinfo=UTC)):
        problems.append(f"{counted(len(ongoing), 'outage has', 'outages have')} not ended")
    outages = history.outages(db, since, limit=MOST_ROWS)
    if untold := sum(each.overdue for each in outages):
        problems.append(
            f"no notice to the fire department is on record for {counted(untold, 'outage')} that needed one"
        )
    if damaged := sum(each.point == history.DAMAGED for each in outages):
        problems.append(f"{counted(damaged, 'record')} of an outage cannot be read")
    return problems


def _watched_since(db: sqlite3.Connection, site: Site, since: datetime) -> Story:
    """An empty list proves nothing about a time when no panel was keeping this journal."""
    first = events.find(db, events.Query(limit=1))
    if not first:
        return blocks.paragraph("No panel has written to this journal, so it says nothing about outages.")
    began = _moment(site, first[0].time)
    return blocks.paragraph(f"The panel's log begins on {spell(began)}.") if began > since else []


def _length_s(outage: OutageView, now: datetime) -> float:
    return (
        (datetime.fromisoformat(outage.until) if outage.until else now) - datetime.fromisoformat(outage.since)
    ).total_seconds()


def _outage_row(site: Site, outage: OutageView, now: datetime) -> list[Cell]:
    labels = {booster.id: booster.label for booster in site.boosters}
    if outage.point == history.DAMAGED:
        return [_spelt(site, outage.since), NOT_RECORDED, Marked(outage.text, "bad"), *[NOT_RECORDED] * 3]
    lasted = f"{'' if outage.exact else '~'}{span(_length_s(outage, now))}"
    length: Cell = lasted
    if not outage.until:
        length = Marked(f"{lasted}, not ended", "bad")
    elif outage.removed:
        length = Marked(f"{lasted}, then removed; not restored", "warn")
    department: Cell = "No notice due"
    if outage.told_at:
        department = f"Told {_spelt(site, outage.told_at)}"
    elif outage.overdue:
        department = Marked("NO NOTICE ON RECORD", "bad")
    elif outage.notify_at and not outage.until:
        department = f"Due {_spelt(site, outage.notify_at)}"
    return [
        _spelt(site, outage.since),
        labels.get(outage.booster, outage.booster) if outage.booster else "The panel",
        outage.text + (" (walk test)" if outage.test else "") + (" (planned)" if outage.planned else ""),
        length,
        NOT_RECORDED if outage.response_s is None else f"{span(outage.response_s)}\n{outage.taken_by or ''}",
        department,
    ]


def notices_section(db: sqlite3.Connection, site: Site, since: datetime, records: list[Record]) -> Story:
    query = events.Query(since=since, kinds=tuple(_EVENT_TITLES), newest_first=True, limit=MOST_ROWS + 1)
    timed = [(each.time, _EVENT_TITLES[each.kind], each.text, each.by) for each in events.find(db, query)][::-1]
    timed += [(each.since, "Planned impairment", each.notice, each.by) for each in history.impairments(db, since)]
    rows = [
        (f"{_moment(site, time):%F %T}", [_spelt(site, time), title, sentence(text), by or ""])
        for time, title, text, by in timed
    ]
    rows += [
        (str(each.date), [spell(each.date), title_of(each.kind), f"{words} (Record {each.number}.)", each.by])
        for each, words in zip(records, described(records), strict=True)
        if each.kind in _RECORD_KINDS and each.date >= since.date()
    ]
    latest = [row for _, row in sorted(rows, key=lambda each: each[0])][-MOST_ROWS:]
    table = blocks.table(("When", "Notice", "Words", "By"), latest, (18, 19, 48, 15))
    body = table if rows else blocks.paragraph("No notice is on record for this period.")
    return [*blocks.heading("Notices"), *_cut_short(len(rows), "notices"), *body]
