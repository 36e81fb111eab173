"""The whole panel's logic: readings and the time in, lamps, relays and events out.

A scan in which nothing changed does next to no work, so the cost follows the changes and not the boosters.
"""

from collections.abc import Mapping, Set
from math import inf

from bdapanel.alarms.batteries import Batteries
from bdapanel.alarms.battery import BatteryMemory
from bdapanel.alarms.booster import BoosterMachine
from bdapanel.alarms.buttons import Button
from bdapanel.alarms.conditions import Change, Conditions, Subject
from bdapanel.alarms.inputs import WatchedInput, watched_inputs
from bdapanel.alarms.loop import LoopMemory
from bdapanel.alarms.loops import Loops
from bdapanel.alarms.outputs import OutputLogic, Outputs
from bdapanel.alarms.sequence import Pattern, lit_patterns
from bdapanel.alarms.watch import ChatterMemory
from bdapanel.core.link import START_UP
from bdapanel.core.radio import judge_effect
from bdapanel.core.state import BoosterState, Condition, ScanFigures, Snapshot
from bdapanel.site.layout import BUTTONS, PANEL, TROUBLE, BoosterLayout, Layout
from bdapanel.site.model import Site
from bdapanel.site.rules import monitoring, resound_s

LAMP_TEST_S, LONGEST_LAMP_TEST_S = 2, 5

_CONDITION_RANKS = ("failed", "unknown", "low and on battery", "on battery", "trouble", "wiring fault", "panel trouble")


