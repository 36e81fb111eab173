"""Deciding when the batteries' and loops' memories are worth a write, since each one wears the SD card."""

from math import inf

from bdapanel.alarms.battery import BatteryMemory
from bdapanel.alarms.panel import PanelLogic
from bdapanel.annunciator.memory_files import BatteryFile, LoopFile, WiringMemory
from bdapanel.annunciator.worker import Worker

# After a power cut, the panel takes the time of the last save as the start of the cut.
SAVE_EVERY_S, SAVE_ON_BATTERY_EVERY_S = 1800, 60
RETRY_S = 5

_Memories = tuple[dict[str, BatteryMemory], WiringMemory]


class MemorySaver:
    def __init__(self, logic: PanelLogic, battery_file: BatteryFile, loop_file: LoopFile) -> None:
        self._logic, self._battery_file, self._loop_file = logic, battery_file, loop_file
        self.worker: Worker[_Memories] = Worker("memory", self._write)
        self._given_at = -inf
        self._battery_modes: dict[str, tuple[bool, bool, bool]] = {}
        self._wiring = WiringMemory({}, {})
        self._revisions = (-1, -1)
        self._wiring_on_disk: WiringMemory | None = None

    def step(self, now: float) -> None:
        """Save at once what a restart could not work out again, and otherwise only now and then."""
        batteries = self._logic.batteries.memories()
        modes = {name: (each.on_battery, each.low, each.least_charge is None) for name, each in batteries.items()}
        if self.worker.healthy(now) is False:
            every_s = RETRY_S
        elif any(each.on_battery for each in batteries.values()):
            every_s = SAVE_ON_BATTERY_EVERY_S
        else:
            every_s = SAVE_EVERY_S
        if self._wiring_changed() or modes != self._battery_modes or now - self._given_at >= every_s:
            self._battery_modes, self._given_at = modes, now
            self.worker.give(now, (batteries, self._wiring))

    def close(self, now: float) -> None:
        self.worker.give(now, (self._logic.batteries.memories(), self._present_wiring()))
        self.worker.stop()

    def _present_wiring(self) -> WiringMemory:
        return WiringMemory(self._logic.loops.memories(), self._logic.chatter_memories())

    def _wiring_changed(self) -> bool:
        revisions, before = (self._logic.loops.revision, self._logic.revision), self._wiring
        if revisions != self._revisions:
            self._revisions, self._wiring = revisions, self._present_wiring()
        return self._wiring != before

    def _write(self, memories: _Memories) -> bool:
        batteries, wiring = memories
        if wiring != self._wiring_on_disk and self._loop_file.save(wiring):
            self._wiring_on_disk = wiring
        return self._battery_file.save(batteries) and wiring == self._wiring_on_disk
