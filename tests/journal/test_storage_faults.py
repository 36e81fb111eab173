import asyncio
import sqlite3
import threading
from contextlib import closing
from datetime import date

import pytest

from bdapanel.compliance.records.filing import file_record
from bdapanel.compliance.records.store import Record
from bdapanel.core.link import Report
from bdapanel.hub import hub as hub_module
from bdapanel.journal import damage, database, journal, marks, sequence, storage
from bdapanel.journal.database import FILE_NAME, StorageError
from bdapanel.services import housekeeping
from tests.support.events import make_event, seed, stalled, stored
from tests.support.hub import eventually, running_hub
from tests.support.response import building
from tests.support.sites import make_site

SITE = make_site()


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(hub_module, "RETRY_S", 0.02)


class Disk:
    """Makes SQLite itself fail, by a pragma on each connection that writes."""

    def __init__(self, monkeypatch):
        self.pragma, connect = "user_version", database.connect

        def failing(state_dir):
            db = connect(state_dir)
            db.execute(f"PRAGMA {self.pragma}")
            return db

        monkeypatch.setattr("bdapanel.journal.file.connect", failing)

    async def fail(self, hub, pragma):
        self.db = await hub.journal.write(lambda db: db)
        self.db.execute(f"PRAGMA {pragma}")
        self.pragma = pragma

    def mend(self):
        if "max_page_count" in self.pragma:
            self.db.execute("PRAGMA max_page_count = 1000000")
        self.pragma = "user_version"


def report(number, **fields):
    return Report(id=f"r{number}", number=number, monotonic_s=1000.0, kind="alarm", **fields)


def trouble(hub):
    return getattr(hub.troubles.get("storage"), "text", None)


@pytest.mark.parametrize(
    ("pragma", "words"), [("max_page_count = 1", "Disk is full"), ("query_only = ON", "Disk is read-only")]
)
async def test_a_failed_disk_is_a_trouble_and_events_wait_for_it(tmp_path, monkeypatch, pragma, words):
    disk = Disk(monkeypatch)
    async with running_hub(SITE, tmp_path) as hub:
        hub.receive(report(1))
        await hub.settle()
        await disk.fail(hub, pragma)
        hub.receive(report(2, text="x" * 20_000))
        await eventually(lambda: len(hub.heard) == 3)
        assert (trouble(hub), hub.confirmed, len(stored(tmp_path))) == (words, 1, 1)
        disk.mend()
        await eventually(lambda: not hub.troubles)
        await hub.settle()
        assert [event.kind for event in hub.heard] == ["alarm", "alarm", "trouble", "trouble_clear"]
        assert (stored(tmp_path), hub.confirmed) == (hub.heard, 2)


async def test_memory_is_bounded_while_the_disk_is_away_and_the_loss_is_recorded(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "MOST_KEPT", 10)
    disk = Disk(monkeypatch)
    async with running_hub(SITE, tmp_path) as hub:
        await hub.journal.start()
        await disk.fail(hub, "query_only = ON")
        for n in range(25):
            hub.record("note", str(n))
        await eventually(lambda: len(hub.heard) == 26)
        disk.mend()
        await eventually(lambda: stored(tmp_path, kinds=("events_lost",)))
    assert [event.text for event in stored(tmp_path, kinds=("note",))] == [str(n) for n in range(16, 25)]
    assert stored(tmp_path, kinds=("events_lost",))[0].data == {"count": 16}


async def test_a_stalled_disk_holds_nobody_and_keeps_the_order_of_writes(tmp_path, monkeypatch):
    async with running_hub(SITE, tmp_path) as hub:
        await hub.journal.start()
        with monkeypatch.context() as patch, stalled(tmp_path):
            patch.setattr(journal, "PATIENCE_S", 0.01)
            patch.setattr(storage, "STALL_S", 0.05)
            hub.receive(report(1))
            for value in (1, 2):
                with pytest.raises(StorageError, match="not responding"):
                    await hub.journal.write(lambda db, value=value: marks.put(db, "test", value))
            await eventually(lambda: len(hub.heard) == 2)
            assert (trouble(hub), hub.confirmed) == ("Disk is not responding", 0)
        await eventually(lambda: not hub.troubles)
        await hub.settle()
        assert await hub.journal.read(lambda db: marks.get(db, "test", None)) == 2
        assert (stored(tmp_path), hub.confirmed) == (hub.heard, 1)


