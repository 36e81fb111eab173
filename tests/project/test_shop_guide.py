"""docs/shop-parts.md, followed from top to bottom, with the rig for the Pi's pins and a local server for ntfy.sh."""

import re
import subprocess
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from bdapanel_rig.waiting import until
from tests.support.manual import DOCS, commands, shell_environment
from tests.support.panel import Panel
from tests.systemd.test_install import Pi

GUIDE = (DOCS / "shop-parts.md").read_text()
OWN_NAMES = {"One Example Plaza": "Mill Street Garage", "Example Radio Service": "Mill Radio", "0100": "0142"}


@pytest.fixture
def phone():
    """The port of a stand-in for ntfy.sh, and the messages that reach it."""
    messages = []

    class Ntfy(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(200)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Ntfy) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server.server_port, messages
        server.shutdown()


class Reader(ExitStack):
    """Types each command. Those that need an editor or a real Pi have stand-ins; any other is run as it is printed."""

    def __init__(self, folder, ntfy_port):
        super().__init__()
        self.folder, self.pi, self.ntfy_port, self.printed = folder, Pi(folder), ntfy_port, {}
        self.site = self.pi.checkout / "site.toml"
        self.stand_ins = {
            "sudo systemd/install.sh": self.pi.install,
            "sudo systemd/install.sh site.toml": lambda: self.pi.install(self.site.read_text()),
            "nano site.toml": self.edit,
            "sudo reboot": self.boot,
            "sudo systemctl kill --signal=STOP bdapanel": lambda: self.panel.freeze(),
        }

    def type(self, command):
        if command in self.stand_ins:
            self.printed[command] = self.stand_ins[command]()
            return
        typed = command.replace("ntfys://ntfy.sh/YOUR-TOPIC", f"ntfy://127.0.0.1:{self.ntfy_port}/mill-street-7q2x")
        assert "sudo" not in typed and "ntfy.sh" not in typed
        env = shell_environment(self.folder / "state")
        if command == "bdapanel doctor":
            typed += " site.toml"  # its default is the installed file, which is under the scratch root here
        done = subprocess.run(["bash", "-ec", typed], cwd=self.pi.checkout, env=env, capture_output=True, text=True)
        assert done.returncode == (command == "bdapanel doctor"), done.stdout + done.stderr  # this is not a Pi
        self.printed[command] = " ".join(done.stdout.split())

    def edit(self):
        for example, own in OWN_NAMES.items():
            self.site.write_text(self.site.read_text().replace(example, own))

    def boot(self):
        self.panel = self.enter_context(Panel(self.pi.root / "etc/bdapanel/site.toml", self.folder))
        self.panel.ready()


def test_the_guide_leads_from_a_blank_card_to_an_alert_on_a_phone(tmp_path, phone):
    port, messages = phone
    *building, freeze = commands("shop-parts.md")
    with Reader(tmp_path, port) as reader:
        for command in building:
            reader.type(command)
        printed, panel = reader.printed, reader.panel
        assert "Warning" not in printed["bdapanel check site.toml"]
        assert all((reader.pi.checkout / name).exists() for name in re.findall(r"`(drawings/\S+)`", GUIDE))
        assert "strict_gpiod" in reader.pi.read("boot/firmware/config.txt")
        assert "about 10 s" in printed["bdapanel doctor"] and "ALL NORMAL" in printed["bdapanel status"]
        assert len(messages) == 1 and len(panel.rig.read()["relays"]) == 6

        panel.rig.set({"north.ac_loss": "alarm"})
        panel.relay("north.ac_loss", "alarm")
        alert = until(lambda: messages[1:], "the alert on the phone")[0]
        assert "Mill Street Garage" in alert and "Loss of normal AC power" in alert
        assert panel.rig.read()["sounder"]
        panel.rig.press("acknowledge")
        until(lambda: not panel.rig.read()["sounder"], "silence")

        reader.type(freeze)
        panel.relay("north.charger_fail", "normal")
        panel.firmware.kill()  # as systemd's watchdog would
        panel.relay("north.charger_fail", "alarm")
