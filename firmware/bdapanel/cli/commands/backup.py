import os
from pathlib import Path

import click

from bdapanel.cli.frame import PATH, state_option
from bdapanel.core.text import counted

_ARCHIVE_ENDINGS = (".gz", ".tgz", ".tar", ".zip")


@click.command()
@click.argument("out", type=PATH)
@click.option("--site", "site_path", metavar="SITE", type=PATH, help="Archive the whole panel that runs this site.")
@state_option
def command(out: Path, site_path: Path | None, state_dir: Path) -> None:
    """Back up the panel to the new file OUT, whether or not it is running.

    With --site, OUT is an archive for `bdapanel restore`: the site file, the files that it names, the logins, the
    battery state and the journal. It holds passwords. Without --site, OUT is a copy of the journal alone.
    Given an office's --state folder, OUT is a copy of the office's history.
    """
    from bdapanel.journal.backup import back_up, back_up_panel
    from bdapanel.office.store import backup as office_backup
    from bdapanel.office.store import database as office_database

    if site_path is None:
        is_office = os.path.exists(state_dir / office_database.FILE_NAME)  # False too if the folder is closed to us
        count = office_backup.back_up(state_dir, out) if is_office else back_up(state_dir, out)
        click.echo(f"{out}: {counted(count, 'event')} and all other records, copied and checked.")
        if not is_office and out.suffix.lower() in _ARCHIVE_ENDINGS:
            click.echo("Warning: this is the journal alone, which `restore` cannot use. Add --site.", err=True)
        return
    backup = back_up_panel(site_path, state_dir, out)
    for warning in backup.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"{out}: the whole panel. Files: {backup.files}. Events: {backup.events:,}. Keep it off this Pi.")
