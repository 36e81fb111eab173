"""Wiring faults, the site's own points, spare contacts and battery sources."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bdapanel.alarms.battery import BatteryMemory
from tests.support.scanning import Scanning

AC = "north.ac_loss"
CURVE = 'battery = { source = "voltage", curve = [{ volts = 22, percent = 0 }, { volts = 26, percent = 100 }] }\n'


@pytest.mark.parametrize("sense", ["normally-closed", "normally-open"])
@pytest.mark.parametrize(
    ("state", "fault", "words"),
    [("open", "open", "wire cut"), ("short", "short", "wire shorted"), (1200, "range", "wrong resistance")],
)
def test_a_wiring_fault_is_a_trouble_of_its_own(sense, state, fault, words):
    panel = Scanning(hardware=f'contact = "{sense}"')
    panel.set(AC, state)
    assert panel.events == [("wiring_fault", "north", "ac_loss", f"Loss of normal AC power: {words}", {"fault": fault})]
    assert (panel.dropped(), panel.standings()["north"]) == ({"panel.trouble"}, "trouble")
    assert panel.snapshot.boosters[0].points["ac_loss"] == "unknown"
    panel.press("acknowledge")
    assert panel.lit() == {"north.wiring", "panel.trouble"}
    panel.set(AC, "normal", 5)
    assert (panel.told()[-1], panel.dropped()) == (("wiring_restore", "north", "ac_loss"), set())


def test_a_wiring_fault_never_clears_an_alarm_even_across_a_restart():
    panel = Scanning()
    panel.set(AC, "alarm")
    panel.set(AC, "open", 6)
    assert (panel.dropped(), panel.standings()["north"]) == ({AC, "panel.trouble"}, "on battery")
    assert [kind for kind, _, _ in panel.told()] == ["alarm", "wiring_fault"]
    panel.start()
    assert all(AC in panel.dropped() for _ in panel.scans(8))
    assert panel.events[0].data == {"fault": "open", "at_start": True}


def test_a_fault_that_becomes_another_stays_one_condition():
    panel = Scanning()
    panel.set(AC, "open")
    since = panel.snapshot.conditions[0].since_monotonic_s
    assert since == pytest.approx(panel.clock.now_s - 0.04)
    panel.press("acknowledge")
    panel.set(AC, "short")
    (condition,) = panel.snapshot.conditions
    assert (condition.since_monotonic_s, condition.acknowledged, panel.events[-1].data) == (
        since,
        True,
        {"fault": "short"},
    )


def test_a_loose_wire_is_reported_once_with_what_it_does():
    panel = Scanning()
    for _ in range(50):
        panel.set(AC, "open")
        panel.set(AC, "normal")
    assert (len(panel.events), panel.events[-1].text) == (19, "Loss of normal AC power: chattering (wire cut)")


@pytest.mark.parametrize(
    ("board", "hardware", "cut", "short"),
    [
        ("cards", 'eol = "single"', "alarm", "wiring_fault"),
        ("cards", 'eol = "single"\ncontact = "normally-open"', "wiring_fault", "alarm"),
        ("gpio", "", "alarm", None),
        ("gpio", 'contact = "normally-open"', None, "alarm"),
    ],
)
def test_what_lesser_wiring_makes_of_a_cut_and_a_short(board, hardware, cut, short):
    for state, kind in (("open", cut), ("short", short), ("alarm", "alarm")):
        panel = Scanning(board=board, hardware=hardware)
        panel.set(AC, state)
        assert [event.kind for event in panel.events] == [kind] * bool(kind)


def test_polarity_is_set_for_each_point():
    panel = Scanning('points.ac_loss.contact = "normally-open"', board="gpio")
    assert [panel.copper.grounded[pin] for pin in (4, 5)] == [False, True]
    assert panel.dropped() == set()


def test_the_worst_comes_first_and_then_the_oldest():
    panel = Scanning(boosters=list("abcde"))
    panel.health["panel.display"] = "absent"
    steps = ["a.antenna_fail open", "a.charger_fail alarm", "b.battery_low alarm", "d.ac_loss alarm", "c.ac_loss alarm"]
    for step in [*steps, "c.battery_low alarm", "e.card absent", "b.booster_fail alarm"]:
        panel.set(*step.split())
    assert [f"{c.booster}.{c.point}" for c in panel.snapshot.conditions] == [
        *("b.booster_fail", "e.card", "c.battery_low", "d.ac_loss", "c.ac_loss"),
        *("a.charger_fail", "b.battery_low", "a.antenna_fail", "None.display"),
    ]


def test_points_past_the_cards_relays_share_a_summary():
    panel = Scanning(rules="ifc-2021")
    for point in ("north.oscillation", "north.component_fail"):
        panel.set(point, "alarm")
        assert panel.dropped() == {"north.summary", "north.oscillation", "north.component_fail"}
        panel.press("acknowledge")
        assert panel.lit() == {point, "north.ac_normal"}
        panel.set(point, "normal", 5)
    assert panel.dropped() == set()


def test_a_new_alarm_flashes_a_lamp_that_it_shares_with_an_acknowledged_one():
    panel = Scanning("points.charger_fail.lamp_pin = 10", board="gpio")
    panel.set(AC, "alarm")
    panel.press("acknowledge")
    assert panel.lamp("north.summary") == "steady"
    panel.set("north.charger_fail", "alarm")
    assert panel.lamp("north.summary") == "flashing"


def test_the_sites_own_points():
    panel = Scanning(
        'without = ["battery_low"]\n[[point]]\nid = "door"\nlabel = "Cabinet door"\nboosters = ["north"]\n'
        '[[point]]\nid = "supply"\nlabel = "Panel supply lost"\npin = 27\nlamp_pin = 24\n'
    )
    panel.set("north.door", "alarm")
    assert (panel.dropped(), panel.standings()["north"]) == ({"north.door"}, "trouble")
    panel.set("panel.supply", "alarm")
    assert (panel.dropped(), panel.snapshot.points) == ({"north.door", "panel.trouble"}, {"supply": "alarm"})
    assert panel.events[-1][:4] == ("alarm", None, "supply", "Panel supply lost")
    panel.press("acknowledge")
    assert panel.lit() == {"north.ac_normal", "north.door", "panel.supply", "panel.trouble"}


def test_a_spare_contact_is_supervised_but_is_no_alarm():
    panel = Scanning('[[contact]]\nid = "bed"\ncard = "north"\n')
    assert panel.snapshot.contacts == {"bed": False}
    panel.set("bed", "alarm")
    assert (panel.snapshot.contacts, panel.dropped(), panel.read()["sounder"]) == ({"bed": True}, set(), False)
    panel.set("bed", "normal")
    panel.set("bed", "open")
    assert (panel.snapshot.contacts, panel.dropped()) == ({}, {"panel.trouble"})
    assert panel.events == [
        ("contact_on", None, "bed", "", {}),
        ("contact_off", None, "bed", "", {}),
        ("wiring_fault", None, "bed", "Contact bed: wire cut", {"fault": "open"}),
    ]
    panel.set("bed", "alarm", 0)
    panel.start()
    panel.run()
    assert panel.events[-1] == ("contact_on", None, "bed", "", {"at_start": True})


def test_a_spare_contact_on_a_missing_card_is_not_taken_as_held():
    panel = Scanning('[[contact]]\nid = "bed"\ncard = "north"\n')
    panel.set("north.card", "absent")
    assert panel.snapshot.contacts == {}


@pytest.mark.parametrize(("rules", "low_after_s"), [("boston", 3), ("ifc-2021", 7)])
def test_battery_by_time(rules, low_after_s):
    panel = Scanning('battery = { source = "time", rated = "10s" }', rules=rules)
    assert panel.dropped() == set()
    panel.set(AC, "alarm", low_after_s - 0.2)
    assert panel.dropped() == {AC}
    panel.run(0.6)
    assert panel.dropped() == {AC, "north.battery_low"}


def test_a_low_battery_by_time_is_no_false_normal_after_a_restart():
    panel = Scanning('battery = { source = "time" }')
    panel.clock.advance(2)
    panel.start({"north": BatteryMemory(0.5, False, True, 2)})
    assert all("north.battery_low" in panel.dropped() for _ in panel.scans(1))
    assert panel.snapshot.boosters[0].battery.estimated_percent == 50


def test_battery_by_time_is_unknown_while_ac_has_never_been_read():
    panel = Scanning('battery = { source = "time" }', run_s=0)
    panel.set(AC, "open", 1)
    assert (panel.snapshot.boosters[0].points["battery_low"], panel.snapshot.settled) == ("unknown", True)


def test_the_estimate_heeds_the_contact_the_charger_and_the_rated_time():
    panel = Scanning('battery.recharge = "10s"')
    panel.set("north.battery_low", "alarm")
    panel.set("north.charger_fail", "alarm")
    panel.set("north.battery_low", "normal", 2)
    assert panel.snapshot.boosters[0].battery.estimated_percent == 70
    panel.set("north.charger_fail", "normal", 4)
    panel.set(AC, "alarm")
    assert panel.snapshot.boosters[0].battery.estimated_left_s == 12 * 3600 - 60


def test_battery_by_voltage_and_its_cut_sense_wire():
    panel = Scanning(CURVE)
    assert (panel.dropped(), panel.snapshot.boosters[0].battery.volts) == (set(), 26)
    assert panel.snapshot.boosters[0].battery.estimated_percent == 99  # one ADC count short of the curve's top
    panel.field.set_volts({"north": 24.5})
    panel.run(5)
    assert panel.dropped() == {"north.battery_low"}
    panel.run(20)
    assert panel.logic.batteries.by_booster["north"].charge == pytest.approx(0.624, abs=0.001)
    panel.field.set_volts({"north": 0})
    panel.run(1)
    assert panel.dropped() == {"north.battery_low", "panel.trouble"}
    assert panel.events[-1].text == "Low battery capacity: wire cut"
    panel.set("north.card", "absent", 1)
    assert [kind for kind, _, _ in panel.told()] == ["alarm", "wiring_fault", "trouble"]


STEPS = st.tuples(
    st.sampled_from(["a.ac_loss", "a.booster_fail", "b.ac_loss"]),
    st.sampled_from(["normal", "alarm", "open", "short"]),
    st.sampled_from([0.02, 0.04, 0.06, 0.3]),
    st.sampled_from([None, None, "acknowledge", "next"]),
)


@settings(max_examples=40)
@given(st.lists(STEPS, max_size=25))
def test_whatever_happens_nothing_wrong_shows_as_normal(steps):
    panel = Scanning(boosters=["a", "b"])
    for name, state, seconds, button in steps:
        panel.set(name, state, seconds)
        if button:
            panel.press(button)
        if seconds >= 0.06 and state != "normal":
            assert (name if state == "alarm" else "panel.trouble") in panel.dropped()
            assert name.replace("ac_loss", "ac_normal") not in panel.lit() - {name}
            assert panel.standings()[name[0]] != "normal"


def test_battery_by_time_is_not_normal_while_its_card_cannot_be_read_but_still_runs_down():
    panel = Scanning('battery = { source = "time", rated = "10s" }')
    panel.set(AC, "alarm")
    panel.set("north.card", "no-adc", 1)
    assert ("north.battery_low" in panel.dropped(), panel.snapshot.boosters[0].points["battery_low"]) == (
        True,
        "unknown",
    )
    panel.run(3)
    assert panel.told()[-1] == ("alarm", "north", "battery_low")


@pytest.mark.parametrize(
    ("board", "level", "dropped"),
    [("cards", "alarm", {"north.ac_loss"}), ("cards", "open", set()), ("gpio", "alarm", {"north.ac_loss"})],
)
def test_chatter_outlasts_restarts_until_a_quiet_minute(board, level, dropped):
    panel = Scanning(board=board)

    def restart():
        chattering = panel.logic.chatter_memories()
        panel.clock.advance(3)
        panel.start(loops=panel.logic.loops.memories(), chattering=chattering | {"removed.ac_loss": "alarm"})

    for state in [level, "normal"] * 10:
        panel.set("north.ac_loss", state)
    restart()
    restart()  # before the first scan
    panel.run(0.5)
    assert all(panel.dropped() == {*dropped, "panel.trouble"} for _ in panel.scans(1))
    assert panel.events[-1].text == "Loss of normal AC power: chattering"
    panel.run(60)
    assert panel.dropped() == set()
    restart()
    panel.run(0.5)
    assert panel.dropped() == set()
