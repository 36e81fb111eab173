import socket
from contextlib import ExitStack

import pytest
from PIL import Image

from bdapanel.core.errors import BadInput
from bdapanel.core.sockets import unix_address
from bdapanel_rig.panel import VirtualPanel
from tests.support.panel import running_panel
from tests.support.scanning import Scanning


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rig") / ("deep" * 30)
    folder.mkdir()
    with running_panel(folder, start=False) as panel:
        yield panel


def test_with_no_firmware_every_relay_is_in_alarm(panel):
    read = panel.rig.read()
    assert {relay["state"] for relay in read["relays"].values()} == {"alarm"}
    assert read["relays"]["north.ac_loss"]["since"] <= read["t"] <= panel.rig.press("acknowledge")
    assert [name for name, lit in read["lamps"].items() if lit] == ["panel.trouble"]


def test_a_screenshot_is_the_displays_own_size(panel):
    panel.rig.ask(screenshot="oled.png")
    assert Image.open(panel.folder / "oled.png").size == (128, 64)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"set": {"north.ac_los": "alarm"}}, 'Did you mean "north.ac_loss"'),
        ({"set": {"north.ac_fail": "alarm"}}, 'Did you mean "north.ac_loss"'),
        ({"set": {"north.ac_loss": "x"}}, "normal, alarm, open, short"),
        ({"set": {"north.ac_loss": "on"}}, "normal, alarm, open, short"),
        ({"set": {"north.card": 5}}, "absent"),
        ({"press": "reset"}, "acknowledge"),
        ({"fault": {"lamp:north.ac_loss": "dim"}}, "stuck"),
        ({"screenshot": "no/such/folder.png"}, "No such file"),
        ({"jump": True}, "unknown field"),
        ({}, "Nothing was asked"),
    ],
)
def test_a_bad_request_is_refused_with_its_cure(panel, request_, words):
    with pytest.raises(BadInput, match=words):
        panel.rig.ask(**request_)


@pytest.mark.parametrize("line", [b"\xff{\n", b"[" * 70_000])
def test_garbage_and_endless_lines_get_an_error(panel, line):
    with socket.socket(socket.AF_UNIX) as client, unix_address(panel.rig_dir / "control.sock") as address:
        client.connect(address)
        client.sendall(line)
        assert client.recv(999).startswith(b'{"error":')


def test_a_second_rig_on_one_folder_is_refused(panel):
    second = VirtualPanel(panel.site_path, panel.folder)
    with ExitStack() as stack:
        assert second._spawn(stack, "bdapanel_rig", "serve", panel.site_path, panel.rig_dir).wait(60) == 2
    assert "already serving" in panel.log_path.read_text()


def test_a_refused_set_changes_nothing():
    panel = Scanning()
    with pytest.raises(BadInput):
        panel.field.set(0, {"north.ac_loss": "alarm", "nobody": "alarm"})
    panel.set("north.charger_fail", "normal")
    assert panel.dropped() == set()


def test_swapped_wires_a_stuck_relay_and_a_dead_lamp():
    panel = Scanning()
    panel.field.swap("north.ac_loss", "north.charger_fail")
    panel.observer.set_faults(0, {"relay:north.booster_fail": "stuck", "lamp:north.ac_normal": "dead"})
    panel.set("north.ac_loss", "alarm")
    panel.set("north.booster_fail", "alarm")
    assert (panel.dropped(), panel.lamp("north.ac_normal")) == ({"north.charger_fail"}, "off")
