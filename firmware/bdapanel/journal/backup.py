"""Copying the journal, or the whole panel, while it runs."""

import os
import shutil
import sqlite3
import stat
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import NamedTuple

from bdapanel.core.clock import iso
from bdapanel.core.errors import BadInput
from bdapanel.journal import archive, events, marks, sequence
from bdapanel.journal.database import FILE_NAME, StorageError, check, reading
from bdapanel.site.load import load_site
from bdapanel.site.model import Site
from bdapanel.site.named_files import key_of, named_files_by_place
from bdapanel.site.transmitters import FileTransmitter

# A backup takes every file in the state folder but these.
_LEFT_OUT = (
    *(".*", "*.lock", "*.new", "*.tmp", "lost+found"),
    *("*.sqlite3*", "damaged-*"),  # the journal is copied through SQLite, and any other is an old copy
    sequence.FILE_NAME,  # a restore works it out afresh
    "last-good",  # the panel makes it again at its first start
)


class Backup(NamedTuple):
    events: int
    files: int
    warnings: list[str]


def back_up(state_dir: Path, out: Path) -> int:
    """Write the journal as one checked file, as of one instant, or nothing. Returns how many events it holds."""
    require_new(out)
    with reading(state_dir) as db, draft_of(out) as draft:
        return _copy_journal(db, draft)[0]


def back_up_panel(site_path: Path, state_dir: Path, out: Path) -> Backup:
    """Write one archive of the site file, the files that it names and the state folder, or nothing."""
    require_new(out)
    try:
        site, warnings = load_site(site_path), []
    except BadInput as error:
        raise BadInput(f"{error}\nNo backup was made. Mend the site file first.") from None
    sources = {archive.SITE: site_path}
    for place, path in named_files_by_place(site).items():
        if _is_a_file(path):
            sources[archive.NAMED + key_of(place)] = path
        else:
            warnings.append(f"The site names {path}, but there is no such file. The archive does not have it.")
    with reading(state_dir) as db, draft_of(out) as draft:
        for name, path in _state_files(site, state_dir, {path.resolve() for path in sources.values()}).items():
            if path.is_symlink():  # anyone in the panel's group could aim one at a file that only root may read
                warnings.append(f"{path} is a link, so the archive does not have it.")
            else:
                sources[name] = path
        _require_within_limits(sources, state_dir)
        # The panel may rewrite a file at any moment, so each is copied before it is measured and packed.
        copies = {name: _copy(path, draft.with_name(str(n))) for n, (name, path) in enumerate(sources.items())}
        copies[archive.STATE + FILE_NAME] = journal = draft.with_name(FILE_NAME)
        count, last_stored = _copy_journal(db, journal)
        with draft.open("xb") as file:
            last_seq = max(last_stored, sequence.Reservation(state_dir).read() or 0)
            archive.pack(file, copies, iso(datetime.now(UTC)), last_seq)
    if out.stat().st_mode & 0o077:
        warnings.append("This disk lets anyone read the archive, and it holds passwords. Keep the disk locked away.")
    return Backup(count, len(copies), warnings)


def is_kept(name: PurePath) -> bool:
    """Whether a file of this name, in the state folder, belongs in a backup."""
    return not any(PurePath(part).match(pattern) for part in name.parts for pattern in _LEFT_OUT)


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def require_new(out: Path) -> None:
    if os.path.lexists(out):
        raise BadInput(f"{out}: exists already. Give the name of a new file.")


@contextmanager
def draft_of(out: Path) -> Iterator[Path]:
    """A path in a private folder, which becomes `out` if all goes well."""
    try:
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".backup-") as folder:
            yield (draft := Path(folder) / "draft")
            with suppress(PermissionError):  # a FAT stick has no permissions
                draft.chmod(0o600)  # it holds names and secrets, and leaves the state folder's protection
            sync(draft)
            draft.rename(out)
        sync(out.parent)
    except (OSError, sqlite3.OperationalError) as error:
        why = error.strerror if isinstance(error, OSError) else error
        raise StorageError(f"{out}: cannot be written: {why}. Check the folder and its free space.") from None


def _is_a_file(path: Path) -> bool:
    """A file that may not be looked at is an error, and must not pass for a missing one."""
    try:
        return stat.S_ISREG(path.stat().st_mode)
    except (FileNotFoundError, NotADirectoryError):
        return False


def _state_files(site: Site, state_dir: Path, already_taken: set[Path]) -> dict[str, Path]:
    """Every lasting file, whatever part of the panel keeps it."""
    transmitter = site.paging and site.paging.transmitter
    left_out = already_taken | ({transmitter.path.resolve()} if isinstance(transmitter, FileTransmitter) else set())
    return {
        archive.STATE + name.as_posix(): path
        for path in sorted(state_dir.rglob("*"))
        if is_kept(name := path.relative_to(state_dir))
        and str(name).isprintable()
        and path.is_file()
        and path.resolve() not in left_out
        and not _is_an_archive(path)
    }


def _is_an_archive(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(archive.GZIP_MARK)) == archive.GZIP_MARK
    return False


def _require_within_limits(sources: dict[str, Path], state_dir: Path) -> None:
    size = sum(path.stat().st_size for path in (*sources.values(), *state_dir.glob(f"{FILE_NAME}*")))
    if len(sources) >= archive.MOST_FILES or size > archive.MOST_BYTES:
        limits = f"{archive.MOST_FILES:,} files and {archive.MOST_BYTES // 1024**3} GiB"
        raise BadInput(f"{state_dir}: an archive holds at most {limits}. Move out what is not the panel's.")


def _copy(path: Path, to: Path) -> Path:
    try:
        source = path.open("rb")
    except OSError as error:
        raise BadInput(f"{path}: cannot be read: {error.strerror}. No backup was made. Run this with sudo.") from None
    with source, to.open("xb") as copy:
        shutil.copyfileobj(source, copy)
    return to


def _copy_journal(db: sqlite3.Connection, path: Path) -> tuple[int, int]:
    """Returns how many events the copy holds, and the highest `seq` that it knows."""
    with closing(sqlite3.connect(path)) as copy:
        db.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")  # one file, which opens on a read-only medium too
        with copy:
            marks.put(copy, marks.COPY, 1)
            marks.put(copy, marks.UNUSED_COPY, 1)
        check(copy)
        return int(copy.execute("SELECT count(*) FROM event").fetchone()[0]), events.last_seq(copy)
