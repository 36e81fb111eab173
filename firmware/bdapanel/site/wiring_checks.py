"""Mistakes in a site's wiring, and what its wiring cannot supervise."""

from collections.abc import Iterator
from itertools import pairwise

from bdapanel.core.text import suggest
from bdapanel.site import fail_safe, own_supervision
from bdapanel.site.hardware import Booster, Wire
from bdapanel.site.layout import BUTTONS, PANEL, Spot
from bdapanel.site.model import Site
from bdapanel.site.rules import monitoring
from bdapanel.site.trade_words import suggestion
from bdapanel.site.types import Mistake, Place, repeats
from bdapanel.site.wiring import Claim, Wiring, layout_of

_RESERVED_POINTS = {"ac_normal", "wiring", "card", "summary", "battery", "trouble", "display", "gate", "services"}
_RESERVED_POINTS |= {f"{name}_button" for name in BUTTONS}
_HEADER_KEYS = {"pin", "lamp_pin", "relay_pin", "ac_normal_pin"}


def check(site: Site, pins: list[tuple[Place, int]]) -> Iterator[Mistake]:
    """`pins` are all that the file names, in any section."""
    wiring = Wiring(site)
    yield from _names(site)
    for n, booster in enumerate(site.boosters):
        yield from _booster(site, booster, ("booster", n))
    yield from wiring.mistakes
    yield from _clashes(site, wiring.claims, pins)
    yield from fail_safe.check(site, wiring.claims)
    yield from own_supervision.check(site)
    for place, loop in dict.fromkeys(wiring.loops):
        if pair := loop.overlap():
            both = " and ".join(f"{band.reading} ({band.low} to {band.high})" for band in pair)
            cure = "Choose resistors further apart and nearer the pull-up, or a tighter tolerance."
            yield Mistake(place, f"the ADC counts for {both} overlap. {cure}")
        elif loop.damp_can_hide_alarm():
            cure = "Choose a larger alarm_ohms, or resistors nearer the pull-up."
            yield Mistake(place, f"the contact changes this loop so little that damp cable could hide an alarm. {cure}")
    yield from _resistors_on_the_header(site)
    if site.hardware.board == "cards" and site.hardware.backend != "lgpio":
        yield Mistake(("hardware", "backend"), 'RPi.GPIO has no SPI, which the cards need. Use "lgpio".')


def _resistors_on_the_header(site: Site) -> Iterator[Mistake]:
    """A header pin tells only closed from open, so these keys would promise a supervision that is not there."""
    gpio = site.hardware.board == "gpio"
    wires: list[tuple[Place, Wire]] = [(("hardware",), site.hardware)] if gpio else []
    wires += [(("point", n), each) for n, each in enumerate(site.points) if gpio or each.pin is not None]
    wires += [(("contact", n), each) for n, each in enumerate(site.contacts) if each.pin is not None]
    for place, wire in wires:
        for key in ("eol", "eol_ohms", "alarm_ohms"):
            if getattr(wire, key):
                yield Mistake((*place, key), "a header pin cannot read resistors. Remove this key, or use a card.")


def _names(site: Site) -> Iterator[Mistake]:
    ids = [booster.id for booster in site.boosters]
    yield from repeats(("booster",), "id", ids)
    yield from repeats(("booster",), "slot", [booster.slot for booster in site.boosters])
    yield from repeats(("point",), "id", [point.id for point in site.points])
    yield from repeats(("contact",), "id", [contact.id for contact in site.contacts])
    for n, contact in enumerate(site.contacts):
        if contact.id in {point.id for point in site.points}:
            yield Mistake(("contact", n, "id"), f'"{contact.id}" is also the id of a point. Change one.')
    if PANEL in ids:
        yield Mistake(("booster", ids.index(PANEL), "id"), '"panel" names the panel itself. Choose another id.')
    taken = _RESERVED_POINTS | {point.id for point in monitoring(site.site.rules).points}
    for n, point in enumerate(site.points):
        if point.id in taken:
            yield Mistake(("point", n, "id"), f'"{point.id}" already has a meaning. Choose another id.')
        if point.boosters and point.card:
            yield Mistake(("point", n, "card"), "a booster's point is on that booster's card. Remove this key.")
        for name in set(point.boosters) - set(ids):
            yield Mistake(("point", n, "boosters"), f'no booster "{name}". {suggest(name, ids)}')
    for table, cards in (("point", [p.card for p in site.points]), ("contact", [c.card for c in site.contacts])):
        for n, card in enumerate(cards):
            if card and site.hardware.board != "cards":
                yield Mistake((table, n, "card"), "the gpio board has no cards. Give a pin.")
            elif card and card not in ids:
                yield Mistake((table, n, "card"), f'no booster "{card}". {suggest(card, ids)}')


