"""`init`, and what `check` tells someone who is writing their first site file."""

import os
import pty
import re
import subprocess
import sys
from typing import get_args

import pytest
from click.testing import CliRunner

from bdapanel.cli.main import main
from bdapanel.core.errors import BadInput
from bdapanel.site.building import RulesName
from bdapanel.site.load import load_site
from tests.support.sites import make_site


def run(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


@pytest.mark.parametrize("rules", get_args(RulesName))
@pytest.mark.parametrize(("board", "count"), [("shop", 1), ("gpio", 1), ("cards", 32)])
def test_every_starter_is_a_site_and_so_is_all_that_it_has_commented_out(tmp_path, board, count, rules):
    path = tmp_path / "site.toml"
    assert run("init", path, "--board", board, "--rules", rules.upper(), "--boosters", count).exit_code == 0
    site = load_site(path)
    assert (site.site.rules, len(site.boosters), site.hardware.board == "cards") == (rules, count, board == "cards")
    assert (site.hardware.gate == "none") == (site.hardware.relays_active == "low") == (board == "shop")
    path.write_text(re.sub(r"(?m)^# (?=\[|[\w.]+ = )", "", path.read_text()))
    assert (load_site(path).pagers[0].ric, load_site(path).alerts.to) == (1234560, ("me",))


def test_with_no_terminal_nothing_is_asked_and_no_file_is_replaced(tmp_path):
    assert run("init", path := tmp_path / "site.toml").exit_code == 0
    assert load_site(path).hardware.board == "cards"
    assert (run("init", path, "--board", "shop").exit_code, load_site(path).hardware.board) == (2, "cards")
    refused = run("init", tmp_path / "two.toml", "--board", "shop", "--boosters", 2)
    assert (refused.exit_code, "--board cards" in refused.stderr, (tmp_path / "two.toml").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("typed", "wanted"), [("\n\n", ("none", "boston", 1)), ("card\nCards\neugene\n40\n3\n", ("heartbeat", "eugene", 3))]
)
def test_on_a_terminal_it_asks(tmp_path, typed, wanted):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, typed.encode())
    subprocess.run(
        [sys.executable, "-m", "bdapanel", "init"], cwd=tmp_path, stdin=terminal, stdout=terminal, check=True
    )
    os.close(keyboard)
    os.close(terminal)
    site = load_site(tmp_path / "site.toml")
    assert (site.hardware.gate, site.site.rules, len(site.boosters)) == wanted


def test_check_warns_of_each_example_value_until_it_is_changed(tmp_path):
    run("init", path := tmp_path / "site.toml", "--boosters", 2)
    path.write_text(path.read_text().replace("617-555-0100", "+1 (617) 555 0100"))
    changes = {"One Example": "Two", "Example Radio": "A", "0100": "0199"}
    for done, (example, own) in enumerate(changes.items()):
        result = run("check", path)
        assert (result.exit_code, result.output.count("Warning")) == (0, len(changes) - done)
        assert example in result.output.partition("Warning")[2].splitlines()[0]
        path.write_text(path.read_text().replace(example, own))
    assert "Warning" not in run("check", path).output


MEANT = {
    "ac_loss": ["ac_fail", "AC-Failure", "power_fail", "mains_fail", "loss_of_ac", "bda_ac_fail", "ac_los"],
    "booster_fail": ["bda_fail", "bda_trouble", "amp_fail", "signal_booster_failure", "boster_fail"],
    "antenna_fail": ["ant_fail", "donor_antenna_fail", "vswr", "bda_antenna_fault", "antena_fail"],
    "battery_low": ["low_battery", "batt_low", "low_batt", "battery_capacity"],
    "charger_fail": ["battery_charger_fail", "chg_fail", "charger_trouble", "chargerfail"],
    None: ["battery_fail", "dc_loss", "pa_fail", "door_fail", "heater_fail", "system_fail", "osc_fail", "fail"],
}


@pytest.mark.parametrize(("word", "point"), [(word, point) for point, words in MEANT.items() for word in words])
def test_a_point_is_suggested_by_its_meaning_or_else_all_are_listed(word, point):
    listed = "Use one of: ac_loss, charger_fail, battery_low, booster_fail, antenna_fail."
    with pytest.raises(BadInput, match=f'Did you mean "{point}"' if point else listed):
        make_site(f'points.{word}.contact = "normally-open"')


@pytest.mark.parametrize(
    ("word", "cure"),
    [
        ("NO", 'mean "normally-open".*closes on alarm'),
        ("n.o.", 'mean "normally-open"'),
        ("N/C", 'mean "normally-closed".*opens on alarm'),
        ("normally", "Use one of"),
    ],
)
def test_no_and_nc_are_explained_since_a_relays_markings_can_mean_the_reverse(word, cure):
    with pytest.raises(BadInput, match=cure):
        make_site(hardware=f'contact = "{word}"')


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ('without = ["low_battery"]', 'Did you mean "battery_low"'),
        ('without = ["ac_loss"]', "cannot be left out"),
        ('points.ac_fail.contact = "normally-open"', 'Did you mean "ac_loss"'),
    ],
)
def test_a_wrong_point_is_named_at_its_own_line(tmp_path, line, cure):
    run("init", path := tmp_path / "site.toml")
    path.write_text(text := path.read_text().replace('# battery.rated = "12h"', line))
    with pytest.raises(BadInput, match=f"site.toml:{text.splitlines().index(line) + 1}: .*{cure}"):
        load_site(path)


def test_the_manuals_topic_is_warned_of_and_no_url_is_shown(tmp_path):
    run("init", path := tmp_path / "site.toml")
    path.write_text(f'{path.read_text()}\n[[person]]\nid = "me"\nnotify = ["ntfy://127.0.0.1:9/YOUR-TOPIC"]\n')
    output = run("check", path).output
    assert "still has the manual's YOUR-TOPIC" in output and "ntfy://" not in output
