"""What the annunciator keeps on the disk, and how seldom it writes."""

import shutil
from pathlib import Path

import pytest

from bdapanel.alarms.loop import LOST_MEMORY, LoopMemory
from bdapanel.annunciator.memory_files import BatteryFile, LoopFile
from bdapanel.annunciator.saver import MemorySaver
from tests.support.clock import ManualClock
from tests.support.scanning import Scanning

SAMPLE = Path(__file__).parents[1] / "compatibility" / "loops-1"
FIRST_LOOP = "slot 1 channel 0 normally-closed 10000/10000/10000"


@pytest.fixture
def panel():
    return Scanning()


def test_the_sample_of_format_1_opens_and_is_saved_as_it_was(tmp_path, panel):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    memories = LoopFile(tmp_path).load(panel.layout)
    assert memories.loops.keys() == panel.logic.loops.memories().keys()
    assert memories.loops[FIRST_LOOP] == LoopMemory(512, 511, opened=True)
    assert LoopFile(tmp_path).save(memories)
    assert (tmp_path / "loops.json").read_text() == (SAMPLE / "loops.json").read_text()
    assert BatteryFile(tmp_path, ManualClock()).load()["north"].least_charge == 0


@pytest.mark.parametrize(
    "content",
    [b"", bytes(200), b'{"format":1,"loo', b"[]", b'{"format":1,"loops":{"a":{"baseline":5000}}}', b'{"loops":"\xff"}'],
)
def test_a_damaged_file_puts_every_loop_in_doubt_and_a_missing_one_none(tmp_path, panel, content):
    assert LoopFile(tmp_path).load(panel.layout) == ({}, {})
    (tmp_path / "loops.json").write_bytes(content)
    assert list(LoopFile(tmp_path).load(panel.layout).loops.values()) == [LOST_MEMORY] * 5


def test_a_charge_that_cannot_be_is_no_memory(tmp_path):
    (tmp_path / "battery.json").write_text((SAMPLE / "battery.json").read_text().replace("0.9", "9.9"))
    assert BatteryFile(tmp_path, ManualClock()).load() == {}


def test_a_quiet_day_writes_twice_an_hour_and_damp_at_once(tmp_path, panel):
    saver, given = MemorySaver(panel.logic, BatteryFile(tmp_path, panel.clock), LoopFile(tmp_path)), []
    saver.worker.give = lambda now, memories: given.append(memories)
    for second in range(0, 3600, 10):
        saver.step(second)
    assert len(given) == 2
    for state in ("alarm", "normal", 7000):
        panel.set("north.booster_fail", state, 0.2)
        saver.step(3599)
    assert len(given) == 3 and any(memory.last_count for memory in given[-1][1].loops.values())
    saver.worker.stop()


def test_chatter_is_saved_as_soon_as_it_begins(tmp_path):
    panel, given = Scanning(board="gpio"), []
    saver = MemorySaver(panel.logic, BatteryFile(tmp_path, panel.clock), LoopFile(tmp_path))
    saver.worker.give = lambda now, memories: given.append(memories[1].chattering)
    for state in ["alarm", "normal"] * 20:
        panel.set("north.booster_fail", state)
        saver.step(0)
    assert given == [{}, {"north.booster_fail": "alarm"}]
    del saver.worker.give
    saver.close(0)
    assert LoopFile(tmp_path).load(panel.layout).chattering == given[-1]
