from pathlib import Path

import click

from bdapanel.cli.frame import site_argument
from bdapanel.core.text import counted


@click.command()
@site_argument
def command(site_path: Path) -> None:
    """Check a site file, and say what its wiring cannot supervise."""
    from bdapanel.core.errors import BadInput
    from bdapanel.routes import checks
    from bdapanel.site.load import load_site
    from bdapanel.site.rules import monitoring
    from bdapanel.site.starter import examples_left
    from bdapanel.site.types import repeats
    from bdapanel.site.wiring_checks import blind_spots

    site = load_site(site_path)
    if mistakes := checks.mistakes(site.people, site.snmp):
        raise BadInput("\n".join([*mistakes, f"Mend the alert routes of {site_path.name}, and check again."]))
    rules, count = monitoring(site.site.rules), len(site.boosters)
    click.echo(f"{site_path}: no mistakes.")
    click.echo(f"{site.site.name}: {counted(count, 'booster')} on the {site.hardware.board} board.")
    click.echo(f"Rules: {rules.title}. The battery alarm is at {rules.battery_low_percent}% left.")
    if any(point.clause.startswith(("unchecked", "second-hand")) for point in rules.points):
        click.echo(
            "This rule set has not been checked against the published code. Confirm it with the fire department."
        )
    for warning in (*examples_left(site), *checks.examples_left(site.people)):
        click.echo(f"Warning: {warning}")
    for twin in repeats(("booster",), "label", [booster.label for booster in site.boosters]):
        click.echo(f"Warning: a firefighter could not tell two boosters apart: {twin.text}")
    called = (*site.alerted, *(site.escalation.to if site.escalation else ()))
    for person in checks.never_called(site.people, called):
        click.echo(f'Warning: "{person.id}" gets no alarms. Name them, or a group of theirs, in `to` under [alerts].')
    if site.mqtt is None and site.snmp is None and not called:
        click.echo("Nobody off site is alerted. Add a [[person]] and name them in [alerts], or add [mqtt].")
    click.echo("\nWhat this wiring needs, and what it cannot supervise:")
    for line in blind_spots(site):
        click.echo(f"- {line}")
