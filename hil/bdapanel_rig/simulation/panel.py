"""The real drivers, alarm logic, hub and responder in one thread, on the rig's chips.

A step is a few scans and then the services' turn. Scans in which nothing could change are skipped.
"""

import asyncio
import itertools
from collections.abc import Callable
from contextlib import AsyncExitStack
from datetime import datetime
from pathlib import Path
from typing import Any, cast

from bdapanel.alarms.battery import BatteryMemory
from bdapanel.alarms.conditions import Change
from bdapanel.alarms.panel import PanelLogic
from bdapanel.annunciator.memory_files import WiringMemory
from bdapanel.annunciator.pages import View, page_for
from bdapanel.annunciator.scanner import Scanner
from bdapanel.board.board import Board
from bdapanel.core.events import Event
from bdapanel.core.link import Report
from bdapanel.core.state import DEPARTMENT_NOTICE, ScanFigures
from bdapanel.hub.hub import Hub
from bdapanel.incidents.roster import RouteInfo
from bdapanel.response.alert_wording import AlertWording
from bdapanel.response.service import Connections, responding
from bdapanel.services.last_run import standing_troubles
from bdapanel.site.layout import Layout
from bdapanel.site.model import Site
from bdapanel_rig.simulation import stand_ins
from bdapanel_rig.simulation.world import BOOSTERS, BROKER_TROUBLE_S, Delivery, Point, Sight, World
from bdapanel_rig.virtual.copper import Copper
from bdapanel_rig.virtual.field import Field
from bdapanel_rig.virtual.observer import Observer
from bdapanel_rig.virtual.wires import RigWires

SCAN_S = 0.02
SCANS_TO_SETTLE = 5
_HEARTBEAT_S = 6 * 3600


