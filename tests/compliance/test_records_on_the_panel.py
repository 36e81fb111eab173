import asyncio
import subprocess
import sys
from contextlib import asynccontextmanager, closing
from datetime import date

import pytest

from bdapanel.compliance.papers.packet import write_packet
from bdapanel.compliance.records import service
from bdapanel.compliance.records.annual import Observed, judge_annual
from bdapanel.compliance.records.filing import file_record, filed_so_far
from bdapanel.compliance.records.store import Record
from bdapanel.core.errors import BadInput, Refused
from bdapanel.journal.database import StorageError, connect, reading
from bdapanel_rig.waiting import until
from tests.support.hub import eventually, running
from tests.support.paging import paging_text
from tests.support.panel import running_panel
from tests.support.papers import pages
from tests.support.response import HOUR, building
from tests.support.sites import make_site

DAY = 24 * HOUR
AC = "north.ac_loss"


@pytest.fixture(autouse=True)
def reviews(monkeypatch):
    """Counts the part's reviews, and makes them frequent."""
    done, review = [], service._review

    async def counted(*arguments):
        await review(*arguments)
        done.append(True)

    monkeypatch.setattr(service, "REVIEW_S", 0.01)
    monkeypatch.setattr(service, "_review", counted)
    return done


@asynccontextmanager
async def keeping_records(site, reviews):
    """Yields a way to wait until the part has looked at everything so far."""

    async def reviewed():
        await site.hub.settle()
        enough = len(reviews) + 2
        await eventually(lambda: len(reviews) >= enough, "a review")
        await site.hub.settle()

    async with running(service.run(site.hub, site.paging)):
        await reviewed()
        yield reviewed


@pytest.fixture
async def site(tmp_path):
    async with building(tmp_path, rules="nfpa-1225") as made:
        yield made


@pytest.fixture
async def results(site, reviews):
    """Arms a load test of `north`, and gives the result and text of each that has been filed."""
    async with keeping_records(site, reviews) as reviewed:

        async def filed():
            await reviewed()
            return [(each.result, each.text) for each in filed_so_far(site.state_dir)]

        await site.call("load_test", booster="North", license="PG1")
        yield filed


def accept(site, day):
    file_record(site.state_dir, Record(kind="acceptance", date=day, result="pass"))


async def test_what_is_due_is_shown_published_and_paged_once_and_is_no_trouble(site, reviews):
    accept(site, date(2025, 1, 20))
    for _ in range(2):
        async with keeping_records(site, reviews):
            state = site.hub.state()
        await site.start_services()
    first = state["due"][0]
    assert (first["id"], first["date"], first["days"], first["status"]) == ("annual_test", "2026-01-20", 15, "soon")
    assert state["notices"]["due"] == {"text": "Annual test: due 20 Jan 2026", "urgent": False}
    assert state["conditions"] == []
    assert [len(site.recorded(kind)) for kind in ("record", "due_soon", "trouble")] == [1, 1, 0]
    assert site.texts() == ["Annual test: due 20 Jan 2026 - One Example Plaza"]
    assert [page.priority for page in site.paging.pages()] == ["routine"]


async def test_an_overdue_test_is_paged_in_working_hours_and_again_each_month(site, reviews):
    accept(site, date(2025, 1, 5))
    async with keeping_records(site, reviews) as reviewed:
        for wait_s, status, paged in (
            (16 * HOUR, "overdue", 1),
            (8 * HOUR, "overdue", 2),
            (29 * DAY, "overdue", 2),
            (DAY, "overdue", 3),
        ):
            site.clock.advance(wait_s)
            await reviewed()
            assert (site.hub.state()["due"][0]["status"], len(site.texts())) == (status, paged)
        await site.call("file_record", record={"kind": "annual", "date": "2026-02-05", "result": "pass"})
        await reviewed()
        assert "due" not in site.hub.notices
    assert len(site.recorded("overdue")) == 2