def _booster(site: Site, booster: Booster, place: Place) -> Iterator[Mistake]:
    rules, battery = monitoring(site.site.rules), booster.battery
    optional = [point.id for point in rules.points if point.if_available]
    known = [p.id for p in rules.points] + [p.id for p in site.points if booster.id in p.boosters]
    for name in set(booster.without) - set(optional):
        if name in known:
            allowed = ", ".join(optional) or "none"
            yield Mistake((*place, "without"), f'"{name}" cannot be left out. {site.site.rules} allows: {allowed}.')
        else:
            yield Mistake((*place, "without"), f'no point is called "{name}". {suggestion(name, known)}')
    for name, wire in booster.points.items():
        if name not in known:
            yield Mistake((*place, "points", name), f"no such point. {suggestion(name, known)}")
        elif site.hardware.board == "gpio" and (
            wire.eol or wire.eol_ohms or wire.alarm_ohms or wire.channel is not None
        ):
            yield Mistake((*place, "points", name), "the gpio board has no channels or resistors. Use the cards board.")
    if battery.source != "contact" and "battery_low" in booster.without:
        yield Mistake((*place, "battery", "source"), "this raises battery_low, so take that out of `without`.")
    if battery.source == "voltage":
        curve = sorted((point.volts, point.percent) for point in battery.curve)
        if site.hardware.board == "gpio":
            yield Mistake((*place, "battery", "source"), 'the gpio board has no ADC. Use "contact" or "time".')
        elif len(curve) < 2 or any(a[0] >= b[0] or a[1] >= b[1] for a, b in pairwise(curve)):
            cure = "Give two or more { volts, percent } pairs from the battery's data sheet, both rising together."
            yield Mistake((*place, "battery", "curve"), f"not a discharge curve. {cure}")
        elif not curve[0][1] < rules.battery_low_percent < curve[-1][1] - 5:
            cure = f"Extend it to both sides of {rules.battery_low_percent}%, best from 0 to 100."
            yield Mistake((*place, "battery", "curve"), f"the curve does not span the alarm level. {cure}")
        elif curve[-1][0] >= battery.full_scale_volts:
            yield Mistake((*place, "battery", "full_scale_volts"), "below the top of the curve. Use a larger divider.")


def _clashes(site: Site, claims: list[Claim], pins: list[tuple[Place, int]]) -> Iterator[Mistake]:
    claims = list(claims)
    placed = {claim.place for claim in claims}
    for place, pin in pins:
        if place[0] not in ("booster", "point", "contact", "hardware"):
            claims.append(Claim(Spot(None, pin), "other", ".".join(map(str, place)), place, False))
        elif place not in placed and place[-1] in _HEADER_KEYS and site.hardware.board == "cards":
            yield Mistake(place, "on the cards board a booster's wires go to its card. Remove this key.")
    first: dict[tuple[Spot, bool], Claim] = {}
    slots = [booster.slot for booster in site.boosters if booster.slot]
    ids = [booster.id for booster in site.boosters]
    if len(set(slots)) < len(slots) or len(set(ids)) < len(ids):
        claims = [claim for claim in claims if claim.spot.slot is None]  # already reported, once
    for claim in sorted(claims, key=lambda claim: not claim.by_default):
        spot = claim.spot
        other = first.setdefault((spot, spot.slot is not None and claim.use == "input"), claim)
        if other is not claim and (other.use != claim.use or claim.use in ("input", "other")):
            what = f"pin {spot.number}" if spot.slot is None else f"channel {spot.number}"
            owner = other.name if other.use == "other" else f"the {other.use} {other.name}"
            used = f"by {owner}{', by default' if other.by_default else ''}"
            yield Mistake(claim.place, f"{what} is used twice: here and {used}. Move one of them.")


def blind_spots(site: Site) -> Iterator[str]:
    """In plain words, what the panel cannot tell with this wiring."""
    layout = layout_of(site)
    yield from fail_safe.cautions(site, layout)
    # The supply's own contacts are in the panel's cabinet, where a short is no field fault.
    inside = {f"{PANEL}.{point.id}" for point in own_supervision.default_points(site)}
    on_header = [each for each in layout.inputs if each.loop is None and each.name not in inside]
    for sense, cut, short in (("normally-closed", "an alarm", "normal"), ("normally-open", "normal", "an alarm")):
        if names := [each.name for each in on_header if each.sense == sense]:
            yield f"A header pin is not supervised: a cut wire reads as {cut} and a short as {short} on {_some(names)}."
    for fault, words in (("open", "a cut wire"), ("short", "a short")):
        if names := [each.name for each in layout.inputs if each.loop and each.loop.ambiguous == fault]:
            yield f"With a single end-of-line resistor, {words} reads as an alarm on {_some(names)}."
    yield from own_supervision.blind_spots(layout)
    for relay in layout.relays:
        if len(relay.serves) > 1:
            yield f"The fire alarm cannot tell apart {_some(list(relay.serves))}: they share a relay."
    own_lamp = {lamp.name for lamp in layout.lamps}
    wanted = [f"{b.id}.{name}" for b in layout.boosters for name in ("ac_normal", *(p.id for p in b.points))]
    if names := [name for name in wanted if name not in own_lamp]:
        yield f"No lamp of its own, though the rule set asks for one, shows {_some(names)}."


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
