"""What free text says, as far as it bears on a verdict."""

import re
from collections.abc import Iterator
from functools import lru_cache

from bdapanel.compliance.grid.floors import LONGEST_NAME, floors_in_prose
from bdapanel.compliance.grid.reader.fields import CRITICAL_AREA, NO_SIGNAL, NOT_MEASURED, result
from bdapanel.compliance.grid.survey import NO_SIGNAL_DBM
from bdapanel.compliance.sheets.values import plain

# No rule set's limits are higher, so a reading at or above these fails nowhere.
WEAK_BELOW_DBM, WEAK_BELOW_DAQ = -95, 3

_LEVEL = re.compile(
    r"(?<![\w.-])-(\d{2,3}(?:[.,]\d+)?)(?![\d:%°-]|\.\d| ?(?:ft|m)\b)|(?<![\d.+])(\d{2,3}(?:[.,]\d+)?) ?dbm"
    r"|\b(?:dl|ul|downlink|uplink|rssi) (9\d|1[0-2]\d)(?![\d.]| ?(?:db|%))"  # said aloud, a level loses its sign
)
_LOW_DAQ = re.compile(r"\bdaq(\b[a-z :=]{0,12}\b)?[0-2]([.,]\d)?\b(?! ?(-|to) ?5)|\b[0-2]([.,]\d)? daq\b")
DAQ_SCALE = re.compile(r"unusable|understandable|effort|scale")
SUMMARY = re.compile(
    r"\b(totals?|sum|average|avg|mean|median|min(imum)?|max(imum)?|lowest|highest|worst|best|weakest)\b"
)
_TOTAL = re.compile(
    rf"((grand|sub|overall|floor|level|\w{{0,2}}\d\w*) ?){{0,3}}({SUMMARY.pattern}|subtotal|count|std ?dev)"
    r"( (of|for|all|floor|level|cells?|signal|reading|values?|pass(ed)?|fail(ed)?|[a-z]{0,2}\d\w*))*"
    r"|(pass(ing)? |code |minimum )?(limits?|thresholds?|criteri\w+|require\w+|target)"
    r"|(donor|noise floor|outdoor reference)( (signal|level|rssi|antenna))*"
)
_REMARK = re.compile(
    r"# \D|\*|[a-z]\. \w\w|[^:]{1,30}:|"
    r"(tested|test|testing|notes?|comments?|remarks?|signed|signature|date|prepared|reviewed|by|"
    r"approved|witness(ed)?|surveyed|measured|measurements|readings?|all|page|end|continued|technician|tech|tester|"
    r"inspector|instrument|analy[sz]er|equipment|serial|calibrat\w+|licen[cs]e|legend|key|see|results?|overall|"
    r"summary|pass(ed)?|fail(ed)?|weather|company|project|address|confidential|copyright|generated|exported|report|"
    r"survey|printed|version|rev(ision)?|source|thanks?|doors?|"
    r"percent\w*|number of|coverage|(cells|grids|points|areas) \w+)\b|"
    r"(building|site|client|customer|owner|contractor|phone|e-?mail|permit|job|time|coordinates|(lat|long)itude|gps|"
    r"downlink|uplink|gain)( name| no\.?| #)?$|(bda|errcs|das|donor)\b(?! room)|.*\b(inc|llc|ltd|radio service)\b|"
    r"[#%] |sep=|\W+$|.*(\b(is|are|was|were|by|per|with)\b|[=©]|\b(19|20)\d\d\b|\d{5})"
)
_THINGS = r"(?:critical |test |grid )?(?:cells?|grids?|areas?|points?|floors?|locations?|tests?)"
# Uses of "fail" that report no failed cell: a heading, a rule, a denial, or the equipment's own alarms.
_NO_VERDICT = re.compile(
    r"pass(ed)? ?(/|or|-|and) ?fail\w*"
    rf"|\b(no|none|zero|nothing|without|did not|(?<![\w.] )0)( {_THINGS})? fail\w*"
    rf"|fail\w*( {_THINGS})? ?[:=] ?(0|none)\b"
    r"|\b(ac|power|charger|antenna|battery|booster|bda|amplifier|component) fail\w*"
    rf"|\b(a|an|any|each|if)( \w+)? {_THINGS}( \w+)? fails?\b|\b(may|to|shall|can|will)( not)? fail\b"
    r"|\bfail(ure|ing)? ?(criteri\w+|threshold|limit|if\b|means|=|:? ?(<|below|less than))"
    r"|(☐|□|\[ ?\]) ?fail\w*"
    r"|^(if|any\w*|mark|enter|write)\b[^:]*$"
    r"|\bthat fails?\b|\bfail\w* \w+ (must|shall|are to)\b|below [-\d.]+( dbm)? fails"
    r"|(counts? as|considered|constitutes|indicates|=) (a )?fail\w*"
    r"|\b(max(imum)?|at most|more than|up to)( \w+){1,4} fail\w*|fail\w*( \w+){0,4} (allowed|permitted)"
)
_FAIL = re.compile(
    r"\b(fail(s|ed|ing|ures?)?|(not|n't) (be )?"
    r"(pass(ed)?|meet|comply|compliant|acceptable|accepted|approved|ok|good)|"
    r"non-?compliant|unacceptable|"
    rf"(cuts?|cutting|drops?|dropped|dropping) out|breaking up|"
    rf"rejected|unintelligible|unreadable|garbled)\b|{NO_SIGNAL.pattern}|"
    r"(not|n't|cant|cannot|unable to|never) (be )?"
    r"(copy|copied|hear|heard|raise|reach dispatch|key up|transmit|receive)|"
    r"\bno (good|go|copy|talk ?(back|in|out)|uplink|downlink|tx|rx|reply|response)\b|\bbonk\w*|"
    r"\b(below|under) (the )?(threshold|limit|spec|minimum)\b|"
    r"(?<!no )\b(weak|poor|low|marginal|insufficient|inadequate) (signal|coverage|audio)"
)

