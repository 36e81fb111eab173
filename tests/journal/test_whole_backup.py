"""`backup --site` and `restore`."""

import gzip
import hashlib
import io
import json
import os
import tarfile
import time
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from bdapanel.cli.main import main
from bdapanel.journal import database, events, sequence
from bdapanel.site.load import load_site
from bdapanel.web.accounts import Accounts
from tests.support.events import make_event
from tests.support.panel import QUICK, Panel, running_panel
from tests.support.sites import site_text

RECORDED = '[[person]]\nid = "a"\nnotify_file = "{}" # "it\'s here"\n'


def run(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def tree(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


class Card:
    """A panel's two folders."""

    def __init__(self, folder):
        self.folder, self.site, self.state = folder, folder / "etc/site.toml", folder / "state"

    def fill(self, secret="keys/urls"):
        self.site.parent.mkdir(parents=True)
        self.site.write_text(site_text(RECORDED.format(secret)))
        (self.site.parent / secret).parent.mkdir(exist_ok=True)
        (self.site.parent / secret).write_text("json://127.0.0.1:9/secret\n")
        with closing(database.connect(self.state)) as db, db:
            events.insert(db, [make_event(n) for n in range(1, 50)])
        return self

    def back_up(self, out):
        return run("backup", out, "--site", self.site, "--state", self.state)

    def restore(self, archive, *words):
        return run("restore", archive, "--site", self.site, "--state", self.state, *words)


@pytest.fixture
def archive(tmp_path):
    assert Card(tmp_path / "old").fill().back_up(tmp_path / "panel.tar.gz").exit_code == 0
    return tmp_path / "panel.tar.gz"


def test_a_mistake_in_the_site_file_is_said_to_leave_no_backup(tmp_path):
    card = Card(tmp_path).fill()
    card.site.write_text(card.site.read_text().replace("label", "lable"))
    result = card.back_up(out := tmp_path / "panel.tar.gz")
    assert (result.exit_code, out.exists()) == (2, False)
    assert 'Did you mean "label"' in result.stderr and "No backup was made" in result.stderr


def test_a_running_panel_is_backed_up_and_goes_on_from_a_new_card(tmp_path):
    (tmp_path / "old").mkdir()
    archive, new = tmp_path / "panel.tar.gz", tmp_path / "new"
    restore = ("restore", archive, "--site", new / "site.toml", "--state", new / "state")
    with running_panel(tmp_path / "old", QUICK) as old:
        Accounts(old.state_dir).set_password("operator", "a long password")
        old.event(kind="start")
        before = old.log()
        assert run("backup", archive, "--site", old.site_path, "--state", old.state_dir).exit_code == 0
        refused = run("restore", archive, "--site", new / "site.toml", "--state", old.state_dir, "--force")
        assert (refused.exit_code, "is running" in refused.stderr, new.exists()) == (2, True, False)
        old.rig.set({"north.ac_loss": "alarm"})
        old.event(kind="alarm")
        unsaved = old.log()[len(before) :]
    assert archive.stat().st_mode & 0o777 == 0o600
    assert run(*restore).exit_code == 0
    with Panel(new / "site.toml", new) as panel:
        panel.rig.set({"north.charger_fail": "alarm"})
        panel.event(kind="alarm", point="charger_fail")
        log = panel.log()
    assert log[: len(before)] == before and Accounts(new / "state").verify("operator", "a long password")
    since = [event for event in log if event not in (*before, *unsaved)]
    assert since[0]["seq"] > unsaved[-1]["seq"] and not {each["id"] for each in since} & {e["id"] for e in unsaved}


def test_every_lasting_file_is_taken_and_no_other(tmp_path):
    old, new = Card(tmp_path / "old").fill(), Card(tmp_path / "new")
    kept = ["battery.json", "added-later/baselines.json"]
    for name in (
        *kept,
        "services.lock",
        "last-good/origin",
        ".draft",
        "before-upgrade.sqlite3",
        "damaged-1/journal.sqlite3",
    ):
        (old.state / name).parent.mkdir(exist_ok=True)
        (old.state / name).write_text(name)
    os.mkfifo(old.state / "pipe")
    (tmp_path / "private").touch()
    (old.state / "link").symlink_to(tmp_path / "private")
    assert old.back_up(old.state / "earlier").exit_code == old.back_up(tmp_path / "archive").exit_code == 0
    assert new.restore(tmp_path / "archive").exit_code == 0
    assert set(tree(new.state)) == {*kept, "added-later", "journal.sqlite3", "sequence"}
    assert tree(new.site.parent) == tree(old.site.parent)
    assert not any(path.stat().st_mode & 0o077 for path in new.folder.rglob("*"))


def test_in_the_installers_folders_the_panels_group_may_use_the_files(tmp_path, archive):
    new = Card(tmp_path / "new")
    for folder, mode in ((new.site.parent, 0o2750), (new.state, 0o2770)):
        folder.mkdir(parents=True)
        folder.chmod(mode)
    new.restore(archive)
    names = ("etc/site.toml", "etc/keys", "etc/keys/urls", "state/journal.sqlite3", "state/sequence")
    assert [(new.folder / name).stat().st_mode & 0o777 for name in names] == [0o640, 0o750, 0o640, 0o660, 0o660]


@pytest.mark.parametrize("secret", ["../urls", "{old}/urls", "{old}/etc/urls", ".ssh/authorized_keys", "link/urls"])
def test_a_file_named_outside_the_folders_is_restored_beside_the_site(tmp_path, secret):
    old, new = Card(tmp_path / "old"), Card(tmp_path / "new")
    old.fill(secret.format(old=old.folder)).back_up(tmp_path / "archive")
    old.folder.rename(tmp_path / "dead")
    new.site.parent.mkdir(parents=True)
    (new.site.parent / "link").symlink_to(tmp_path)
    result = new.restore(tmp_path / "archive")
    assert (result.exit_code, "now names a copy" in result.stdout) == (0, True)
    assert sorted(os.listdir(tmp_path)) == ["archive", "dead", "new"] and len(os.listdir(new.folder)) == 2
    assert new.site.read_text() == site_text(RECORDED.format("restored-files/person.0.notify_file"))
    assert "secret" in load_site(new.site).people[0].notify_file.read_text()


def test_an_outside_file_that_is_still_there_keeps_its_name_and_a_missing_one_is_reported(tmp_path):
    old = Card(tmp_path / "old").fill(tmp_path / "urls")
    old.back_up(tmp_path / "whole")
    assert Card(tmp_path / "a").restore(tmp_path / "whole").exit_code == 0
    assert tree(tmp_path / "a/etc") == tree(old.site.parent)
    (tmp_path / "urls").unlink()
    assert "no such file" in old.back_up(tmp_path / "lacking").stderr
    assert "was missing" in Card(tmp_path / "b").restore(tmp_path / "lacking").stdout


def test_data_is_replaced_only_when_asked_and_is_then_kept(tmp_path, archive):
    new = Card(tmp_path / "new").fill("other")
    (new.state / "journal.sqlite3-wal").write_text("the old journal's log")
    before = tree(new.folder)
    refused = new.restore(archive)
    assert (refused.exit_code, "--force" in refused.stderr, tree(new.folder)) == (2, True, before)
    assert new.restore(archive, "--force").exit_code == 0
    (replaced,) = new.state.glob(".replaced-*")
    assert tree(replaced) == {name: before[f"state/{name}"] for name in ("journal.sqlite3", "journal.sqlite3-wal")}
    assert new.site.read_text() == (tmp_path / "old/etc/site.toml").read_text()
    assert not (new.state / "journal.sqlite3-wal").exists()


def test_the_site_file_cannot_take_the_journals_place(tmp_path, archive):
    result = run("restore", archive, "--site", tmp_path / "new/journal.sqlite3", "--state", tmp_path / "new")
    assert (result.exit_code, (tmp_path / "new").exists()) == (2, False)


def test_a_disk_that_fails_half_way_replaces_nothing(tmp_path, archive, monkeypatch):
    new = Card(tmp_path / "new").fill("keys/urls")
    before, fsync, calls = tree(new.folder), os.fsync, iter([True, True, False])
    monkeypatch.setattr(os, "fsync", lambda file: fsync(file if next(calls) else 999_999))
    result = new.restore(archive, "--force")
    assert (result.exit_code, "cannot be written" in result.stderr, tree(new.folder)) == (2, True, before)


def test_seq_rises_at_each_restore_of_one_archive_and_with_a_clock_that_is_not_set(tmp_path, archive, monkeypatch):
    def restored_at(seconds, name, archive=archive):
        monkeypatch.setattr(time, "time", lambda: seconds)
        assert Card(tmp_path / name).restore(archive).exit_code == 0
        return sequence.Reservation(tmp_path / name / "state").read()

    first = restored_at(1_800_000_000, "first")
    assert restored_at(1_800_000_060, "second") > first + 60 * 2 * sequence.BLOCK  # a crash each second since
    assert restored_at(5, "no clock") > 10**8
    Card(tmp_path / "first").back_up(tmp_path / "later")
    assert restored_at(1_700_000_000, "slow clock", tmp_path / "later") > first + 10**8


def repacked(archive, change, listed=True):
    """`change` edits a dict of names and contents. A `TarInfo` stands for something that is not a file."""
    with tarfile.open(archive) as tar:
        files = {member.name: tar.extractfile(member).read() for member in tar}
    manifest = json.loads(files.pop("manifest.json"))
    change(files, manifest)
    if listed:
        plain = {name: data if isinstance(data, bytes) else b"" for name, data in files.items()}
        manifest["files"] = {n: {"size": len(d), "sha256": hashlib.sha256(d).hexdigest()} for n, d in plain.items()}
    with tarfile.open(archive, "w:gz") as tar:
        for name, data in {"manifest.json": json.dumps(manifest).encode(), **files}.items():
            header = tarfile.TarInfo(name)
            if isinstance(data, bytes):
                header.size = len(data)
            else:
                header.type, header.linkname = tarfile.SYMTYPE, str(data)
            tar.addfile(header, io.BytesIO(data) if header.size else None)


def adding(name, data=b"x", listed=True):
    return lambda archive: repacked(archive, lambda files, _: files.update({name: data}), listed)


def rewriting(change):
    return lambda archive: archive.write_bytes(change(archive.read_bytes()))


def long_header(_):
    header = tarfile.TarInfo("x")
    header.type, header.size = tarfile.GNUTYPE_LONGNAME, 2**32
    return gzip.compress(header.tobuf() + b"x" * 2**22)


SPOILT = {
    "empty": (rewriting(lambda _: b""), "not a panel's archive"),
    "cut short": (rewriting(lambda data: data[:-4]), "cut short"),
    "a flipped bit": (rewriting(lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:]), "damaged"),
    "not tar": (rewriting(lambda _: gzip.compress(b"x" * 2000)), "garbled"),
    "swelling": (rewriting(lambda data: gzip.compress(gzip.decompress(data) + bytes(2**22))), "more than it lists"),
    "a swelling header": (rewriting(long_header), "more than it lists"),
    "climbing": (adding("state/../../escaped"), "not a name"),
    "absolute": (lambda archive: adding(str(archive.parent / "escaped"))(archive), "not a name"),
    "a link": (adding("state/link", Path("..")), "not an ordinary file"),
    "unlisted": (adding("state/more", listed=False), "not as listed"),
    "altered": (adding("named/person.0.notify_file", b"x" * 26, listed=False), "altered"),
    "a journal's log": (adding("state/journal.sqlite3-wal"), "may not write"),
    "a bad journal": (adding("state/journal.sqlite3", b"rubbish" * 999), "Journal is damaged"),
    "a bad site": (adding("site.toml", b"[site]"), "site file has mistakes"),
    "no site": (lambda archive: repacked(archive, lambda files, _: files.pop("site.toml")), "is missing"),
    "no journal": (lambda a: repacked(a, lambda files, _: files.pop("state/journal.sqlite3")), "Journal is missing"),
    "newer": (lambda archive: repacked(archive, lambda _, manifest: manifest.update(format=99)), "Upgrade"),
}


@pytest.mark.parametrize("how", SPOILT)
def test_a_damaged_or_hostile_archive_is_refused_with_nothing_written(tmp_path, archive, how):
    spoil, words = SPOILT[how]
    spoil(archive)
    before = tree(tmp_path)
    result = Card(tmp_path / "new").restore(archive, "--force")
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
    assert tree(tmp_path) == before
