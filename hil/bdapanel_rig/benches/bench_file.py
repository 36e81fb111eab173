"""The file that describes a wired bench."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

from msgspec import field, structs

from bdapanel.site import document
from bdapanel.site.layout import Layout
from bdapanel.site.trade_words import suggestion
from bdapanel.site.types import Line, Mistake, Place, Table, doc


class Gpio(NamedTuple):
    """A pin of the bench Pi's header where `chip` is None, else a line of another GPIO chip, such as an expander."""

    chip: int | None
    number: int

    @classmethod
    def parse(cls, value: object) -> Self:
        found = re.fullmatch(r"(?:([0-9]{1,3}):)?([0-9]{1,3})", str(value).strip())
        if not found or (not found[1] and int(found[2]) > 27):
            raise ValueError('Write a BCM number from 0 to 27, or "CHIP:LINE" such as "2:5" for /dev/gpiochip2.')
        return cls(int(found[1]) if found[1] else None, int(found[2]))


class Instrument(Table, frozen=True, kw_only=True):
    maker: Annotated[Line, doc("Who made it.")]
    model: Annotated[Line, doc("Its model number.")]
    serial: Annotated[Line, doc("Its serial number.")]


class Setup(Table, frozen=True, kw_only=True):
    name: Annotated[Line, doc("What the report calls the bench.")]
    active: Annotated[Literal["high", "low"], doc("The level that works one of the bench's relays.")] = "high"
    sounder: Annotated[Gpio, doc("Pulled low while the sounder sounds.")]
    air: Annotated[Path | None, doc("The file that a receiver appends its samples to.")] = None


class Panel(Table, frozen=True, kw_only=True):
    shell: Annotated[tuple[Line, ...], doc("Runs its last argument in the panel's shell.", min_length=1, max_length=32)]
    bdapanel: Annotated[Line, doc("The `bdapanel` command there.")] = "bdapanel"
    freeze: Annotated[Line, doc("Hangs the firmware.")] = "sudo systemctl kill --signal=STOP bdapanel"
    thaw: Annotated[Line, doc("Lets it go on.")] = "sudo systemctl kill --signal=CONT bdapanel"
    kill: Annotated[Line, doc("Kills it, on a panel with no gate.")] = "sudo systemctl kill --signal=KILL bdapanel"


class Buttons(Table, frozen=True, kw_only=True):
    acknowledge: Annotated[Gpio, doc("The relay across the acknowledge button.")]
    lamp_test: Annotated[Gpio | None, doc("The relay across the lamp test button.")] = None
    next: Annotated[Gpio | None, doc("The relay across the next button.")] = None


class Contact(Table, frozen=True, kw_only=True):
    alarm: Annotated[Gpio, doc("The relay that stands in for the booster's contact.")]
    open: Annotated[Gpio | None, doc("The relay that breaks the loop.")] = None
    short: Annotated[Gpio | None, doc("The relay that shorts the loop.")] = None


class BenchFile(Table, frozen=True, kw_only=True):
    bench: Annotated[Setup, doc("The bench itself.")]
    panel: Annotated[Panel, doc("How to run a command on the panel.")]
    buttons: Annotated[Buttons, doc("Relays across the buttons.")]
    contacts: dict[str, dict[str, Contact]] = field(default_factory=dict)
    lamps: dict[str, dict[str, Gpio]] = field(default_factory=dict)
    relays: dict[str, dict[str, Gpio]] = field(default_factory=dict)
    instruments: Annotated[tuple[Instrument, ...], doc("Test equipment.", max_length=32)] = field(
        name="instrument", default=()
    )

    def wires(self) -> Iterator[tuple[Place, Gpio]]:
        """Every line in use, at its place in the file."""
        yield ("bench", "sounder"), self.bench.sounder
        for table in ("lamps", "relays"):
            for owner, lines in getattr(self, table).items():
                yield from (((table, owner, name), line) for name, line in lines.items())
        sets: list[tuple[Place, Table]] = [(("buttons",), self.buttons)]
        sets += [(("contacts", owner, name), c) for owner, each in self.contacts.items() for name, c in each.items()]
        for place, relays in sets:
            yield from (((*place, key), line) for key, line in structs.asdict(relays).items() if line)


def load_bench(path: Path, layout: Layout) -> BenchFile:
    """The bench, or `BadInput` with every mistake in the file."""
    return document.parse(document.read_text(path), path, BenchFile, lambda file, _: _check(file, layout))


def _check(file: BenchFile, layout: Layout) -> Iterator[Mistake]:
    known = {
        "contacts": [each.name for each in layout.inputs if each.role == "point"]
        + [f"{booster.id}.battery_low" for booster in layout.boosters if booster.voltage],
        "lamps": [lamp.name for lamp in layout.lamps],
        "relays": [relay.name for relay in layout.relays],
    }
    for table, names in known.items():
        for owner, entries in getattr(file, table).items():
            for key in entries:
                if (name := f"{owner}.{key}") not in names:
                    yield Mistake((table, owner, key), f"the site has no such {table[:-1]}. {suggestion(name, names)}")
    first: dict[Gpio, Place] = {}
    for place, line in file.wires():
        if line and first.setdefault(line, place) != place:
            yield Mistake(place, f"this line is also used by {'.'.join(map(str, first[line]))}. Move one of them.")
