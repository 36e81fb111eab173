"""Time with no panel, an edited site file, damaged rows, and what format 1 stored."""

import asyncio
import json
import sqlite3
from contextlib import closing

import pytest

from bdapanel.core.link import Report
from bdapanel.journal.backup import back_up
from bdapanel.journal.database import FILE_NAME, StorageError
from bdapanel.journal.journal import Journal
from bdapanel.response import service
from bdapanel.response.last_scan import LastScanFile
from bdapanel.response.response import DAMAGE
from tests.support.hub import eventually
from tests.support.paging import paging_text
from tests.support.response import HOUR, building
from tests.support.sites import make_site

NOTIFY = "notify_fire_department"


async def dead_for(b, seconds, *, reboot=False):
    await b.stop()
    b.clock.reboot(seconds) if reboot else b.clock.advance(seconds)
    await b.start()
    await b.wait(1, 2, 6)


def edit(b, statement, *values):
    with closing(sqlite3.connect(b.state_dir / FILE_NAME)) as db, db:
        assert db.execute(statement, values).rowcount


async def test_an_ordinary_restart_pages_nobody(tmp_path):
    async with building(tmp_path) as b:
        await b.wait(HOUR)
        await dead_for(b, 8)
        assert (b.pages, b.outages()) == ([], [])


@pytest.mark.parametrize("reboot", [False, True])
@pytest.mark.parametrize(("seconds", "heads"), [(600, ["EARLIER,"]), (2 * HOUR + 1, ["EARLIER,", "NOTIFY"])])
async def test_time_with_no_panel_is_an_outage_that_is_recorded_paged_and_counted(tmp_path, reboot, seconds, heads):
    async with building(tmp_path) as b:
        await dead_for(b, seconds, reboot=reboot)
        await dead_for(b, 1)
        (outage,), (event,) = b.outages(), b.recorded("unwatched")
        assert (outage.point, outage.since[11:19], event.data["seconds"]) == ("unwatched", "14:00:00", seconds)
        assert sorted(b.heads()) == heads
        assert "Panel was not running" in b.texts()[0]


async def test_time_since_a_restored_backup_is_not_called_time_that_the_panel_was_off(tmp_path):
    async with building(tmp_path) as b:
        (new_card := tmp_path / "new card").mkdir()
        back_up(b.state_dir, new_card / FILE_NAME)
        await b.wait(HOUR)
        await b.stop()
        b.state_dir = new_card
        await dead_for(b, 600, reboot=True)
        await dead_for(b, 600, reboot=True)
        restored, later = b.recorded("unwatched")
        assert restored.text == "Panel put back from a backup, no record of boosters for about 1 h 10 min"
        assert (restored.data["exact"], later.data["exact"]) == (False, True)
        assert "from a backup" in b.texts()[0] and "was not running" in later.text


async def test_a_failure_found_after_dead_time_counts_from_when_the_panel_died(tmp_path):
    async with building(tmp_path) as b:
        b.inputs["north.booster_fail"] = "alarm"
        await dead_for(b, 1.5 * HOUR)
        await b.wait(HOUR / 2)
        assert "since as early as 2026-01-05 09:00" in b.recorded(NOTIFY)[0].text


@pytest.mark.parametrize(("seconds", "outages"), [(1.3, 0), (45, 1)])
async def test_a_long_stall_is_unwatched_time_too(tmp_path, seconds, outages):
    async with building(tmp_path) as b:
        b.clock.advance(seconds)
        b.hub.receive(Report(id="1", number=1, monotonic_s=b.clock.now_s, kind="stall", data={"seconds": seconds}))
        await b.wait(0, 1)
        assert len(b.outages()) == len(b.pages) == outages


@pytest.mark.parametrize("boosters", [("south",), ("south", "renamed")])
async def test_a_booster_that_leaves_the_site_file_is_not_restored_and_its_clock_runs_on(tmp_path, boosters):
    async with building(tmp_path) as b:
        await b.set("alarm", "north.booster_fail")
        await b.set("open", "north.ac_loss")
        await b.call("department_told")
        await b.set("normal", "north.booster_fail")
        await b.wait(600)
        await b.set("alarm", "north.booster_fail")
        await b.wait(HOUR)
        before, b.site = len(b.pages), make_site(paging_text(), folder=tmp_path, boosters=boosters)
        renamed = {name.replace("north", "renamed"): raw for name, raw in b.inputs.items()}
        b.inputs = {name: raw for name, raw in renamed.items() if name.split(".")[0] in (*boosters, "panel")}
        await dead_for(b, 1)
        assert b.heads()[before:].count("NO") == 2
        assert "RESTORED" not in b.heads()[before:]
        assert (len(b.recorded("restore")), len(b.recorded("removed")), b.recorded("wiring_restore")) == (1, 2, [])
        assert [each.removed for each in b.outages() if each.booster == "north"] == [False, True, True]
        await b.wait(HOUR)
        assert [event.booster for event in b.recorded(NOTIFY)] == ["renamed" if "renamed" in boosters else "north"]


