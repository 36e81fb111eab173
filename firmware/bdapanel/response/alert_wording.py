"""What a phone or a network operations centre gets. The title and the first line must do alone on a lock screen."""

from collections.abc import Callable, Iterator, Sequence

from bdapanel.core.clock import iso
from bdapanel.core.radio import EFFECTS_WORST_FIRST, RADIO_EFFECT, RADIO_OK, judge_effect, radio_effect, site_effect
from bdapanel.core.state import WORST_FIRST, BoosterState, Snapshot
from bdapanel.core.text import span
from bdapanel.incidents.incident import Incident
from bdapanel.incidents.messages import Message
from bdapanel.incidents.timestamp import Timestamp
from bdapanel.response.duties import clock_is_running
from bdapanel.response.response import Response
from bdapanel.response.wording import NOW_IN_ALARM, earliest, uncovered_an_alarm, worst
from bdapanel.routes.alert import Alert, alert_for
from bdapanel.routes.inform import Inform, Notification

MOST_LISTED = 8

_HEADS = {
    "unanswered": "UNANSWERED",
    "restored": "RESTORED",
    "removed": "NO LONGER WATCHED",
    "past": "EARLIER OUTAGE",
    "notice": "NOTIFY FIRE DEPT",
    "told": "FIRE DEPT TOLD",
    "test": "TEST MESSAGE",
}
_NOTIFICATIONS: dict[str, Notification] = {
    "removed": "removed",
    "past": "earlier",
    "notice": "notify_fire_department",
    "told": "department_told",
    "heartbeat": "heartbeat",
    "test": "test",
}


