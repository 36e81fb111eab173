"""Suggesting the right name for a word that the site file does not know.

Likeness of spelling is not enough: "ac_fail" looks most like "charger_fail", which is another contact.
"""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

_FAILED = "(fail(ure|ed)?|fault|trouble|tbl|alarm|malfunction|loss|lost|off|down|out)?"
_BOOSTER = "(bda|signalbooster|booster|repeater|amp|amplifier|rf(emitting)?device)"
# What manuals and terminal strips call each thing, in lower case with everything but letters and digits taken out.
_TRADE_WORDS = {
    "ac_loss": f"{_BOOSTER}?(lossof|no)?(normal)?(ac|acpower|mains|mainspower|power|utility|120v(ac)?){_FAILED}",
    "charger_fail": f"{_BOOSTER}?(failureof)?(battery|batt?)?(charger|chgr?|chrg|charge|charging){_FAILED}",
    "battery_low": f"{_BOOSTER}?(low(battery|batt?)(capacity)?|(battery|batt?)(low|capacity(low)?))(alarm)?",
    "booster_fail": f"{_BOOSTER}{_FAILED}",
    "antenna_fail": f"{_BOOSTER}?(donor|(donor)?(antenna|ant)|vswr)({_FAILED}|disconnect(ed)?)",
    "component_fail": f"(critical|system|active)?(system)?component{_FAILED}",
    "oscillation": f"{_BOOSTER}?(osc|oscillation|oscillating){_FAILED}",
    "normally-open": "no|forma|open|normal(ly)?open(ed)?",
    "normally-closed": "nc|formb|closed|normal(ly)?closed?",
    "gpio": "shop(parts)?|header",
    "single": "seol|1",
    "double": "deol|dual|2",
    "booster": f"{_BOOSTER}s?",
    "phone": "tel|telephone|phonenumber",
    "label": "location",
}
_OTHER_SIGNALS = f"(dc|pa|ups|rf){_FAILED}"  # spelt like "ac_loss", but not the same thing
# A relay's NO and NC terminals are named with its coil off, and many boosters keep the coil on while all is well.
_BY_METER = "Go by a meter, not by the terminal's marking."
_MEANINGS = {
    "normally-open": f" That contact is open while the booster is healthy, and closes on alarm. {_BY_METER}",
    "normally-closed": f" That contact is closed while the booster is healthy, and opens on alarm. {_BY_METER}",
}
_SURE_LIKENESS, _SLIP_LIKENESS, _CLEAR_LEAD = 0.8, 0.9, 0.1
_MOST_LISTED = 30


def meant(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` stands for in the trade or misspells, if there is no doubt."""
    letters, names = _letters(word[:100]), list(choices)
    owner, dot, part = word.partition(".")  # as in "north.ac_fail"
    if dot and (parts := [name.partition(".")[2] for name in names if name.startswith(f"{owner}.")]):
        return f"{owner}.{found}" if (found := meant(part, parts)) else None
    for name, pattern in _TRADE_WORDS.items():
        if re.fullmatch(pattern, letters) and name in names:
            return name
    if re.fullmatch(_OTHER_SIGNALS, letters):
        return None
    ranked = sorted(((_likeness(letters, _letters(name)), name) for name in names), reverse=True)
    if not ranked:
        return None
    best, name = ranked[0]
    second = ranked[1][0] if len(ranked) > 1 else 0.0
    return name if best >= _SURE_LIKENESS and best - second >= _CLEAR_LEAD else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The cure for an unknown word: what was meant, or else the choices."""
    names = list(choices)
    if name := meant(word, names):
        return f'Did you mean "{name}"?{_MEANINGS.get(name, "")}'
    return f"Use one of: {', '.join(names[:_MOST_LISTED])}{', ...' if len(names) > _MOST_LISTED else ''}."


def _letters(word: str) -> str:
    return re.sub("[^a-z0-9]", "", word.casefold())


def _likeness(typed: str, name: str) -> float:
    """From 0 to 1. Swapped letters, or one wrong letter, count for little even in a short word."""
    likeness = SequenceMatcher(None, typed, name).ratio()
    one_wrong_letter = len(typed) == len(name) > 2 and sum(a != b for a, b in zip(typed, name, strict=True)) == 1
    return max(likeness, _SLIP_LIKENESS) if one_wrong_letter or sorted(typed) == sorted(name) else likeness
