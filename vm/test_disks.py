import subprocess

import pytest

from bdapanel_rig.benchmarks.card_wear import DAY_S, MOST_MB_A_DAY, REST_S, SETTLE_S
from vm.disk import Disk
from vm.installing import SITE_PATH, STATE
from vm.steps import TROUBLE_ONLY, alarm_and_restore, await_journalled, await_told, main_pid, matching

SPOIL_THE_SITE = f"sed -i s/label/lable/ {SITE_PATH}; rm /etc/bdapanel/mqtt.password"
STATE_DISK_SLOT = "$(dirname $(readlink -f /sys/block/vdb/device))"


@pytest.fixture
def pi_with_state_disk(pi, tmp_path):
    blank = tmp_path / "state.img"
    subprocess.run(["mke2fs", "-q", "-t", "ext4", "-b", "4096", "-L", "state", blank, "400M"], check=True)
    pi.run(f"echo 'LABEL=state {STATE} ext4 noatime,nofail 0 0' >>/etc/fstab; systemctl disable bdapanel")
    pi.shut_down()
    pi.disks.append(Disk(blank))
    pi.power_on()
    pi.run(f"systemctl start var-lib-bdapanel.mount; chown bdapanel: {STATE}; chmod 2770 {STATE}")
    pi.run("systemctl enable --now bdapanel")
    pi.await_relays()
    return pi


def test_a_full_card_is_a_trouble_stops_no_start_and_loses_no_event(pi, provider):
    pi.run("fallocate -l 10G /filler; cat /dev/zero >>/filler; sync", expect=None)
    pi.run("systemctl restart bdapanel")
    assert "Disk" in await_told(pi, provider, kind="trouble", point="storage")["text"]
    pi.await_relays(TROUBLE_ONLY)
    alarm_and_restore(pi, at_rest=TROUBLE_ONLY)
    told = await_told(pi, provider, kind="restore", point="ac_loss")

    pi.run("rm /filler")
    pi.await_relays()
    assert matching(pi.events(), id=told["id"])


def test_a_state_disk_that_is_pulled_out_stops_nothing(pi_with_state_disk, provider):
    pi = pi_with_state_disk
    running = main_pid(pi)
    pi.run(f"echo 1 >{STATE_DISK_SLOT}/remove")
    pi.set_contact("ac_loss", alarm=True)
    await_told(pi, provider, kind="alarm", point="ac_loss")
    await_told(pi, provider, kind="trouble", point="storage")
    pi.set_contact("ac_loss", alarm=False)
    pi.await_relays(TROUBLE_ONLY)
    assert main_pid(pi) == running

    pi.run("systemctl restart bdapanel")
    pi.await_relays(TROUBLE_ONLY)
    alarm_and_restore(pi, "charger_fail", at_rest=TROUBLE_ONLY)


def test_it_boots_with_no_state_disk_and_a_bad_site_file_and_takes_the_disk_when_it_comes(pi_with_state_disk, provider):
    pi = pi_with_state_disk
    before = pi.events()
    pi.run(f"{SPOIL_THE_SITE}; sed -i s/LABEL=state/LABEL=absent/ /etc/fstab")
    pi.reboot()
    pi.await_relays(TROUBLE_ONLY, within_s=30)
    # The broker hears of these only if the copy of the password file serves.
    assert "label" in await_told(pi, provider, kind="trouble", point="site_file")["text"]
    await_told(pi, provider, kind="trouble", point="storage", text="State disk is missing")
    alarm_and_restore(pi, at_rest=TROUBLE_ONLY)

    pi.run(f"mount /dev/vdb {STATE}")
    await_journalled(pi, kind="restore", point="ac_loss")
    assert pi.events()[: len(before)] == before
    pi.until(lambda: '"boosters"' in pi.run("bdapanel status --json", expect=None), "the commands to work again")


def test_at_rest_it_spares_the_card(pi_with_state_disk, report):
    """The state has a disk of its own, so that Debian's chores after a boot are not counted as the panel's."""
    pi = pi_with_state_disk
    system, state = pi.disks
    pi.ask("pause", SETTLE_S)
    pi.run("journalctl --sync; sync")
    system_before, state_before = system.bytes_written, state.bytes_written
    logged = pi.run("journalctl -q -b -u bdapanel")
    pi.ask("pause", REST_S)
    pi.run("sync")
    mb_a_day = (state.bytes_written - state_before) * DAY_S / REST_S / 1e6
    # Read before the search below, which can slow an emulated guest until the broker gives up on it.
    logged_after = pi.run("journalctl -q -b -u bdapanel")
    system_kb = (system.bytes_written - system_before) / 1e3
    report(f"At rest: the state disk gets {mb_a_day:.1f} MB a day. The system disk got {system_kb:.0f} kB meanwhile.")
    report("Changed there: " + " ".join(pi.run(f"find / -xdev -type f -mmin -{REST_S // 60}").split()))
    assert logged_after == logged, "the panel's log would wear the system disk"
    assert 0 < mb_a_day <= MOST_MB_A_DAY