class SimulatedPanel:
    def __init__(self, world: World, wired: tuple[Site, Layout], start: datetime) -> None:
        self.world, self.clock = world, stand_ins.PanelClock(world, start)
        self.disk, self.last_scan = stand_ins.new_disk(), stand_ins.MemoryLastScan()
        self.batteries: dict[str, BatteryMemory] = {}  # battery.json
        self.deliveries: list[Delivery] = []
        self.restores: list[Point] = []
        self.next_message_s = float("inf")
        self._wire_clock, self._copper = stand_ins.WireClock(), Copper()
        self._field, self._observer = Field(wired[0], self._copper, 0), Observer(wired[1], self._copper, 0)
        self._wires = RigWires(self._copper, self._wire_time)
        self._wiring = WiringMemory({}, {})  # loops.json
        self._saved_at, self._ids = 0.0, itertools.count(1)
        self._services = AsyncExitStack()
        self._stall: tuple[int, float] | None = None
        self._board: Board | None = None
        self._loop = cast(stand_ins.WorldLoop, asyncio.get_running_loop())

    def rewire(self) -> None:
        """Bring the rig's field into line with the world."""
        world, states = self.world, dict[str, str | float]()
        for point, state in world.contacts.items():
            leak_ohms, ohms = world.leaks.get(point), {"normal": 10e3, "alarm": 20e3, "open": 1e9}[state]
            states[".".join(point)] = 1 / (1 / ohms + 1 / leak_ohms) if leak_ohms else state
        states |= {f"{booster}.card": "absent" if booster in world.cards_out else "normal" for booster in BOOSTERS}
        self._field.set(self._wire_clock.now_s, states)

    async def start(self, site: Site, layout: Layout, has_noc: bool) -> None:
        """Start the annunciator. It starts the services in a moment."""
        away_s = self.world.now - self._saved_at
        batteries = {name: each._replace(age_s=each.age_s + away_s) for name, each in self.batteries.items()}
        if self._board:
            self._board.close()
        self._site, self._has_noc, self._board = site, has_noc, Board(layout, self._wires)
        self._logic = PanelLogic(site, layout, batteries, self._wiring.loops, self._wiring.chattering)
        self._scanner = Scanner(self._board, self._logic, self._wire_clock, site.timing.debounce)
        self._health = {"panel.display": "normal", "panel.battery": "normal"}
        self._kept: list[Report] = []
        self._sent = 0
        self._report([Change("start", None, None, "Panel started", {})])
        self._feedback: tuple[dict[str, Any], dict[str, float]] = ({}, {})
        self.world.scanning = True

    async def start_services(self) -> None:
        world, journal = self.world, stand_ins.MemoryJournal(self.world, self.disk)
        self.hub = hub = Hub(self._site, Path(), self.clock, cast(Any, journal))
        paging = self._site.paging
        self._encoder = stand_ins.Encoder(self._site, world, self.clock, self.deliveries.append) if paging else None
        self._broker_heard_at, self._sent = world.now, 0
        hub.await_judgement("mqtt", BROKER_TROUBLE_S + 60)
        hub.recall_troubles(await standing_troubles(hub.journal))
        hub.set_trouble("storage", journal.fault)
        self._services.enter_context(hub.events.listen(self._hear))
        announcing = asyncio.create_task(hub.run())
        self._services.callback(announcing.cancel)
        self._responder = await self._services.enter_async_context(
            responding(hub, cast(Any, self._encoder), self._connect)
        )
        world.serving = True

    async def stop(self, *, orderly: bool, services_only: bool = False) -> None:
        """In a kill the disk takes nothing more, and the note of the last scan stays as it is."""
        world = self.world
        disk, noted = world.disk, self.last_scan.note
        world.disk = disk if orderly else "dead"
        await self._services.aclose()
        await self._loop.run_dry()
        world.disk, world.serving, world.scanning = disk, False, world.scanning and services_only
        self.last_scan.note = self.last_scan.note if orderly else noted
        self._health["panel.services"] = "absent"

    def stall(self, after_transfers: int, seconds: float) -> None:
        """Hold the annunciator up in the middle of its next scan."""
        self._stall = (after_transfers, seconds)

    def pass_time(self, seconds: float) -> None:
        self.world.now += seconds
        self._wire_clock.now_s += min(seconds, SCAN_S) if self.world.scanning else seconds

    async def step(self, scans: int) -> Sight:
        world = self.world
        for _ in range(scans if world.scanning else 0):
            self.pass_time(SCAN_S)
            self._report(self._scanner.scan(self.clock.monotonic(), self._health))
        if not world.scanning:
            return Sight(self._normal_relays(), "", False, set())
        snapshot, logic, now_s = self._logic.snapshot(ScanFigures()), self._logic, self.clock.monotonic()
        self._wiring = WiringMemory(logic.loops.memories(), logic.chatter_memories())
        if world.disk == "well":
            self.batteries, self._saved_at = logic.batteries.memories(), world.now
        if world.serving:
            for report in self._kept[self._sent :]:
                self.hub.receive(report)
            self.hub.receive(snapshot)
            await self._serve()
        notices, onsets = self._feedback
        conditions = [*snapshot.conditions, *logic.remote_conditions()]
        view = View(now_s, snapshot, conditions, notices, onsets, 0, False, not logic.unjudged)
        page = page_for(self._site, view, now_s, "")
        troubles = {condition.point for condition in conditions if condition.booster is None}
        return Sight(
            self._normal_relays(), "\n".join([page.effect, *page.body]), DEPARTMENT_NOTICE in notices, troubles
        )

    async def _serve(self) -> None:
        """The services' turn, and their word back to the annunciator."""
        world, hub, responder = self.world, self.hub, self._responder
        if world.broker_up:
            self._broker_heard_at = world.now
            hub.set_trouble("mqtt", None)
        elif world.now - self._broker_heard_at >= BROKER_TROUBLE_S:
            hub.set_trouble("mqtt", "Broker unreachable")
        hub.set_trouble("transmitter", self._encoder.transmitter_fault if self._encoder else None)
        await self._loop.run_dry()
        responder.news.set()
        while responder.news.is_set():
            responder.news.clear()
            self.next_message_s = responder.turn()
            await self._loop.run_dry()
            if self._encoder:
                self._encoder.transmit()
                await self._loop.run_dry()
        for id, outbox in responder.response.rules.outboxes.items():
            is_trying = id.removeprefix("pager:") in world.broken and (outbox.in_flight or outbox.failure)
            if is_trying and not outbox.trouble(self.clock.monotonic()):
                self.next_message_s = min(self.next_message_s, 5)  # it is about to find that the route is broken
        self._kept = [report for report in self._kept if report.number > hub.confirmed]
        self._sent, self._feedback = len(self._kept), (dict(hub.notices), hub.onsets)
        revision, troubles = self._logic.revision, {name: trouble.text for name, trouble in hub.troubles.items()}
        self._logic.set_remote_troubles(self.clock.monotonic(), troubles, frozenset(hub.unjudged))
        if revision != self._logic.revision or self._health.get("panel.services") != "normal":
            self._health["panel.services"] = "normal"
            self._report(self._scanner.scan(self.clock.monotonic(), self._health))

    def _report(self, changes: list[Change]) -> None:
        for change in changes:
            number = next(self._ids)
            self._kept.append(
                Report(id=f"r{number}", number=number, monotonic_s=self.clock.monotonic(), **change._asdict())
            )

    def _hear(self, event: Event) -> None:
        is_new = self.clock.monotonic() - event.monotonic_s < 1  # one that was never stored comes again at a restart
        if event.kind == "restore" and event.booster and event.point and is_new:
            self.restores.append((event.booster, event.point))

    def _normal_relays(self) -> set[str]:
        relays = self._observer.read(self._wire_clock.now_s)["relays"]
        return {name for name, relay in relays.items() if relay["state"] == "normal"}

    def _wire_time(self) -> float:
        if self._stall:
            left, seconds = self._stall
            self._stall = (left - 1, seconds) if left else None
            if not left:
                self.world.now += seconds
                self._wire_clock.now_s += seconds
        return self._wire_clock.now_s

    def _connect(self, hub: Hub, alerts: AlertWording) -> Connections:
        def route(info: RouteInfo, write: Callable[[Any], list[str]]) -> stand_ins.NetworkRoute:
            return stand_ins.NetworkRoute(info, write, self.world, self.deliveries.append)

        def informs(message: Any) -> list[str]:
            return [f"{each.notification} {each.booster} {each.text}" for each in alerts.informs(message)]

        noc = route(RouteInfo(id="noc", name="noc", trouble="snmp", heartbeat_s=_HEARTBEAT_S), informs)
        phones = stand_ins.Phones(
            hub.site, lambda info: route(info, lambda message: ["\n".join(alerts.alert(message)[:2])])
        )
        return Connections(phones, [noc] if self._has_noc else [], self.last_scan)
