"""The annunciator process, from start to stop."""

import gc
import logging
import signal
import time
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path

from bdapanel.alarms.conditions import Change
from bdapanel.alarms.panel import PanelLogic
from bdapanel.annunciator.link import ServicesLink
from bdapanel.annunciator.memory_files import BatteryFile, LoopFile
from bdapanel.annunciator.reporter import ScanReporter
from bdapanel.annunciator.saver import MemorySaver
from bdapanel.annunciator.scanner import Scanner
from bdapanel.annunciator.screen import Screen
from bdapanel.annunciator.supervisor import ServicesSupervisor
from bdapanel.board.board import Board
from bdapanel.board.pi import NoHardware
from bdapanel.board.wires import Wires, open_wires
from bdapanel.core import state_disk
from bdapanel.core.clock import Clock
from bdapanel.core.errors import BadInput
from bdapanel.core.link import Hello
from bdapanel.core.state_lock import sole_owner
from bdapanel.core.systemd import Notifier
from bdapanel.site.document import read_text
from bdapanel.site.last_good import LastGoodSite, trouble_text
from bdapanel.site.layout import Layout
from bdapanel.site.load import parse_site
from bdapanel.site.wiring import layout_of

log = logging.getLogger(__name__)


def run(site_path: Path, state_dir: Path, rig_dir: Path | None) -> None:
    """Run on the site file, or on the last one that ran if this one has a mistake or its pins cannot be had."""
    state_disk.wait_briefly(state_dir)
    last_good, text = LastGoodSite(site_path, state_dir), None
    notifier = Notifier()  # one for both tries, since only the first finds systemd's address
    try:
        text = read_text(site_path)
        _monitor(text, site_path, state_dir, rig_dir, notifier)
        return
    except (BadInput, NoHardware) as error:
        if (kept := last_good.text()) is None or kept == text:
            raise
        log.error("%s\nTrying the last site that ran, %s.", error, last_good.folder / "site.toml")
        trouble = trouble_text(str(error), site_path)
    _monitor(kept, site_path, state_dir, rig_dir, notifier, trouble)


def _open_board(layout: Layout, wires: Wires) -> Board:
    try:
        return Board(layout, wires)
    except NoHardware:
        wires.pins.close()  # the last good site will want the pins that were claimed
        raise


def _monitor(
    text: str, site_path: Path, state_dir: Path, rig_dir: Path | None, notifier: Notifier, trouble: str | None = None
) -> None:
    """Scan until SIGTERM or SIGINT. However it ends, the relays are dropped first."""
    site = parse_site(text, site_path)
    # lgpio may change the working directory.
    site_path, state_dir = site_path.absolute(), state_dir.absolute()
    rig_dir = rig_dir.absolute() if rig_dir else None
    layout, clock = layout_of(site), Clock()
    stop_signals: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda number, _: stop_signals.append(number))
    wires = open_wires(site, rig_dir)
    rig = str(rig_dir) if rig_dir else None
    hello = Hello(site_text=text, site_path=str(site_path), state_dir=str(state_dir), rig_dir=rig, site_trouble=trouble)
    link = ServicesLink(hello)
    services = ServicesSupervisor(link)
    with sole_owner(state_dir), ExitStack() as closing_last, ExitStack() as closing_first:
        board = _open_board(layout, wires)
        closing_first.callback(board.close)
        closing_last.callback(services.stop)
        link.report(clock.monotonic(), Change("start", None, None, "Panel started", {"version": version("bdapanel")}))
        services.step(clock.monotonic())
        battery_file, loop_file = BatteryFile(state_dir, clock), LoopFile(state_dir)
        wiring = loop_file.load(layout)
        logic = PanelLogic(site, layout, battery_file.load(), wiring.loops, wiring.chattering)
        scanner = Scanner(board, logic, clock, site.timing.debounce)
        saver = MemorySaver(logic, battery_file, loop_file)
        reporter = ScanReporter(logic, scanner, link, services, saver, Screen(site, wires, clock).show)
        closing_last.callback(lambda: reporter.close(clock.monotonic()))
        gc.freeze()  # a full collection of everything imported would take longer than a scan
        due, period_s = clock.monotonic(), float(site.timing.scan)
        while not stop_signals:
            reporter.report(due, scanner.scan(due, reporter.health))
            notifier.scanned(due)
            due += period_s
            if (wait_s := due - clock.monotonic()) > 0:
                time.sleep(wait_s)
            if clock.monotonic() - due > period_s / 2:
                due = clock.monotonic()  # catching up in a burst would shorten the debounce
        notifier.send("STOPPING=1")
        link.report(clock.monotonic(), Change("stop", None, None, "Panel stopped", {}))