async def test_a_disk_stalled_from_the_start_delays_events_only_briefly(tmp_path, monkeypatch):
    seed(tmp_path, [make_event(7)])
    monkeypatch.setattr(storage, "STALL_S", 0.1)
    monkeypatch.setattr(journal, "PATIENCE_S", 0.01)
    async with running_hub(SITE, tmp_path) as hub:
        with stalled(tmp_path):
            hub.receive(report(1))
            await eventually(lambda: hub.heard and trouble(hub))
        await eventually(lambda: hub.confirmed == 1)
    assert stored(tmp_path)[1] == hub.heard[0]


async def test_a_long_read_holds_up_no_write(tmp_path):
    reading, release = threading.Event(), threading.Event()

    def slow(db):
        rows = db.execute("SELECT seq FROM event")
        reading.set()
        release.wait(30)
        return len(rows.fetchall())

    seed(tmp_path, [make_event(n) for n in range(1, 4)])
    async with running_hub(SITE, tmp_path) as hub:
        read = asyncio.create_task(hub.journal.read(slow))
        await eventually(reading.is_set)
        hub.receive(report(1))
        await hub.settle()
        assert (len(stored(tmp_path)), read.done()) == (4, False)
        release.set()
        assert await read == 3


async def test_a_bad_query_is_rolled_back_and_is_no_trouble(tmp_path):
    async with running_hub(SITE, tmp_path) as hub:
        with pytest.raises(StorageError, match="no such table"):
            await hub.journal.write(lambda db: (marks.put(db, "test", 1), db.execute("DELETE FROM nowhere")))
        assert await hub.journal.read(lambda db: marks.get(db, "test", None)) is None
        assert not hub.troubles


@pytest.mark.parametrize("keep_sequence", [True, False])
async def test_a_damaged_file_is_set_aside_whole_and_seq_still_rises(tmp_path, keep_sequence):
    async with running_hub(SITE, tmp_path) as before:
        before.record("note")
        before.record("note")
        await before.settle()
    (tmp_path / FILE_NAME).write_bytes(b"rubbish" * 1000)
    if not keep_sequence:
        (tmp_path / sequence.FILE_NAME).write_bytes(b"\xff" * 16)
    async with running_hub(SITE, tmp_path) as hub:
        hub.record("note")
        await eventually(lambda: trouble(hub) == damage.SET_ASIDE)
        await hub.settle()
    assert stored(tmp_path, kinds=("note",))[0].seq > before.heard[-1].seq
    assert (tmp_path / "damaged-1" / FILE_NAME).read_bytes() == b"rubbish" * 1000

    async with running_hub(SITE, tmp_path) as hub:
        await hub.journal.start()
        assert trouble(hub) == damage.SET_ASIDE
        (tmp_path / "damaged-1").rename(tmp_path / "kept")
        await eventually(lambda: not hub.troubles)


async def test_damage_found_while_running_keeps_the_undelivered_events_and_the_records(tmp_path):
    seed(tmp_path, [make_event(n, text=f"<{n}>" + "x" * 500) for n in range(1, 201)])
    with closing(database.connect(tmp_path)) as db, db:
        marks.put(db, marks.DELIVERED, 190)
        db.execute("INSERT INTO pager_absence VALUES ('101')")
    filed = file_record(tmp_path, Record(kind="repair", date=date(2026, 1, 5), by="Technician one", text="Fuse"))
    data = bytearray((tmp_path / FILE_NAME).read_bytes())
    page = data.index(b"<50>") // 4096 * 4096
    data[page : page + 4096] = b"\xaa" * 4096
    (tmp_path / FILE_NAME).write_bytes(data)
    async with running_hub(SITE, tmp_path) as hub:
        await hub.journal.start()
        assert not hub.troubles, "start-up does not read the whole file"
        await housekeeping.check_and_prune(hub)
        await eventually(lambda: trouble(hub) == damage.SET_ASIDE)
    assert [event.seq for event in stored(tmp_path, kinds=("alarm",))] == list(range(191, 201))
    with database.reading(tmp_path) as db:
        assert db.execute("SELECT number FROM record").fetchall() == [(filed.number,)]
        assert db.execute("SELECT * FROM pager_absence").fetchall() == [("101",)]
    assert [path.name for path in tmp_path.glob("damaged-*")] == ["damaged-1"]


