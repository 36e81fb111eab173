"""What a panel at rest writes to its SD card. It takes 32 minutes, and needs root to mount a file system.

The unmodified firmware, with 32 boosters, MQTT and a pager, keeps its state on a fresh ext4 file system on a loop
device. The figure is the kernel's count of sectors written to that device, so it includes ext4's own journal and
metadata. It is taken over 30 minutes of real time, a whole number of periods of both regular writes, and scaled
to a day. It leaves out the rest of the system.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bdapanel.core.errors import BadInput
from bdapanel_rig.benchmarks.figure import Figure
from bdapanel_rig.panel import VirtualPanel
from bdapanel_rig.peers.mosquitto import HOST, Mosquitto
from bdapanel_rig.sites import write_site

SETTLE_S, REST_S, DAY_S = 90, 1800, 86400
MOST_MB_A_DAY = 20
SECTOR_BYTES = 512


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name, Mosquitto() as broker:
        folder = Path(name)
        site = write_site(folder, 32, mqtt={"host": HOST, "port": broker.port})
        with _own_file_system(folder / "state"), VirtualPanel(site, folder) as panel:
            panel.ready()
            time.sleep(SETTLE_S)
            before = _bytes_written(panel.state_dir)
            time.sleep(REST_S)
            written = _bytes_written(panel.state_dir) - before
            panel.ready()  # a panel that had died would have written nothing
    return [Figure("Written to the card at rest", written * DAY_S / REST_S / 1e6, "MB a day", at_most=MOST_MB_A_DAY)]


@contextmanager
def _own_file_system(mount_point: Path) -> Iterator[None]:
    image = mount_point.with_suffix(".img")
    mount_point.mkdir()
    try:
        made_at_once = "lazy_itable_init=0,lazy_journal_init=0"  # or the kernel would be seen to finish formatting
        subprocess.run(
            ["mke2fs", "-q", "-t", "ext4", "-b", "4096", "-E", made_at_once, image, "256M"],
            check=True,
            stdout=subprocess.DEVNULL,
        )
        subprocess.run(["mount", "-o", "loop,noatime", image, mount_point], check=True)
    except (OSError, subprocess.CalledProcessError):
        raise BadInput("card_wear could not make and mount a file system. Run it as root, with e2fsprogs.") from None
    try:
        yield
    finally:
        subprocess.run(["umount", "--lazy", mount_point], check=True)


def _bytes_written(mount_point: Path) -> int:
    subprocess.run(["sync", "--file-system", mount_point], check=True)
    device = mount_point.stat().st_dev
    counters = Path(f"/sys/dev/block/{os.major(device)}:{os.minor(device)}/stat").read_text().split()
    return int(counters[6]) * SECTOR_BYTES