class AlertWording:
    def __init__(self, response: Response, snapshot: Callable[[], Snapshot], now: Callable[[], Timestamp]) -> None:
        self._book, self._words, self._site = response.book, response.words, response.site
        self._snapshot, self._now = snapshot, now

    def alert(self, message: Message) -> Alert:
        now, incidents = self._now(), self._words.with_those_told(message, message.incidents)
        lines = [
            *self._cause(message, incidents, now),
            *self._battery(incidents),
            *self._elsewhere(incidents),
            *self._department(now),
            *filter(None, [self._site.site.address, self._site.alerts.link]),
        ]
        return alert_for(message, self._title(message, incidents), "\n".join(lines), self._site.site.id)

    def informs(self, message: Message) -> list[Inform]:
        """One for each incident, so that the receiver can match a restore to its alarm. The rest speak for many."""
        one_each = message.news in ("failed", "restored", "removed")
        groups = [[incident] for incident in message.incidents] if one_each else [list(message.incidents)]
        return [self._inform(message, group) for group in groups]

    def _inform(self, message: Message, group: list[Incident]) -> Inform:
        now, first = self._now(), group[0].outage if group else None
        notification = _NOTIFICATIONS.get(message.news)
        if notification is None and first and first.kind == "alarm":
            notification = "alarm" if message.news == "failed" else "restore"
        elif notification is None:
            notification = "trouble" if message.news == "failed" else "trouble_clear"
        return Inform(
            notification=notification,
            site=self._site.site.id,
            name=self._site.site.name,
            effect=self._effect(message, group),
            standing_count=len(self._book.wrong()),
            text=next(self._cause(message, group, now)),
            condition=first.key if first else "",
            booster=(first and first.booster) or "",
            point=first.point if first else "",
            place=self._place(group) if group else "",
            since=iso(first.onset.utc) if first else "",
            test=bool(first and first.test),
        )

    def _title(self, message: Message, incidents: Sequence[Incident]) -> str:
        effect = self._effect(message, incidents)
        head = NOW_IN_ALARM if uncovered_an_alarm(message, self._book) else _head(message, effect)
        if message.news in ("past", "test"):
            effect = f"now {effect}"
        named = any(incident.outage.booster for incident in incidents) and message.news != "past"
        place = self._place(incidents) if named else None
        title = f"{self._site.site.name}: {', '.join(filter(None, [head, effect, place]))}"
        return f"TEST: {title}" if incidents and all(incident.outage.test for incident in incidents) else title

    def _cause(self, message: Message, incidents: Sequence[Incident], now: Timestamp) -> Iterator[str]:
        words = self._words
        if not incidents:
            yield f"Alerts reach you by this route. {self._wrong_now()}"
            return
        if message.news == "notice":
            yield words.department_notice(incidents)
            return
        group, more = worst(incidents)
        outage, what = group[0].outage, words.what(group) + (f", and {more} more" if more else "")
        since = words.short_time(earliest([incident.outage.onset for incident in group], now), now)
        if message.news == "told" and (told := group[0].told):
            yield f"{told.by} told the fire department at {words.short_time(told.at, now)}: {what}."
        elif message.news == "removed":
            yield f"{what}, since {since}. It has left the site file, and was not seen restored."
        elif outage.end and message.news != "failed":
            where = f" at {words.where(group)}" if message.news == "past" and outage.booster else ""
            lasted = span(outage.end.since_s(outage.onset))
            yield f"{what}{where}, from {since} to {words.short_time(outage.end, now)} ({lasted})."
        else:
            yield f"{what}, since {since}."
        if message.news == "unanswered":
            yield f"Nobody has taken the call for {span(now.since_s(outage.onset))}."
        elif message.news == "failed" and outage.taken:
            yield f"{outage.taken.by} has taken the call."
        elif message.news == "failed" and message.repeating:
            yield "It keeps returning. Its restore will wait until it has stayed normal."
        elif message.news == "restored" and message.still_wrong:
            yield f"Not yet restored at {words.where(message.still_wrong)}."
        if outage.test:
            yield "A technician is doing a walk test."

    def _wrong_now(self) -> str:
        wrong = [each for each in self._book.wrong() if not each.outage.point.startswith("route_")]
        return f"Wrong now: {self._words.summary(wrong)}." if wrong else "There is no alarm now."

    def _effect(self, message: Message, incidents: Sequence[Incident]) -> str:
        """The snapshot trails the events, so an alarm counts for at least what it alone would mean."""
        boosters = self._boosters(incidents) if message.news != "past" else []
        effects = [site_effect(boosters or self._snapshot().boosters)]
        if message.news == "removed":
            effects.append(RADIO_EFFECT["unknown"])
        for incident in incidents if message.news in ("failed", "unanswered") else ():
            if incident.outage.kind == "wiring_fault" and incident.outage.booster:
                effects.append(judge_effect("trouble", {incident.outage.point: "unknown"}))
            elif incident.outage.booster:
                effects.append(RADIO_EFFECT[WORST_FIRST[incident.rank]])
        return min(effects, key=EFFECTS_WORST_FIRST.index)

    def _boosters(self, incidents: Sequence[Incident]) -> list[BoosterState]:
        names = {incident.outage.booster for incident in incidents}
        return [booster for booster in self._snapshot().boosters if booster.id in names]

    def _place(self, incidents: Sequence[Incident]) -> str:
        """The area without radio matters more than the cabinet's place."""
        boosters, where = self._boosters(incidents), self._words.where(incidents)
        return f"{boosters[0].covers} ({where})" if len(boosters) == 1 and boosters[0].covers else where

    def _battery(self, incidents: Sequence[Incident]) -> Iterator[str]:
        boosters = self._boosters(incidents)
        if len(boosters) > 1:
            yield f"At {_listed([booster.covers or booster.label for booster in boosters])}."
        batteries = [booster.battery for booster in boosters if booster.battery]
        if left := [each.estimated_left_s for each in batteries if each.estimated_left_s is not None]:
            yield f"Battery: about {span(min(left))} left{' at the lowest' if len(left) > 1 else ''} (an estimate)."

    def _elsewhere(self, incidents: Sequence[Incident]) -> Iterator[str]:
        named = {booster.id for booster in self._boosters(incidents)}
        others = [each for each in self._snapshot().boosters if each.id not in named and radio_effect(each) != RADIO_OK]
        if others:
            yield f"Also: {_listed([f'{radio_effect(each)} at {each.covers or each.label}' for each in others])}."

    def _department(self, now: Timestamp) -> Iterator[str]:
        phone = self._site.site.fire_department_phone
        call = f" Their number is {phone}." if phone else ""
        running = [each for each in self._book.incidents.values() if clock_is_running(each)]
        if self._book.overdue():
            yield f"The fire department must be told now.{call}"
        elif running:
            left_s = min(each.notify_after_s - now.since_s(each.began) for each in running)
            due = self._words.short_time(now.at(now.monotonic_s + left_s), now)
            yield f"The fire department must be told at {due}, unless it is mended by then.{call}"


def _head(message: Message, effect: str) -> str | None:
    """At a glance, bad news must not read as good: neither RADIO OK nor RESTORED stands alone while it would."""
    if message.news == "failed" and message.incidents[0].outage.booster is None:
        return "PANEL TROUBLE"
    if message.news == "failed" and effect == RADIO_OK:
        return "FAULT"
    if message.news == "restored" and effect != RADIO_OK:
        return "PARTLY RESTORED"
    return _HEADS.get(message.news)


def _listed(names: Sequence[str]) -> str:
    more = f", and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return "; ".join(names[:MOST_LISTED]) + more