class PanelLogic:
    def __init__(
        self,
        site: Site,
        layout: Layout,
        battery_memories: Mapping[str, BatteryMemory],
        loop_memories: Mapping[str, LoopMemory] | None = None,
        chatter_memories: Mapping[str, ChatterMemory] | None = None,
    ) -> None:
        self.outputs = Outputs()
        self.revision = 0  # rises whenever the snapshot changes, except for the batteries' charge
        self.next_presses = 0
        self.lamp_test = False
        self.unjudged: frozenset[str] = frozenset()  # the services' troubles that may or may not be present
        self.batteries = Batteries(layout, monitoring(site.site.rules), battery_memories)
        self.loops = Loops(layout, loop_memories or {})
        self._layout = layout
        self._covers = {booster.id: booster.covers for booster in site.boosters}
        self._inputs = watched_inputs(layout, site.timing.debounce, site.timing.chatter_limit)
        for name, memory in (chatter_memories or {}).items():  # a restart must not restore a chattering point
            if name in self._inputs:
                self._inputs[name].watch.remember_chatter(memory)
        self._inputs_of = {
            b.id: [each for each in self._inputs.values() if each.booster == b.id] for b in layout.boosters
        }
        self._machines = {booster.id: BoosterMachine() for booster in layout.boosters}
        self._conditions = Conditions(resound_s(site))
        self._output_logic = OutputLogic(layout, self._inputs, self._conditions, site.timing.relay_hold)
        self._buttons = {name: Button() for name in BUTTONS}
        self._raw: dict[str, str] = {}
        self._changing: dict[str, WatchedInput] = {}
        self._services_troubles: dict[str, Subject] = {}
        self._phase: frozenset[Pattern] = frozenset()
        self._driven_revision = -1
        self._lamp_test_began = self._batteries_at = self._quiet_until = -inf
        self._last_readings: dict[str, str | int] = {}  # the newest of every reading
        self._closed: Mapping[str, bool] = {}

    def step(
        self,
        now: float,
        readings: Mapping[str, str | int],
        closed: Mapping[str, bool],
        volts: Mapping[str, float | None],
    ) -> list[Change]:
        """Take one scan, update `outputs`, and return the events.

        `readings` may leave out inputs that have not changed. A supervised loop's reading is its ADC count.
        `closed` says for every button whether it is pressed.
        """
        nothing_new = closed == self._closed and readings.items() <= self._last_readings.items()
        if nothing_new and now < self._quiet_until:
            return []
        self._closed = closed
        self._last_readings.update(readings)
        changes = self._step_buttons(now, closed)  # first, so that a press cannot silence what nobody has seen
        buttons = {f"{PANEL}.{name}_button": each.health for name, each in self._buttons.items() if each.health}
        revision = self.revision
        changes += self._judge_inputs(now, self.loops.step(now, readings) | buttons)
        if self.revision != revision or now - self._batteries_at >= self.batteries.step_every_s:
            self._batteries_at = now
            changes += self._judge_inputs(now, self.batteries.step(now, self._inputs, volts))
        if count := self._conditions.sequence.step(now):
            self.revision += 1
            changes.append(Change("resound", None, None, "Silenced too long: sounding again", {"count": count}))
        self._drive_outputs(now)
        self._quiet_until = self._next_work(now)
        return changes

    def chatter_memories(self) -> dict[str, ChatterMemory]:
        points = (each for each in self._inputs.values() if each.role == "point")
        return {each.name: memory for each in points if (memory := each.watch.chatter_memory())}

    def set_remote_troubles(self, now: float, troubles: Mapping[str, str], unjudged: Set[str] = frozenset()) -> None:
        """The services' own troubles. They light the lamp and drop the relay; the services record them.

        A trouble that is not yet judged also keeps the relay down. If it was present before the services restarted,
        it stays present until they have judged it.
        """
        self._quiet_until = -inf
        if unjudged != self.unjudged:
            self.unjudged = frozenset(unjudged)
            self.revision += 1
        self._services_troubles |= {name: Subject("trouble", None, f"services.{name}", (TROUBLE,)) for name in troubles}
        for name, subject in self._services_troubles.items():
            judged = name in troubles or not (name in unjudged or START_UP in unjudged)
            if judged and self._conditions.set(now, subject, troubles.get(name)):
                self.revision += 1

    def snapshot(self, scan: ScanFigures) -> Snapshot:
        remote = {subject.key for subject in self._services_troubles.values()}
        panel_inputs = [each for each in self._inputs.values() if each.booster is None]
        return Snapshot(
            boosters=[self._booster_state(booster) for booster in self._layout.boosters],
            conditions=sorted((c for c in self._conditions.listed() if c.key not in remote), key=self._rank),
            points={each.point: each.watch.state for each in panel_inputs if each.role == "point"},
            contacts={
                each.name: each.watch.state == "alarm"
                for each in panel_inputs
                if each.role == "contact" and each.watch.state != "unknown"
            },
            ohms=self.loops.ohms({each.name: each.point for each in panel_inputs}),
            settled=self._settled(),
            sounding=self._conditions.sequence.sounding,
            scan=scan,
        )

    def remote_conditions(self) -> list[Condition]:
        """The services' troubles, under the names that the services gave them."""
        found = ((name, self._conditions.present.get(subject.key)) for name, subject in self._services_troubles.items())
        return [
            Condition(kind="trouble", booster=None, point=name, text=c.text, since_monotonic_s=c.since_monotonic_s)
            for name, c in found
            if c
        ]

    def _next_work(self, now: float) -> float:
        """When time alone can next change anything. Until then, a scan that reads nothing new has nothing to do."""
        buttons_busy = any(button.busy for button in self._buttons.values())
        if self._changing or self.loops.settling or buttons_busy or self.lamp_test or self._output_logic.blinking:
            return now
        next_battery = self._batteries_at + self.batteries.step_every_s
        return min(next_battery, self._output_logic.relays.next_change, self._conditions.sequence.next_resound)

    def _booster_state(self, booster: BoosterLayout) -> BoosterState:
        standing = self._machines[booster.id].state
        points = {each.point: each.watch.state for each in self._inputs_of[booster.id] if each.role == "point"}
        warnings = [point.id for point in booster.points if point.severity == "trouble"]
        return BoosterState(
            id=booster.id,
            label=booster.label,
            covers=self._covers[booster.id],
            standing=standing,
            effect=judge_effect(standing, points, warnings),
            points=points,
            ohms=self.loops.ohms({each.name: each.point for each in self._inputs_of[booster.id]}),
            battery=self.batteries.by_booster[booster.id].state(),
        )

    def _settled(self) -> bool:
        return all(each.watch.seen for each in self._inputs.values())

    def _rank(self, condition: Condition) -> tuple[int, float]:
        """The worst first, and then the oldest."""
        if condition.booster is None:
            group = "panel trouble"
        elif condition.kind == "wiring_fault":
            group = "wiring fault"
        elif condition.point == "battery_low" and self.batteries.by_booster[condition.booster].on_battery:
            group = "low and on battery"
        else:
            group = self._inputs[f"{condition.booster}.{condition.point}"].finding
        return _CONDITION_RANKS.index(group), condition.since_monotonic_s

    def _step_buttons(self, now: float, closed: Mapping[str, bool]) -> list[Change]:
        pressed = {name for name, button in self._buttons.items() if button.step(now, closed[name])}
        changes = []
        if "acknowledge" in pressed and (count := self._conditions.sequence.acknowledge(now)):
            changes.append(Change("acknowledge", None, None, "Acknowledged at the panel", {"count": count}))
        if "lamp_test" in pressed and not self.lamp_test:
            self._lamp_test_began = now
            changes.append(Change("lamp_test", None, None, "Lamp test", {}))
        if "next" in pressed:
            self.next_presses += 1
        # A held button must not keep the green lamps lit for long.
        limit_s = LONGEST_LAMP_TEST_S if self.lamp_test and self._buttons["lamp_test"].down else LAMP_TEST_S
        testing = now - self._lamp_test_began < limit_s
        if pressed or testing != self.lamp_test:
            self.revision += 1
        self.lamp_test = testing
        return changes

    def _judge_inputs(self, now: float, readings: Mapping[str, str]) -> list[Change]:
        """Step each input that has a new reading or a timer running, and then the boosters that they belong to."""
        for name, raw in readings.items():
            if self._raw.get(name) != raw:
                self._raw[name], self._changing[name] = raw, self._inputs[name]
        changes, changed_boosters = [], set()
        for name, each in list(self._changing.items()):
            if (found := each.step(now, self._raw[name], self._conditions)) is not None:
                changes += found
                self.revision += 1
                if each.booster:
                    changed_boosters.add(each.booster)
            if not each.watch.busy:
                del self._changing[name]
        for booster in changed_boosters:
            self._machines[booster].judge({each.finding for each in self._inputs_of[booster]})
        return changes

    def _drive_outputs(self, now: float) -> None:
        logic, phase = self._output_logic, lit_patterns(now)
        if self._driven_revision != self.revision or now >= logic.relays.next_change:
            self._driven_revision = self.revision
            logic.judge(now, all_judged=self._settled() and not self.unjudged, lamp_test=self.lamp_test)
        elif phase == self._phase or not logic.blinking:
            return
        self._phase, self.outputs = phase, logic.at(now)