async def test_an_hour_on_battery_passes_and_counts_in_the_annual_test(site, results):
    await site.set("alarm", "south.ac_loss")
    assert site.hub.state()["load_tests"] == [{"booster": "north", "phase": "waiting", "ends": None}]
    await site.flip("alarm", AC)
    await site.wait(HOUR - 1)
    assert await results() == []
    assert site.hub.state()["load_tests"][0]["ends"].startswith("2026-01-05T15:00:06")
    await site.wait(4)
    assert await results() == [("pass", "carried the load for 1 h 00 min, timed by the panel")]
    assert (site.hub.state()["load_tests"], site.recorded("record")[0].by) == ([], "Technician one")
    for day, verdict in ((date(2026, 2, 4), "pass"), (date(2026, 2, 5), "incomplete")):
        found = judge_annual(site.site, filed_so_far(site.state_dir), day, Observed({}, {}, None))
        assert [each.verdict for each in found if each.check.startswith("Battery")] == [verdict, "incomplete"]


@pytest.mark.parametrize(
    ("raw", "name", "result", "why"),
    [
        ("normal", AC, "incomplete", "AC came back"),
        ("alarm", "north.battery_low", "fail", "the battery ran low"),
        ("alarm", "north.booster_fail", "fail", "the booster failed"),
        ("open", "north.battery_low", "incomplete", "a contact could not be read"),
    ],
)
async def test_a_load_test_that_ends_early_never_passes(site, results, raw, name, result, why):
    await site.flip("alarm", AC)
    await site.wait(HOUR - 30)
    await site.set(raw, name)
    await site.wait(HOUR)
    assert await results() == [(result, f"{why} after 59 min of the 1 h 00 min needed")]


async def test_a_booster_that_dies_with_the_ac_fails(site, results):
    await site.set("alarm", "north.booster_fail", AC)
    assert [result for result, _ in await results()] == ["fail"]


async def test_neither_a_step_of_the_clock_nor_a_silent_annunciator_passes_a_test(site, results):
    await site.flip("alarm", AC)
    site.clock.wall = site.clock.wall.replace(hour=20)
    await site.wait(1)
    site.clock.advance(2 * HOUR)
    assert await results() == []


async def test_a_test_that_never_began_leaves_no_record(site, results):
    await site.wait(HOUR + 1)
    await site.call("load_test", booster="north")
    await site.call("load_test", booster="north", cancel=True)
    assert await results() == []
    assert len(site.recorded("load_test_cancelled")) == 2


async def test_refusals(site, results):
    await site.set("alarm", "south.ac_loss")
    for booster, words in (("north", "already waiting"), ("south", "ac_loss is in alarm")):
        with pytest.raises(Refused, match=words):
            await site.call("load_test", booster=booster)
    with pytest.raises(BadInput, match='Did you mean "north"'):
        await site.call("load_test", booster="nrth")


async def test_a_result_waits_for_the_disk(site, results, monkeypatch):
    async def fail(_):
        raise StorageError("full")

    await site.flip("alarm", AC)
    with monkeypatch.context() as patch:
        patch.setattr(site.hub.journal, "write", fail)
        await site.wait(HOUR + 3)
        assert await results() == []
    assert [result for result, _ in await results()] == ["pass"]


async def test_a_restart_owns_up_to_the_test_that_it_broke(site, reviews):
    async with keeping_records(site, reviews) as reviewed:
        await site.call("load_test", booster="north")
        await site.set("alarm", AC)
        await reviewed()
    for _ in range(2):
        await site.start_services()
        async with keeping_records(site, reviews):
            assert [(each.result, each.text) for each in filed_so_far(site.state_dir)] == [
                ("incomplete", "the panel restarted")
            ]


async def packet_text(site, path):
    def write():
        with reading(site.state_dir) as db:
            write_packet(path, site.site, db, date(2025, 1, 1), site.clock.utc())

    await asyncio.to_thread(write)
    return " ".join(pages(path))