# How a code or a procedure speaks of failure, in the present tense and of no place in particular.
_RULE = re.compile(r"\bshall\b|^(in the event|when)\b|^failure (to|of)\b.* (is|results in)\b")
_NOTHING_LEFT_OUT = re.compile(r"^(no|zero) (\w+ ){1,2}(was|were) \w+( \w+)?\.?$|^nothing was|:? (none|0)\.?$")
_MOVED = re.compile(r"\b(moved|instead|cabinet|enclosure|(measured|taken|tested) (at|in|\d))")


def clauses(text: str) -> list[str]:
    return re.split(r";|[.!?] ", plain(text))


def levels(words: str) -> Iterator[tuple[float, str]]:
    """Each figure that could be a received level, with the words just before it."""
    for found in _LEVEL.finditer(words):
        level = -float((found[1] or found[2] or found[3]).replace(",", "."))
        if NO_SIGNAL_DBM <= level <= (-30 if found[1] else -60):
            yield level, words[max(0, found.start() - 80) : found.start()]


@lru_cache(maxsize=4096)
def holds_level(text: str) -> bool:
    words = plain(text)
    return bool(re.match(r"[<(]? ?-? ?\d", words) and re.search(r"^[<(-]|-$", words)) or bool(NO_SIGNAL.match(words))


def gives_low_daq(words: str) -> bool:
    return bool(_LOW_DAQ.search(words)) and not DAQ_SCALE.search(words)


def says_fail(words: str) -> bool:
    if not _FAIL.search(words) or (_RULE.search(words) and "failed" not in words and not names_place(words)):
        return False
    return bool(_FAIL.search(_NO_VERDICT.sub(" ", re.sub(r"\bno dead (spot|zone)s?", "", words))))


def says_not_measured(words: str) -> bool:
    """Whether the text says that something was not measured.

    A spot that was moved, a locked equipment cabinet and a key to the sheet's marks do not count. A reading taken from
    outside the place does.
    """
    if not NOT_MEASURED.search(words) or _NOTHING_LEFT_OUT.search(words):
        return False
    if _MOVED.search(re.sub(r"\b(not|never) (be |been )?\w+", "", words)):
        return False
    return names_place(words) or not re.search(
        r"=|\b(if|where|means|write|^use|permit|approval|signature|review)\b", words
    )


def opens_with_fail(text: str) -> bool:
    """Whether a note begins by saying that the cell failed, and does not go on to say that it then passed."""
    if not (words := plain(text)):
        return False
    if not re.match(r"\W*fail", words):
        return result(text) == "fail"
    return says_fail(words) and not re.search(r"\bpass(ed|es)\b", words)


def names_critical_area(text: str) -> bool:
    """Whether a critical area is the subject.

    "Stair A" and "North stair" are, but "moved away from the stair" is not.
    """
    words = re.sub(r"^(top|bottom|foot|base|head|landing|area) of ", "", plain(text))
    subject = re.split(r"\b(?:near|by|from|to|at|of|outside|beside|behind|next|no|not)\b", words)[0]
    return bool(CRITICAL_AREA.search(" ".join(subject.split()[:4])))


def may_lie_in_critical_area(note: str) -> bool:
    """True of "reading taken in the stair", and false of "behind the elevator shaft"."""
    words = re.split(r"\b(?:near|by|from|outside|beside|behind|next|no|not)\b", plain(note))[0]
    return bool(CRITICAL_AREA.search(words)) or words in ("ca", "crit")


def names_place(words: str) -> bool:
    return bool(CRITICAL_AREA.search(words) or floors_in_prose(words))


def is_total(text: str) -> bool:
    return len(text) <= LONGEST_NAME and bool(_TOTAL.fullmatch(re.sub(r" ?(\(.*\))?:?$", "", plain(text))))


def is_remark(text: str) -> bool:
    """Whether it reads as a sentence or a form's label, rather than as the name of a place."""
    return len(text) > LONGEST_NAME or len(text.split()) > 5 or is_total(text) or bool(_REMARK.match(plain(text)))
