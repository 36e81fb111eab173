"""The panel's whole response in one place, stepped with the time. No I/O and no clock."""

from collections.abc import Collection, Iterable
from copy import copy

from bdapanel.core.clock import iso
from bdapanel.core.events import Event, condition_key
from bdapanel.core.link import Report
from bdapanel.core.text import span
from bdapanel.incidents.escalation import UNREACHED, Climb
from bdapanel.incidents.incident import Incident
from bdapanel.incidents.roster import Roster
from bdapanel.incidents.rules import IncidentRules, Orders
from bdapanel.incidents.timestamp import Timestamp
from bdapanel.response.conditions import GRACE_S, ConditionFollower, Findings
from bdapanel.response.impairments import Impairments
from bdapanel.response.recording import Record
from bdapanel.response.rows import LastScan, OutageRow
from bdapanel.response.tables import Loaded, Unsaved
from bdapanel.response.walk_test import WalkTest
from bdapanel.response.wording import Wording
from bdapanel.site.model import Site

DAMAGE = "damaged_record"  # this trouble stands until someone takes its call
STORE_LAST_SCAN_S = 600  # rarely, to spare the SD card. This write is also how a quiet panel finds a failed disk.


class Response:
    def __init__(self, site: Site, record: Record, started_s: float) -> None:
        self.site, self.record, self.words = site, record, Wording(site)
        self.rules = IncidentRules(spreading={"ac_loss": len(site.boosters)})
        self.book = self.rules.book
        self.impairments = Impairments(self.words, record)
        self.conditions = ConditionFollower(site, self.book, self.impairments, record)
        self.walk_test: WalkTest | None = None
        self.unsaved = Unsaved()
        self._started_s = started_s
        self._damaged: list[str] = []
        self._stored_work: dict[str, object] = {}
        self._last_scan_stored_s: float | None = None

    def load(self, loaded: Loaded, pagers: Collection[str], last_scan: LastScan | None) -> None:
        """`pagers` are the routes that format 1 would have paged. `last_scan` is finer than the journal's copy."""
        adopted = [row.as_incident(self.conditions.rank(row)) for row in loaded.orphans]
        self.book.changed |= {incident.outage.id: incident for incident in adopted}
        for merged in self.book.load([*adopted, *loaded.incidents]):
            self.unsaved.outages.pop(merged.outage.id, None)
            self.unsaved.incidents.pop(merged.id, None)
        self.rules.log.load(loaded.sent)
        self._trust_format_1(loaded.orphans, pagers)
        self.rules.recall_failing_routes()
        self.impairments.in_force += loaded.impairments
        self._damaged = loaded.damaged
        if last_run := last_scan or loaded.last_scan:
            self.conditions.last_scan = self.conditions.last_scan or last_run.at
            self.conditions.from_backup = loaded.from_backup and last_scan is None
            if not last_run.log_is_whole:
                self.rules.log.doubt()
                self._drop_restores_of_removed_boosters()

    def follow(self, events: Iterable[Event], now: Timestamp) -> None:
        for event in events:
            self.conditions.follow(event, now)
            self.unsaved.followed_seq = event.seq

    def scanned(self, at: Timestamp) -> None:
        """The boosters were being watched at that time."""
        self.conditions.last_scan = at
        if self._last_scan_stored_s is None or at.monotonic_s - self._last_scan_stored_s >= STORE_LAST_SCAN_S:
            self._last_scan_stored_s, self.unsaved.last_scan = at.monotonic_s, LastScan(at)

    def mark_if_test(self, report: Report) -> Report:
        return self.walk_test.mark(report) if self.walk_test else report

    def step(self, findings: Findings, roster: Roster, now: Timestamp) -> Orders:
        self.conditions.compare(findings, now)
        self.impairments.step(now)
        self._end_test_marks(now)
        self._fold_batteries()
        watching = findings.snapshot.settled and now.monotonic_s - self._started_s >= GRACE_S
        orders = self.rules.step(now, roster, self.holds, watching)
        for incident in orders.overdue:
            self._record_overdue(incident, now)
        for climb in orders.climbs:
            self._record_climb(climb)
        orders.troubles |= self._damage_trouble()
        self._note_changes()
        return orders

    def awaits_time(self, now: Timestamp) -> bool:
        """After a reboot, whether a notice is owed may not be known until the clock has been set."""
        return any(each.notice == "counting" and now.awaits_sync(each.began) for each in self.book.incidents.values())

    def troubles_judged(self, roster: Roster) -> list[str]:
        """Those that are absent unless a step's orders name them."""
        return [DAMAGE, UNREACHED, *(route.trouble for route in roster.routes.values())]

    def holds(self, incident: Incident) -> bool:
        return self.impairments.covers(incident.outage.booster)

    def end_walk_test(self) -> None:
        if self.walk_test:
            self.record("walk_test_end", "Walk test ended", by=self.walk_test.by)
            self.walk_test = None

    def mark_all_unsaved(self) -> None:
        self.book.changed |= {incident.outage.id: incident for incident in self.book.incidents.values()}
        self.rules.log.mark_all_changed()
        self._stored_work, self._last_scan_stored_s = {}, None
        self._note_changes()

    def _note_changes(self) -> None:
        self.unsaved.take_from(self.rules)
        for work in (*self.impairments.in_force, *self.impairments.retire()):
            if self._stored_work.get(work.id) != work:
                self.unsaved.impairments[work.id] = copy(work)
        self._stored_work = {work.id: copy(work) for work in self.impairments.in_force}

    def _trust_format_1(self, rows: Collection[OutageRow], pagers: Collection[str]) -> None:
        """It counted a queued page as told. That is believed, unless it also says that pages were not getting out."""
        if not any(row.point in (UNREACHED, "transmitter") and not row.end for row in rows):
            for row in rows:
                for subject, sent in row.paged_by_format_1().items():
                    for route in pagers:
                        self.rules.log.put(subject, route, sent)

    def _drop_restores_of_removed_boosters(self) -> None:
        """They may have failed again without its being stored, and can no longer be read."""
        watched = {None, *(booster.id for booster in self.site.boosters)}
        for incident in self.book.incidents.values():
            for route, last in list(self.rules.log.about(incident.id).items()):
                if last.says_wrong and not incident.wrong and incident.outage.booster not in watched:
                    self.rules.log.forget(incident, route)

    def _end_test_marks(self, now: Timestamp) -> None:
        """What outlasts its walk test is real, and is recorded and told again as such."""
        if self.walk_test and self.walk_test.lapsed(now.monotonic_s):
            self.end_walk_test()
        for incident in () if self.walk_test else self.book.wrong():
            if (outage := incident.outage).test:
                self.book.prove_real(incident, now)
                self.record(outage.kind, outage.text, booster=outage.booster, point=outage.point, after_test=True)

    def _fold_batteries(self) -> None:
        """A battery that runs down in a power cut is part of it, and needs no notice once that has been reported."""
        for battery in self.book.wrong():
            if battery.notice == "counting" and battery.outage.topic == ("alarm", "battery_low"):
                cut = self.book.find(condition_key("alarm", battery.outage.booster, "ac_loss"))
                if cut and cut.notice == "told" and cut.began.since_s(battery.began) == 0:
                    self.book.fold(battery)

    def _damage_trouble(self) -> dict[str, str]:
        incident = self.book.find(condition_key("trouble", None, DAMAGE))
        if incident and incident.state == "taken":
            self._damaged, self.unsaved.damage_is_known = [], True
        elif self._damaged or (incident and incident.wrong):
            return {DAMAGE: "A stored outage is damaged: a notice may be lost. Check, then take the call"}
        return {}

    def _record_overdue(self, incident: Incident, now: Timestamp) -> None:
        outage = incident.outage
        self.record(
            "notify_fire_department",
            self.words.department_notice([incident]),
            booster=outage.booster,
            point=outage.point,
            outage=outage.id,
            since=iso(incident.began.utc),
            early=now.since_s(incident.began) < incident.notify_after_s,
        )

    def _record_climb(self, climb: Climb) -> None:
        if climb.passed_over:
            text = f"{climb.passed_over} cannot be reached: calling {climb.to}"
            self.record("escalation", text, to=climb.to, reminder=climb.turn, passed_over=climb.passed_over)
        else:
            text = f"Nobody has taken the call after {span(climb.waited_s)}: calling {climb.to}"
            self.record("escalation", text, to=climb.to, reminder=climb.turn)