async def test_the_packet_lists_outages_with_their_response_and_the_notices(site, tmp_path):
    await site.set("alarm", "north.booster_fail")
    await site.wait(12 * 60)
    await site.call("take_call")
    await site.wait(2 * HOUR)
    await site.call("department_told", to="Radio supervisor")
    await site.set("normal", "north.booster_fail")
    await site.call("impair", reason="Roof work", notified="Fire marshal", until="4h")
    await site.set("alarm", "south.charger_fail")
    await site.stop()
    text = await packet_text(site, tmp_path / "a.pdf")
    for words in (
        *("5 Jan 2026 09:00 North stair RF device failure 2 h 12 min 12 min Technician one Told 5 Jan 2026 11:12",),
        *("1 outage has not ended", "(planned)", "Radio supervisor", "Roof work", "log begins on 5 Jan 2026"),
    ):
        assert words in text
    assert "notice to the fire department" not in text


async def test_the_packet_leads_with_an_ended_outage_that_was_never_reported(site, tmp_path):
    await site.set("alarm", "north.booster_fail")
    await site.wait(3 * HOUR)
    await site.set("normal", "north.booster_fail")
    await site.stop()
    assert "No notice to the fire department is on record for 1 outage" in await packet_text(site, tmp_path / "a.pdf")


async def test_the_packet_tells_tests_removals_and_unknown_time_from_real_outages(site, tmp_path):
    await site.call("walk_test", boosters=["north"])
    for raw in ("alarm", "normal"):
        await site.flip(raw, AC)
        await site.wait(0, 5)
    await site.call("walk_test", boosters=["north"], ended=True)
    await site.set("alarm", "south.charger_fail")
    await site.wait(60)
    await site.stop()
    site.site = make_site(paging_text(), folder=tmp_path, boosters=("north",), rules="nfpa-1225")
    site.inputs = {name: raw for name, raw in site.inputs.items() if not name.startswith("south")}
    site.clock.advance(600)
    await site.start()
    await site.wait(1, 2, 6)
    await site.stop()
    with closing(connect(site.state_dir)) as db, db:
        db.execute(
            "INSERT INTO outage (id, since, until, live, body) SELECT 'x', since, since, 0, '{' FROM outage LIMIT 1"
        )
    text = await packet_text(site, tmp_path / "a.pdf")
    for words in (
        *("1 outage; the longest", "(walk test)", "Walk tests raised 1 alarm", "then removed; not restored"),
        *("not recorded for 10 min", "1 record of an outage cannot be read", "this list is not complete"),
    ):
        assert words in text


async def test_a_reminder_is_paged_to_the_pagers_among_those_who_get_alerts(tmp_path, reviews):
    person = '[[person]]\nid = "remote"\nname = "Technician two"\nnotify = ["json://127.0.0.1:9/x"]\n'
    async with building(tmp_path, f'{person}[alerts]\nto = ["remote", "103"]\n', rules="nfpa-1225") as site:
        accept(site, date(2025, 1, 20))
        async with keeping_records(site, reviews):
            pass
        assert site.texts("103") == site.texts("101") == ["Annual test: due 20 Jan 2026 - One Example Plaza"]


def test_the_real_panel_hears_of_a_record_and_times_a_test_from_its_contact(tmp_path):
    with running_panel(tmp_path) as panel:
        signed = ("--by", "Technician one", "--license", "PG1")
        panel.command("record", "acceptance", panel.site_path, "--gain", "80/75", "--date", "2020-01-06", *signed)
        until(lambda: "due" in panel.state()["notices"], "the notice", 20)
        assert panel.state()["standing"] == "normal"
        assert panel.command("load-test", "north", *signed).returncode == 0
        for raw, tests in (("alarm", ["running"]), ("normal", [])):
            panel.rig.set({AC: raw})
            until(lambda tests=tests: [each["phase"] for each in panel.state()["load_tests"]] == tests, "the phase")
        until(lambda: [each.result for each in filed_so_far(panel.state_dir)] == ["pass", "incomplete"], "the record")


def test_the_part_imports_nothing_heavy():
    heavy = {"numpy", "reportlab", "openpyxl", "PIL", "click"}
    code = f"import sys, bdapanel.compliance.records.service; print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
