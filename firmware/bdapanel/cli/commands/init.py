import sys
from pathlib import Path
from typing import get_args

import click

from bdapanel.cli.frame import PATH
from bdapanel.core.errors import BadInput
from bdapanel.site.building import RulesName

_BOARDS = {
    "shop": "a Pi, a relay module and LEDs from any electronics shop; one booster",
    "gpio": "the main board, with its heartbeat gate; one booster",
    "cards": "the main board and a card for each booster; 1 to 32 boosters on supervised wiring",
}
_BOARD = click.Choice(list(_BOARDS), case_sensitive=False)
_RULES = click.Choice(get_args(RulesName), case_sensitive=False)
_COUNT = click.IntRange(1, 32)


@click.command()
@click.argument("site_path", metavar="[SITE]", type=PATH, default="site.toml")
@click.option("--board", type=_BOARD, help="What the panel is built from. `shop` needs no circuit boards.")
@click.option("--rules", type=_RULES, help="The fire department's rule set.")
@click.option("--boosters", type=_COUNT, metavar="N", help="How many boosters it watches.")
def command(site_path: Path, board: str | None, rules: str | None, boosters: int | None) -> None:
    """Write a first site file, with comments that explain it.

    On a terminal it asks for whatever the options leave out. Otherwise those are cards, boston and 1.
    """
    from bdapanel.site.starter import starter

    exists = BadInput(f"{site_path} exists, and was left as it is. Give another name.")
    if site_path.exists():
        raise exists
    if sys.stdin.isatty() and sys.stdout.isatty():
        board = board or _ask_board(boosters or 1)
        rules = rules or _ask_rules()
        if board == "cards" and not boosters:
            boosters = click.prompt("How many boosters, from 1 to 32", 1, type=_COUNT)
    board, boosters = board or "cards", boosters or 1
    if board != "cards" and boosters > 1:
        raise BadInput(f"The Pi's header has pins for one booster. For {boosters}, use --board cards.")
    try:
        with site_path.open("x", encoding="utf-8") as file:
            file.write(starter(board, rules or "boston", boosters))
    except FileExistsError:
        raise exists from None
    click.echo(f"Wrote {site_path}. Put in your own names and telephone number, then run: bdapanel check {site_path}")


def _ask_board(boosters: int) -> str:
    _list(_BOARDS)
    return str(click.prompt("What is the panel built from", "shop" if boosters == 1 else "cards", type=_BOARD))


def _ask_rules() -> str:
    from bdapanel.site.rules import monitoring

    _list({name: monitoring(name).title for name in get_args(RulesName)})
    return str(click.prompt("Which rules does the fire department use", "boston", type=_RULES))


def _list(choices: dict[str, str]) -> None:
    click.echo("".join(f"\n  {name:10} {meaning}" for name, meaning in choices.items()))