@pytest.mark.parametrize("table", ["incident", "outage", "sent", "impairment"])
@pytest.mark.parametrize("damage", ["'z' || substr(body, 2)", "CAST(x'ff00' AS TEXT)", "7", "'{}'"])
async def test_a_damaged_row_loses_that_row_alone_and_is_a_trouble_until_its_call_is_taken(tmp_path, table, damage):
    async with building(tmp_path) as b:
        await b.set("alarm", "north.booster_fail", "south.antenna_fail")
        await b.wait(2 * HOUR, 2)
        await b.set("normal", "north.booster_fail", "south.antenna_fail")
        await b.call("impair", reason="Repair", notified="Dispatch", until="1h", boosters=["north"])
        await b.stop()
        edit(b, f"UPDATE {table} SET body = {damage} WHERE rowid = (SELECT min(rowid) FROM {table})")
        for _ in range(2):
            await dead_for(b, 1)
            assert list(b.hub.troubles) == [DAMAGE]
            assert len([each for each in b.hub.state()["outages"] if each["overdue"]]) == 2
        await b.call("take_call")
        await dead_for(b, 1)
        assert not b.hub.troubles


async def test_a_damaged_row_of_the_history_is_listed_as_such(tmp_path):
    async with building(tmp_path) as b:
        await b.set("alarm", "north.booster_fail", "south.antenna_fail")
        await b.set("normal", "north.booster_fail", "south.antenna_fail")
        await b.wait(600, 1)
        edit(b, "UPDATE outage SET body = 'z' WHERE body LIKE '%antenna%'")
        await dead_for(b, 1)
        assert [each.point for each in b.outages()] == ["booster_fail", "damaged", DAMAGE]


async def test_a_journal_that_cannot_be_read_at_start_gives_up_its_notice_later(tmp_path, monkeypatch):
    async def fail(*_):
        raise StorageError("Failed.", "Disk has failed")

    monkeypatch.setattr(service, "RETRY_S", 0.01)
    monkeypatch.setattr(service, "LOAD_WAIT_S", 0.01)
    async with building(tmp_path) as b:
        await b.set("alarm", "north.booster_fail")
        await b.wait(1.5 * HOUR)
        with monkeypatch.context() as patch:
            patch.setattr(Journal, "read", fail)
            await dead_for(b, 1)
            assert "outages" in b.hub.unjudged
        await eventually(lambda: b.responder._loaded)
        await b.wait(HOUR / 2, 1)
        assert [event.data["since"][11:16] for event in b.recorded(NOTIFY)] == ["14:00"]
        assert not b.hub.unjudged


@pytest.mark.parametrize(("unreached", "heads"), [(False, ["RESTORED"]), (True, ["ALARM", "NOTIFY", "RESTORED"])])
async def test_outages_of_format_1_carry_on(tmp_path, unreached, heads):
    def row(id, **fields):
        onset = {"utc": "2026-01-05T11:00:00Z", "trusted": True, "boot_id": "boot", "monotonic_s": 1000.0 - 3 * HOUR}
        body = {"id": id, "text": "Old", "onset": onset, "notify_after_s": 7200.0} | fields
        edit(b, "INSERT INTO outage VALUES (?, '2026-01-05T11:00:00.000Z', NULL, 1, ?)", id, json.dumps(body))

    async with building(tmp_path) as b:
        await b.stop()
        lately = {"utc": "2026-01-05T13:59:00Z", "trusted": True, "boot_id": "boot", "monotonic_s": 940.0}
        taken = {"by": "Technician one", "at": lately}
        flags = {"paged": True, "repeats": 1, "raised": True, "called": lately, "notice_paged": lately, "taken": taken}
        row("old", kind="alarm", booster="north", point="booster_fail", **flags)
        if unreached:
            row("unreached", kind="trouble", booster=None, point="alarm_unreached")
        b.inputs["north.booster_fail"] = "alarm"
        await dead_for(b, 1)
        (outage,) = [each for each in b.hub.state()["outages"] if each["booster"]]
        assert (outage["id"], outage["taken_by"], outage["overdue"]) == ("old", "Technician one", True)
        await b.set("normal", "north.booster_fail")
        assert [text.split()[0] for text in b.texts() if "North" in text] == heads
        assert b.recorded(NOTIFY) == []


async def test_the_next_start_is_warned_while_a_restore_that_went_is_not_yet_on_the_disk(tmp_path, monkeypatch):
    """Otherwise a failure that returns during a kill would be taken as told, with RESTORED as the last word."""
    disk_answers = asyncio.Event()
    async with building(tmp_path) as b:
        await b.set("alarm", "north.booster_fail")
        await b.flip("normal", "north.booster_fail")
        monkeypatch.setattr(b.hub, "settle", disk_answers.wait)  # the store waits for this before it writes
        while b.heads()[-1] != "RESTORED" or b.in_flight():
            b.clock.advance(0.2)
            b.responder.turn()
            await asyncio.sleep(0.01)
        b.responder.turn()
        note = LastScanFile(b.hub.state_dir)
        was_whole = note.read().log_is_whole
        disk_answers.set()
        monkeypatch.undo()
        await b.wait(1, 1)
        assert (was_whole, note.read().log_is_whole) == (False, True)
        note.close()
