"""The field side of the rig: contacts, resistors and broken parts, turned into levels and counts."""

from math import inf
from typing import get_args

from bdapanel.core.errors import BadInput
from bdapanel.site.layout import BUTTONS, GROUND_FAULT, SLOT_PINS, Input
from bdapanel.site.loop import FULL_SCALE, Reading
from bdapanel.site.model import Site
from bdapanel.site.trade_words import suggestion
from bdapanel.site.wiring import layout_of
from bdapanel_rig.virtual.copper import NO_ADC, NO_PIN, SLOTS, Copper
from bdapanel_rig.virtual.earth import GROUND_STATES, Pair, levels

CONTACT_STATES = tuple(state for state in get_args(Reading) if state != "range")
CARD_STATES = ("normal", "absent", "reset", "no-adc", "no-expander")
_HEADER_PULL_UP_OHMS, _HEADER_HIGH = 10_000, 0.6  # the second is a part of the supply


def choose(name: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise BadInput(f'{name}: no "{value}". {suggestion(str(value), choices)}')
    return value


def _ohms(wired: Input, state: str) -> float:
    """Worked out from the circuit and not from the firmware's bands, so that each checks the other."""
    if state in ("open", "short"):
        return inf if state == "open" else 0
    closed, loop = (state == "normal") == (wired.sense == "normally-closed"), wired.loop
    if loop is None:
        return 0 if closed else inf
    if wired.sense == "normally-closed":
        return loop.eol_ohms + (0 if closed else loop.alarm_ohms or inf)
    if not closed:
        return loop.eol_ohms
    return 1 / (1 / loop.eol_ohms + 1 / loop.alarm_ohms) if loop.alarm_ohms else 0


class Field:
    def __init__(self, site: Site, copper: Copper, now: float) -> None:
        self.layout, self._copper = layout_of(site), copper
        layout, hardware = self.layout, site.hardware
        self._inputs = {each.name: each for each in layout.inputs}
        self._lands_on = {name: name for name in self._inputs}
        self._states: dict[str, str | float] = dict.fromkeys(self._inputs, "normal")
        self._grounds = {f"{name}.ground": "normal" for name in self._inputs}
        self._cards = {f"{b.id}.card": b.slot for b in layout.boosters if b.slot}
        self._has_adc = set(self._cards.values())
        self._batteries = {b.id: b for b in layout.boosters if b.voltage}
        self._volts = {name: max(point.volts for point in b.battery.curve) for name, b in self._batteries.items()}
        self._choices = dict.fromkeys(self._inputs, CONTACT_STATES) | dict.fromkeys(self._cards, CARD_STATES)
        self._choices |= dict.fromkeys(self._grounds, GROUND_STATES)
        self._choices |= {"panel.display": ("normal", "absent")}
        if layout.has_gate:
            self._choices["panel.gate"] = ("normal", "stuck-on", "stuck-off")
        if self._cards:
            self._choices |= {f"panel.address{n}": ("normal", "low", "high") for n in range(len(SLOT_PINS))}
        copper.no_gate = not layout.has_gate
        copper.heartbeat_pin = layout.pins.get("heartbeat", NO_PIN)
        copper.sense_pin = layout.pins.get("gate_sense", NO_PIN)
        copper.counted_pin = NO_PIN if layout.has_gate else layout.pins["acknowledge"]
        if layout.relays_active_low:
            for relay in layout.relays:
                copper.active_low[relay.spot.number] = True
        copper.gate_until = now
        copper.oled.present, copper.oled.address = hardware.display != "none", hardware.display_address
        copper.oled.is_sh1106 = hardware.display == "sh1106"
        copper.oled.has_pump = hardware.display == "ssd1306"
        copper.reset_chips(now)
        for slot in self._has_adc:
            copper.cards[slot - 1].has_expander = True
        self._apply()

    def set(self, now: float, states: dict[str, str | float]) -> None:
        """All or nothing. A number is a loop's resistance in ohms."""
        for name, state in states.items():
            choices = self._choices[choose("set", name, tuple(self._choices))]
            if isinstance(state, str) or name not in self._inputs or state < 0:
                choose(name, state, choices)
        for name, state in states.items():
            if name in self._inputs:
                self._states[name] = state
            elif name in self._grounds:
                self._grounds[name] = str(state)
            elif name in self._cards:
                self._set_card(now, self._cards[name], str(state))
            else:
                self._set_part(now, name.removeprefix("panel."), str(state))
        self._apply()

    def set_volts(self, volts: dict[str, float]) -> None:
        self._volts |= {choose("volts", name, tuple(self._batteries)): value for name, value in volts.items()}
        self._apply()

    def swap(self, first: str, second: str) -> None:
        """Land two pairs of wires on each other's terminals."""
        a, b = (choose("swap", name, tuple(self._inputs)) for name in (first, second))
        self._lands_on[a], self._lands_on[b] = self._lands_on[b], self._lands_on[a]
        self._apply()

    def hold(self, button: str, down: bool) -> None:
        self._copper.grounded[self.layout.pins[choose("button", button, BUTTONS)]] = down

    def _set_card(self, now: float, slot: int, state: str) -> None:
        card = self._copper.cards[slot - 1]
        card.has_expander = state not in ("absent", "no-expander")
        if state == "reset" or not card.has_expander:
            card.reset(now)
        self._has_adc = self._has_adc - {slot} if state in ("absent", "no-adc") else self._has_adc | {slot}

    def _set_part(self, now: float, part: str, state: str) -> None:
        copper = self._copper
        if part == "display":
            copper.oled.present = state == "normal"
            if state == "absent":
                copper.oled.reset()
        elif part == "gate":
            was_on = copper.gate_on(now)
            copper.gate_stuck_on, copper.gate_stuck_off = state == "stuck-on", state == "stuck-off"
            if was_on and not copper.gate_on(now):
                copper.gate_until = now
            elif not was_on and copper.gate_on(now):
                copper.reset_chips(copper.gate_until)
                copper.gate_rose = now
        else:
            bit = 1 << int(part[-1])
            high, stuck = copper.lines_stuck_high, copper.lines_stuck
            copper.lines_stuck_high = high | bit if state == "high" else high & ~bit
            copper.lines_stuck = stuck & ~bit if state == "normal" else stuck | bit

    def _pair(self, name: str) -> Pair:
        state, loop = self._states[name], self._inputs[self._lands_on[name]].loop
        ohms = _ohms(self._inputs[name], state) if isinstance(state, str) else state
        return Pair(ohms, loop.pull_up_ohms if loop else _HEADER_PULL_UP_OHMS, self._grounds[f"{name}.ground"])

    def _apply(self) -> None:
        counts = [FULL_SCALE if n // 8 + 1 in self._has_adc else NO_ADC for n in range(SLOTS * 8)]
        detector = self.layout.pins.get(GROUND_FAULT)
        if detector is not None:
            self._copper.held_high[detector] = all(state == "normal" for state in self._grounds.values())
        for name, level in levels({name: self._pair(name) for name in self._inputs}, detector is not None).items():
            slot, number = self._inputs[self._lands_on[name]].spot
            if slot is None:
                self._copper.grounded[number] = level < _HEADER_HIGH
            elif slot in self._has_adc:
                counts[(slot - 1) * 8 + number] = min(int(1024 * level), FULL_SCALE)
        for name, booster in self._batteries.items():
            if booster.voltage and booster.voltage.slot in self._has_adc:
                count = round(1024 * self._volts[name] / booster.battery.full_scale_volts)
                counts[(booster.voltage.slot - 1) * 8 + booster.voltage.number] = max(0, min(count, FULL_SCALE))
        self._copper.counts[:] = counts
