"""Keeping the incidents in step with the panel's conditions, also across the times when nobody was listening."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass

from bdapanel.alarms.inputs import watched_inputs
from bdapanel.core.clock import iso
from bdapanel.core.events import ENDED_BY, Event, condition_key
from bdapanel.core.state import WORST_FIRST, Condition, Snapshot
from bdapanel.core.text import span
from bdapanel.incidents.book import IncidentBook
from bdapanel.incidents.incident import UNWATCHED, Incident, Outage
from bdapanel.incidents.timestamp import Timestamp
from bdapanel.response.impairments import Impairments
from bdapanel.response.recording import Record
from bdapanel.response.walk_test import TEST_SUFFIX
from bdapanel.site.layout import PANEL
from bdapanel.site.model import Site
from bdapanel.site.rules import notify_after_s
from bdapanel.site.wiring import layout_of

ORDINARY_RESTART_S = 10  # a longer gap in the scans is an outage
GRACE_S = 2  # for the state to catch up with the events
RETURN_S = 20  # for the services to raise a trouble again after a start

_NOT_RUNNING = "Panel was not running, boosters unwatched"
_SINCE_BACKUP = "Panel put back from a backup, no record of boosters"
_BEGUN_BY = {end: start for start, end in ENDED_BY.items()}
FOLLOWED_KINDS = (*ENDED_BY, *_BEGUN_BY, "start", "stall")


@dataclass(frozen=True)
class Findings:
    """How things stand now."""

    snapshot: Snapshot
    conditions: Collection[Condition]  # the annunciator's and the services' own
    unjudged: Collection[str] = ()  # troubles that a part has yet to judge
    unclaimed: Collection[str] = ()  # troubles of the last run that no part has spoken of since


class ConditionFollower:
    def __init__(self, site: Site, book: IncidentBook, impairments: Impairments, record: Record) -> None:
        self.last_scan: Timestamp | None = None
        self.from_backup = False  # whether the last scan before this start is known only from a backup
        self._book, self._impairments, self._record = book, impairments, record
        self._notify_after_s = float(notify_after_s(site))
        watched = watched_inputs(layout_of(site), site.timing.debounce, site.timing.chatter_limit)
        self._severities = {(each.booster, each.point): each.severity for each in watched.values()}
        self._unwatched_since: Timestamp | None = None  # if the panel was dead before this start
        self._found_at_start: list[str] = []  # keys of new conditions, which may be old ones under a new name
        self._missing_since_s: dict[str, float] = {}  # by key: open, yet no longer to be seen

    def follow(self, event: Event, now: Timestamp) -> None:
        kind, at = _BEGUN_BY.get(event.kind, event.kind), Timestamp.of(event)
        at_start = bool(event.data.get("at_start"))
        if kind == "start" and self.last_scan and at.boot_id == now.boot_id:
            self._unwatched_since = self._note_unwatched(event.id, self.last_scan, at, self.from_backup)
        elif kind == "stall":
            self._note_unwatched(event.id, at.at(at.monotonic_s - event.data["seconds"]), at)
        elif kind not in ENDED_BY or event.point is None:
            return
        elif kind != event.kind:
            self._book.restore(condition_key(kind, event.booster, event.point), at, unseen=at_start)
        else:
            outage = Outage(
                id=event.id,
                kind=kind,
                booster=event.booster,
                point=event.point,
                text=event.text.removesuffix(TEST_SUFFIX),
                onset=at,
                onset_unseen=at_start,
                planned=self._impairments.covers(event.booster),
                test=bool(event.data.get("test")),
            )
            known = self._book.find(outage.key)
            if at_start and not known:
                self._found_at_start.append(outage.key)
            elif kind == "alarm" and known and not at_start and not event.data.get("after_test"):
                self._end_if_earlier(known, at)
            # It may have begun at any time while the panel was dead.
            self._fail(outage, began=self._unwatched_since if at_start and outage.is_failure else None)

    def compare(self, findings: Findings, now: Timestamp) -> None:
        """Make up for events that were lost, or that nobody was running to record."""
        for condition in findings.conditions:
            self._adopt(condition, now)
        present = {condition.key for condition in findings.conditions}
        missing = [each for each in self._book.wrong() if each.outage.key not in present]
        gone = [each for each in missing if self._is_gone(each.outage, findings)]
        self._missing_since_s = {
            each.outage.key: self._missing_since_s.get(each.outage.key, now.monotonic_s) for each in gone
        }
        for incident in gone:
            outage = incident.outage
            by_services = outage.booster is None and not self._is_watched(outage)
            if now.monotonic_s - self._missing_since_s[outage.key] >= (RETURN_S if by_services else GRACE_S):
                self._end_unseen(incident, findings, now)

    def rank(self, outage: Outage) -> int:
        if outage.booster is None:
            return WORST_FIRST.index("unknown") if outage.is_unwatched_time else len(WORST_FIRST)
        severity = self._severities.get((outage.booster, outage.point)) if outage.kind == "alarm" else None
        return WORST_FIRST.index(severity or "unknown")

    def _fail(self, outage: Outage, began: Timestamp | None = None) -> None:
        after_s = self._notify_after_s if outage.is_failure else None
        self._book.fail(outage, rank=self.rank(outage), notify_after_s=after_s, began=began)

    def _end_if_earlier(self, known: Incident, alarm_at: Timestamp) -> None:
        """A contact that goes into alarm was normal before it, even if no restore was heard."""
        if known.wrong and alarm_at.since_s(known.outage.onset) > GRACE_S:
            self._book.restore(known.outage.key, alarm_at, unseen=True)

    def _note_unwatched(
        self, id: str, since: Timestamp, until: Timestamp, from_backup: bool = False
    ) -> Timestamp | None:
        """Returns `since` if the gap was an outage."""
        seconds = until.since_s(since)
        if seconds < ORDINARY_RESTART_S and until.measures(since):
            return None
        text = _SINCE_BACKUP if from_backup else _NOT_RUNNING
        outage = Outage(
            id=id,
            kind="trouble",
            booster=None,
            point=UNWATCHED,
            text=text,
            onset=since,
            onset_unseen=since.boot_id != until.boot_id,  # the disk's note of the last scan is up to 10 minutes old
            planned=self._impairments.covers(None),
        )
        self._fail(outage)
        self._book.restore(outage.key, until)
        exact = until.measures(since) and not from_backup
        said = f"{text} for {'about' if until.measures(since) else 'at least'} {span(seconds)}"
        self._record("unwatched", said, since=iso(since.utc), seconds=round(seconds), exact=exact, outage=id)
        return since

    def _adopt(self, condition: Condition, now: Timestamp) -> None:
        """With storage failed, what is wrong now is all that is known of the time before this start."""
        known = self._book.find(condition.key)
        if known and known.wrong:
            return
        onset = now.at(condition.since_monotonic_s)
        # The state trails the events, so it may still list what has just ended.
        if known is None or onset.since_s(known.outage.end or now) > 0.001:
            id = hashlib.sha256(f"{condition.key} {onset.boot_id} {onset.monotonic_s}".encode()).hexdigest()[:32]
            self._fail(
                Outage(
                    id=id,
                    kind=condition.kind,
                    booster=condition.booster,
                    point=condition.point,
                    text=condition.text,
                    onset=onset,
                    planned=self._impairments.covers(condition.booster),
                )
            )

    def _is_watched(self, outage: Outage) -> bool:
        """Whether the annunciator reads it, under the present site file."""
        return (outage.booster, outage.point) in self._severities

    def _is_gone(self, outage: Outage, findings: Findings) -> bool:
        """Whether its absence from the conditions means anything: an input that cannot be read proves nothing."""
        snapshot = findings.snapshot
        if not snapshot.settled or (outage.booster is None and outage.point in findings.unjudged):
            return False
        if outage.kind == "trouble" or not self._is_watched(outage):
            return True
        boosters = {booster.id: booster.points for booster in snapshot.boosters}
        points = boosters.get(outage.booster, {}) if outage.booster else snapshot.points
        reading = points.get(outage.point, "normal" if outage.point in snapshot.contacts else "unknown")
        if outage.kind == "alarm":
            return reading == "normal"
        card_fault = any(each.booster == outage.booster and each.point == "card" for each in snapshot.conditions)
        return reading != "unknown" and not card_fault

    def _end_unseen(self, incident: Incident, findings: Findings, now: Timestamp) -> None:
        outage = incident.outage
        place = {"booster": outage.booster, "point": outage.point}
        own_trouble = outage.kind == "trouble" and outage.booster is None
        if self._is_watched(outage) or (own_trouble and outage.point not in findings.unclaimed):
            self._book.restore(outage.key, now, unseen=True)
            self._record(ENDED_BY[outage.kind], outage.text, at_start=True, **place)
            return
        if successor := self._successor(outage):
            self._book.hand_over(incident, successor, now)
        else:
            self._book.remove(outage.key, now)
        if own_trouble:  # subscribers have always seen every trouble cleared
            self._record("trouble_clear", f"No longer checked: {outage.text}", at_start=True, removed=True, **place)
        else:
            text = f"No longer watched, and not seen restored: {outage.text} at {outage.booster or PANEL}"
            self._record("removed", text, condition=outage.kind, **place)

    def _successor(self, outage: Outage) -> Incident | None:
        """The same fault found at this start on another booster, which is what a renamed booster looks like."""
        for key in self._found_at_start:
            found = self._book.find(key)
            if found and found.wrong and (found.outage.kind, found.outage.point) == (outage.kind, outage.point):
                self._found_at_start.remove(key)
                return found
        return None