async def test_a_file_overwritten_while_open_is_noticed_at_the_next_write(tmp_path):
    async with running_hub(SITE, tmp_path) as hub:
        hub.receive(report(1))
        await hub.settle()
        for name in (FILE_NAME, f"{FILE_NAME}-wal"):
            with (tmp_path / name).open("r+b") as file:
                file.write(b"\xaa" * (tmp_path / name).stat().st_size)
        hub.receive(report(2))
        await hub.settle()
        assert trouble(hub) == damage.SET_ASIDE
    assert stored(tmp_path)[0].id == "r2"


async def test_a_deleted_file_is_noticed_and_replaced(tmp_path):
    async with running_hub(SITE, tmp_path) as hub:
        await hub.journal.start()
        for file in tmp_path.glob(f"{FILE_NAME}*"):
            file.unlink()
        hub.receive(report(1))
        await eventually(lambda: hub.confirmed == 1)
    assert [event.kind for event in stored(tmp_path)][:2] == ["alarm", "trouble"]


async def test_a_newer_journal_is_refused_untouched(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        db.execute(f"PRAGMA user_version = {database.VERSION + 1}")
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(StorageError, match="Upgrade bdapanel"):
        database.connect(tmp_path)
    async with running_hub(SITE, tmp_path) as hub:
        hub.receive(report(1))
        await eventually(lambda: hub.heard and trouble(hub) == "Journal is from a newer version")
    assert (tmp_path / FILE_NAME).read_bytes() == before


async def test_a_state_folder_that_cannot_be_made_stops_no_event(tmp_path):
    (tmp_path / "file").touch()
    async with running_hub(SITE, tmp_path / "file" / "state") as hub:
        hub.receive(report(1))
        await eventually(lambda: "r1" in [event.id for event in hub.heard] and trouble(hub))


async def test_seq_goes_on_after_a_stop_and_passes_unstored_events_after_a_kill(tmp_path, monkeypatch):
    disk = Disk(monkeypatch)
    async with running_hub(SITE, tmp_path) as first:
        first.record("note")
        await first.settle()
    async with running_hub(SITE, tmp_path) as second:
        await second.journal.start()
        await disk.fail(second, "query_only = ON")
        second.record("note")
        await eventually(lambda: len(second.heard) == 2)
        as_a_kill_leaves_it = (tmp_path / sequence.FILE_NAME).read_bytes()
    (tmp_path / sequence.FILE_NAME).write_bytes(as_a_kill_leaves_it)
    disk.mend()
    async with running_hub(SITE, tmp_path) as third:
        third.record("note")
        await third.settle()
    assert [event.seq for event in first.heard + second.heard] == [1, 2, 3]
    assert third.heard[0].seq > 3


def test_the_file_is_wal_with_full_sync_and_open_to_its_group(tmp_path):
    with closing(database.connect(tmp_path)) as db:
        found = [db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("journal_mode", "synchronous", "user_version")]
    assert found == ["wal", 2, database.VERSION]
    assert (tmp_path / FILE_NAME).stat().st_mode & 0o777 == 0o660


async def test_programs_that_open_a_new_journal_at_once_all_succeed(tmp_path):
    for n in range(5):
        for db in await asyncio.gather(*(asyncio.to_thread(database.connect, tmp_path / str(n)) for _ in range(4))):
            assert db.execute("SELECT count(*) FROM event").fetchone() == (0,)
            db.close()


async def test_a_quiet_panel_finds_a_failed_disk_within_ten_minutes(tmp_path, monkeypatch):
    disk = Disk(monkeypatch)
    async with building(tmp_path) as b:
        await disk.fail(b.hub, "query_only = ON")
        await b.wait(300)
        assert trouble(b.hub) is None
        await b.wait(301)
        await eventually(lambda: trouble(b.hub), "the storage trouble")
