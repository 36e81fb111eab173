from bdapanel.alarms.panel import PanelLogic
from bdapanel.annunciator.scanner import Scanner
from bdapanel.board.board import Board
from bdapanel.site.wiring import layout_of
from bdapanel_rig.virtual.copper import Copper
from bdapanel_rig.virtual.field import Field
from bdapanel_rig.virtual.observer import Observer
from bdapanel_rig.virtual.wires import RigWires
from tests.support.clock import ManualClock
from tests.support.sites import make_site

HEALTHY = {"panel.display": "normal", "panel.battery": "normal", "panel.services": "normal"}


class Scanning:
    """The real drivers and logic on the rig's chips, in one process and on a clock that the test turns."""

    def __init__(self, extra="", *, run_s=0.2, **site):
        self.site, self.clock, self.copper = make_site(extra, **site), ManualClock(), Copper()
        self.layout, self.health, self.events = layout_of(self.site), dict(HEALTHY), []
        self.field = Field(self.site, self.copper, self.clock.now_s)
        self.observer = Observer(self.layout, self.copper, self.clock.now_s)
        self.start()
        self.run(run_s)
        self.events.clear()

    def start(self, memories=None, wires=None, loops=None, chattering=None):
        """A new firmware. The old one, if any, is left as a kill leaves it."""
        self.killed = getattr(self, "board", None), getattr(self, "killed", None)  # a collected pin would be freed
        self.board = Board(self.layout, wires or RigWires(self.copper, self.clock.monotonic))
        self.logic = PanelLogic(self.site, self.layout, memories or {}, loops, chattering)
        self.scanner = Scanner(self.board, self.logic, self.clock, self.site.timing.debounce)

    def scans(self, seconds):
        for _ in range(round(seconds / self.site.timing.scan)):
            self.clock.advance(self.site.timing.scan)
            self.events += self.scanner.scan(self.clock.now_s, self.health)
            yield

    def run(self, seconds=0.1):
        for _ in self.scans(seconds):
            pass

    def set(self, name, state, run_s=0.1):
        self.field.set(self.clock.now_s, {name: state})
        self.run(run_s)

    def press(self, button):
        for down in (True, False):
            self.field.hold(button, down)
            self.run(0.06)

    def read(self):
        return self.observer.read(self.clock.now_s)

    def dropped(self):
        return {name for name, relay in self.read()["relays"].items() if relay["state"] == "alarm"}

    def lit(self):
        return {name for name, on in self.read()["lamps"].items() if on}

    def lamp(self, name):
        """Watch it for one whole cycle."""
        seen = [self.read()["lamps"][name] for _ in self.scans(2)]
        return {0: "off", 1: "winking", 5: "flashing", 10: "steady"}[round(10 * sum(seen) / len(seen))]

    @property
    def snapshot(self):
        return self.logic.snapshot(self.scanner.figures)

    def standings(self):
        return {booster.id: booster.standing for booster in self.snapshot.boosters}

    def told(self):
        """The events since the last call, as (kind, booster, point)."""
        told, self.events = [event[:3] for event in self.events], []
        return told
