import csv
import io
import json
import subprocess
import sys
import threading
from contextlib import closing
from datetime import timedelta

import msgspec
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from bdapanel.cli.main import main
from bdapanel.journal import database, events
from bdapanel.journal.events import Query
from tests.support.events import START, make_event, seed, stored
from tests.support.hub import running_hub
from tests.support.sites import make_site

KINDS, BOOSTERS = ("alarm", "restore", "page"), ("north", "south", None)
# The times run backwards here and there, as they do after a step of the clock.
MIXED = [
    make_event(n, START + timedelta(minutes=n * 7 % 40), kind=KINDS[n % 3], booster=BOOSTERS[n // 3 % 3])
    for n in range(1, 41)
]


def run(folder, *words):
    return CliRunner().invoke(main, [*map(str, words), "--state", str(folder)])


def logged(folder, *words):
    return [json.loads(line)["seq"] for line in run(folder, "log", "--json", *words).stdout.splitlines()]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    seed(folder := tmp_path_factory.mktemp("mixed"), MIXED)
    return folder


minutes = st.none() | st.integers(-5, 45).map(lambda n: START + timedelta(minutes=n))
seqs, kinds = st.none() | st.integers(0, 45), st.lists(st.sampled_from(KINDS), max_size=2).map(tuple)


@given(
    st.builds(
        Query,
        since=minutes,
        until=minutes,
        booster=st.sampled_from([None, "north", "panel"]),
        kinds=kinds,
        without_kinds=kinds,
        after_seq=seqs,
        before_seq=seqs,
        newest_first=st.booleans(),
        limit=seqs,
    )
)
def test_a_query_finds_what_a_plain_filter_does(mixed, query):
    def wanted(event):
        time = START + timedelta(minutes=event.seq * 7 % 40)
        return (
            (not query.since or time >= query.since)
            and (not query.until or time < query.until)
            and query.booster in (None, event.booster or "panel")
            and event.kind in set(query.kinds or KINDS) - set(query.without_kinds)
            and (query.after_seq or 0) < event.seq < (99 if query.before_seq is None else query.before_seq)
        )

    expected = list(filter(wanted, MIXED[:: -1 if query.newest_first else 1]))[: query.limit]
    with database.reading(mixed) as db:
        assert events.find(db, query) == expected


def test_log_prints_the_stored_objects_oldest_first_with_no_panel_running(mixed):
    assert [json.loads(line) for line in run(mixed, "log", "--json").stdout.splitlines()] == msgspec.to_builtins(MIXED)


def test_log_filters(mixed):
    assert logged(mixed, "--kind", "Alarm", "--booster", "north", "--last", 2) == [27, 36]
    assert logged(mixed, "--since", "2026-01-05T14:38Z") == [17, 34]
    assert logged(mixed, "--until", "2026-01-05 09:01-05:00") == [40]
    assert len(logged(mixed, "--since", "2 January 2026", "--until", "2026-01-08")) == 40
    assert logged(mixed, "--since", "1s") == logged(mixed, "--kind", "none", "--last", 3) == []


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["--since", "soon"], "such as 24h"),
        (["--since", "3/4/2026"], "could be"),
        (["--since", "999999999d"], "such as 24h"),
        (["--json", "--csv"], "not both"),
    ],
)
def test_log_refuses_what_it_cannot_read(mixed, words, cure):
    result = run(mixed, "log", *words)
    assert (result.exit_code, cure in result.stderr) == (2, True)


def test_log_names_a_missing_or_damaged_journal_and_alters_nothing(tmp_path):
    assert "No journal in" in run(tmp_path, "log").stderr
    assert not list(tmp_path.iterdir())
    (tmp_path / database.FILE_NAME).write_text("rubbish" * 100)
    result = run(tmp_path, "log")
    assert (result.exit_code, "Restore a backup" in result.stderr) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == [database.FILE_NAME]


def test_log_keeps_users_text_from_the_terminal_and_marks_a_doubtful_time(tmp_path):
    seed(tmp_path, [make_event(1, text="a\x1b[2J\nb", by="Technician one", clock_trusted=False)])
    (line,) = run(tmp_path, "log").stdout.splitlines()
    assert "? alarm" in line
    assert line.endswith("a [2J b (by Technician one)")


def test_log_stops_quietly_when_its_reader_does(tmp_path):
    seed(tmp_path, [make_event(n) for n in range(1, 3000)])
    command = [sys.executable, "-m", "bdapanel", "log", "--json", "--state", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as log:
        log.stdout.readline()
        log.stdout.close()
        assert log.stderr.read() == b""


def test_csv_runs_no_formula_and_keeps_all_other_text(tmp_path):
    formulas = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1"]
    harmless = ['a, "b"\nc', "Café"]
    seed(tmp_path, [make_event(n, text=text, by=text) for n, text in enumerate(formulas + harmless, 1)])
    rows = list(csv.DictReader(io.StringIO(run(tmp_path, "log", "--csv").stdout_bytes.decode(), newline="")))
    for column in ("text", "by"):
        assert [row[column] for row in rows] == [f"'{text}" for text in formulas] + harmless


def test_a_backup_taken_during_writes_is_one_whole_instant_and_restores(tmp_path):
    seed(tmp_path / "state", [make_event(n) for n in range(1, 2001)])
    done = threading.Event()

    def write_pairs():
        with closing(database.connect(tmp_path / "state")) as db:
            while not done.is_set():
                with db:
                    events.insert(db, [make_event(events.last_seq(db) + n) for n in (1, 2)])

    (tmp_path / "restored").mkdir()
    writer = threading.Thread(target=write_pairs)
    writer.start()
    result = run(tmp_path / "state", "backup", tmp_path / "restored" / database.FILE_NAME)
    done.set()
    writer.join()
    assert [path.name for path in (tmp_path / "restored").iterdir()] == [database.FILE_NAME]
    copied = stored(tmp_path / "restored")
    assert f"{len(copied):,} events" in result.stdout and not result.stderr
    assert len(copied) >= 2000 and len(copied) % 2 == 0
    assert copied == stored(tmp_path / "state")[: len(copied)]


async def test_seq_still_rises_on_a_new_card_with_an_old_backup(tmp_path):
    seed(tmp_path / "old", [make_event(1)])
    (tmp_path / "new").mkdir()
    run(tmp_path / "old", "backup", tmp_path / "new" / database.FILE_NAME)
    async with running_hub(make_site(), tmp_path / "new") as hub:
        hub.record("note")
        await hub.settle()
    assert stored(tmp_path / "new")[1].seq > 10_000_000


def test_a_journal_alone_under_an_archives_name_is_warned_of(tmp_path):
    seed(tmp_path, [make_event(1)])
    result = run(tmp_path, "backup", tmp_path / "panel.tar.gz")
    assert (result.exit_code, "Add --site" in result.stderr) == (0, True)


def test_a_backup_overwrites_nothing_and_names_a_bad_place(tmp_path):
    seed(tmp_path, [make_event(1)])
    assert "exists already" in run(tmp_path, "backup", tmp_path / database.FILE_NAME).stderr
    result = run(tmp_path, "backup", tmp_path / "nowhere" / "copy")
    assert (result.exit_code, "nowhere/copy: cannot be written" in result.stderr) == (2, True)
