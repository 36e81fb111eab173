"""Whether a column that was not understood, or a column of words, could change the result."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from bdapanel.compliance.grid.floors import is_floor_name
from bdapanel.compliance.grid.reader import fields, prose
from bdapanel.compliance.grid.reader.headings import Column
from bdapanel.compliance.grid.reader.surveyed import Surveyed, is_weak
from bdapanel.compliance.grid.reader.table_reader import TableReader
from bdapanel.compliance.grid.reader.vocabulary import LEVELS, READINGS, RESULTS, is_detail
from bdapanel.compliance.grid.survey import GUIDES
from bdapanel.compliance.sheets.sheet import Line
from bdapanel.compliance.sheets.table import Heading
from bdapanel.compliance.sheets.values import is_nothing, number, plain

_NEVER_LEVELS = re.compile(
    r"\b(noise|donor|limit|threshold|required|target|lat(itude)?|lon|lng|long(itude)?|gps|easting|northing)\b"
    r"|^[xyz]( ft| m)?$"
)
_BOOKKEEPING = re.compile(
    r"\b(date|time(stamp)?|day|tester|tech(nician)?|by|initials?|operator|inspector|witness(ed)?|serial|s n|sn|asset|"
    r"id|instrument|analy[sz]er|meter|model|photos?|picture|image|file|page|drawing|plan|ft|feet|sqft|height|distance|"
    r"width|length|size|temp(erature)?|humidity|weather|antenna|ant|suite|job|project|permit|order|building|bldg|"
    r"address|seq(uence)?|line|record|entry|samples|count|cal|calibrat\w+|elevation|altitude|"
    r"unit|apt|apartment|battery)\b"
)
_ANOTHER = re.compile(r"\b(second|2nd|other|alt(ernate)?)\b| \d$")  # as in "Antenna 2", over a second set of readings
_MEASURE = re.compile(
    r"\b(dbm|rssi|signal|daq|audio|voice|quality|dl|ul|downlink|uplink|talk|rx|tx|margin|crit\w*|priority|floor|level|"
    r"band|channel|freq\w*|result|pass\w*|fail\w*|coverage|score|grade|rating|retest|check|heard|comms?|"
    r"access\w*|stair\w*|elevator|deficienc\w+|defects?|issues?|problems?)\b"
)
# No rule set limits these figures. P25 is commonly taken to need this much for DAQ 3, so a person must look at anything
# worse.
_DIGITAL = {r"\b(sinr|snr|cinr|s n r)\b": (18.0, 200.0), r"\b(f?ber)\b": (0.0, 2.5)}
_ONLY_A_DAQ = 3.4  # a step of that scale, and hardly the number of a tester or an antenna
_MARK = re.compile(
    r"yes|no|y|n|x|f|c|ca|crit|true|false|"
    r"[*!]+|[✓✔☑☒✗✘]|weak|marginal|low|fair|red|static|scratchy|choppy|noisy|broken( up)?"
)
_MENDED = re.compile(
    r"\b(now|then|later|retest\w*)( \w+)? (pass(ed|es)?|ok|good)\b|\bpass(ed|es)\b.*\b(after|now|retest)"
)
_DENIED = re.compile(r"(not|n't|never) (pass|ok|good)")
_GUESSED = re.compile(r"(estimated?|assumed|guess(ed)?|copied from \w+( \w+)?)\.?")


def unread_columns(table: TableReader, surveyed: Surveyed) -> Iterator[str]:
    passing = [
        line
        for line, entries in zip(table.rows, table.entries_by_row, strict=True)
        if all(each.is_measured and not is_weak(each) for each in entries)
    ]
    for column in _every_column(table):
        if column.meaning not in (*READINGS, "ignore") and (doubt := _doubt(table, column, passing, surveyed)):
            yield f'{doubt}, or leave the column out with --column "{column.heading.name}=ignore"'


def _doubt(table: TableReader, column: Column, passing: list[Line], surveyed: Surveyed) -> str:
    """What is in doubt about the column, and the cure. `passing` holds the rows that pass as they were read."""
    name, at, sheet = column.heading.name, column.heading.position, table.sheet
    if not (values := [text for line in table.rows if not is_nothing(text := line.at(at))]):
        return ""
    # Figures where words belong mean that the heading was misunderstood.
    is_unread = not column.meaning or (column.meaning in ("note", "kind") and all(map(_is_figure, values)))
    what = _could_hold(_words(column), values) if is_unread and not _backs_up_levels(table, column, passing) else ""
    if not what and column.meaning in ("", "area", "note", "kind") and _tells_samples_apart(table, at):
        what = "bands or places, which must not be averaged"
    if what:
        where = f" of {sheet}" if sheet.name else ""
        return (
            f'column "{name}"{where} {"was not understood" if column.heading.text else "has no heading"}, and '
            f'could hold {what}. Say what it is with --column "{name}=MEANING"'
        )
    if column.meaning in RESULTS:
        return _doubt_in_verdicts(table, column, passing)
    if column.meaning in ("", "note", "area", "kind", "index", "cell"):
        passes = {id(line) for line in passing}
        skips_figures = _NEVER_LEVELS.search(_words(column))
        for line in table.rows:
            text = "" if skips_figures and _is_figure(line.at(at)) else line.at(at)
            if text and (why := _doubt_in_note(text, surveyed, cell_fails=id(line) not in passes)):
                return f'{sheet.place(line.number)}: "{text[:80]}" under "{name}" {why}. Put that in the readings'
    return ""


def _doubt_in_verdicts(table: TableReader, column: Column, passing: list[Line]) -> str:
    name, at = column.heading.name, column.heading.position
    filled = [line for line in table.rows if line.at(at)]
    # A verdict on the whole floor may stand beside its one failed cell, and must not be taken for that cell's.
    words = _words(column).split()
    if "floor" in words or ({"overall", "final"} & set(words) and len(filled) <= len(table.rows) / 10):
        for line in filled:
            if fields.result_under(column.meaning, line.at(at)) == "fail":
                return f'{table.sheet.place(line.number)} fails the floor under "{name}". Correct it if it is wrong'
    if column.meaning == "passed" and not table.has("failed"):
        for line in passing:
            if line.at(at) in ("", "-", "--"):
                return f'{table.sheet.place(line.number)} has no mark under "{name}". Mark it'
    return ""


def _backs_up_levels(table: TableReader, column: Column, passing: list[Line]) -> bool:
    """A margin, or the samples beside their average, adds nothing unless it is weak where the row passes."""
    is_margin = "margin" in _words(column)
    has_average = any(re.search("avg|average|mean", _words(each)) for each in table.columns if each.meaning in LEVELS)
    if not (is_detail(column.heading.text) and (is_margin or has_average)):
        return False
    least, most = (0, 95) if is_margin else (prose.WEAK_BELOW_DBM, 0)
    figures = (_figure(text) for line in passing if (text := line.at(column.heading.position)))
    return all(figure is not None and least <= figure <= most for figure in figures)


def _tells_samples_apart(table: TableReader, at: int) -> bool:
    """Whether the samples of a cell differ in this column, where a weak one would be lost in their mean."""
    if not table.has("sample"):
        return False
    texts: dict[object, set[str]] = defaultdict(set)
    weak = set[object]()
    for line, entries in zip(table.rows, table.entries_by_row, strict=True):
        cell = entries[0].floor, entries[0].sector, entries[0].band, entries[0].place
        texts[cell].add(line.at(at))
        weak.update([cell] if any(map(is_weak, entries)) else [])
    distinct = set().union(*texts.values()) - {""}
    repeats = len(distinct) <= len(table.rows) / 4  # unlike a time or a serial number
    return repeats and any(len(texts[cell] - {""}) > 1 for cell in weak)


def passed_over(table: TableReader) -> list[str]:
    """The columns that have something in them and play no part."""
    return [
        f'column "{column.heading.name}"'
        for column in _every_column(table)
        if not column.meaning
        and column.heading.name not in GUIDES
        and any(line.at(column.heading.position) for line in table.rows)
    ]


def _every_column(table: TableReader) -> list[Column]:
    """In a workbook, a row can reach past the header's last column."""
    beyond = range(len(table.header.headings), max((len(line.cells) for line in table.rows), default=0))
    return [*table.columns, *(Column(Heading(position, ""), "") for position in beyond)]


def _words(column: Column) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(column.heading.text)))


def _figure(text: str) -> float | None:
    try:
        return float(number(re.sub(r"^(daq|<)| ?(dbm?|%)$", "", plain(text)), ""))
    except ValueError:
        return None


def _is_figure(text: str) -> bool:
    return _figure(text) is not None


def _could_hold(heading: str, values: list[str]) -> str:
    """What the column could hold that matters, judged by its heading and by what is in it."""
    figures = [each for each in map(_figure, values) if each is not None]
    distinct, all_figures = {plain(text) for text in values}, len(figures) == len(values)
    if any(fields.result(text) == "fail" for text in distinct if 1 < len(text) < 12):
        return "verdicts"
    # A weak level at the donor site is the uplink's, and a measured level is no target.
    is_weak_level = re.search("donor|measured|actual", heading) and min(figures, default=0) < prose.WEAK_BELOW_DBM
    if _NEVER_LEVELS.search(heading) and ("noise" in heading or not is_weak_level):
        return "critical areas" if len(distinct) > 1 and {99, 0.99} & set(figures) and "required" in heading else ""
    for pattern, (least, most) in _DIGITAL.items():
        if re.search(pattern, heading):
            return "" if all_figures and least <= min(figures) <= max(figures) <= most else "poor readings"
    if any(-174 <= figure <= -30 for figure in figures):
        return "levels"
    names_a_measure, is_bookkeeping = _MEASURE.search(heading), _BOOKKEEPING.search(heading)
    if names_a_measure and not is_bookkeeping:
        return "readings, floors or verdicts"
    counts_up = all_figures and len(figures) > 5 and all(second - first == 1 for first, second in pairwise(figures))
    look_like_readings = bool(figures) and all(-30 < figure <= 5 or 40 <= figure <= 130 for figure in figures)
    if look_like_readings and not counts_up and (_ANOTHER.search(heading) or _ONLY_A_DAQ in figures):
        return "readings"
    if counts_up or (is_bookkeeping and not names_a_measure):
        is_judge = re.search("inspector|witness", heading) and distinct & {"f", "no", "n"}
        return "verdicts" if is_judge or {"p", "f"} == distinct else ""
    if look_like_readings:
        return "readings"
    if re.fullmatch(r"(bda|booster|das|system) on", heading) and distinct <= {"yes", "y"}:
        return ""
    if any(_MARK.fullmatch(text) or prose.names_critical_area(text) for text in distinct):
        return "verdicts or critical areas"
    return "floors" if all(map(is_floor_name, distinct)) else ""


def _doubt_in_note(text: str, surveyed: Surveyed, cell_fails: bool) -> str:
    """A note may explain why its own cell failed. It may not report what the readings do not show."""
    words = plain(text)
    if words.startswith("=") or (_MENDED.search(words) and not _DENIED.search(words)):
        return ""
    if not cell_fails and (prose.says_not_measured(words) or _GUESSED.fullmatch(words)):
        return "says that a place was not measured"
    for clause in prose.clauses(text):
        elsewhere = surveyed.is_about_elsewhere(clause)
        if cell_fails and (not elsewhere or prose.names_critical_area(text)):
            continue
        if elsewhere and prose.says_not_measured(words):
            return "says that a place was not measured"
        levels = (level for level, before in prose.levels(clause) if not re.search("noise|donor", before))
        if any(level < prose.WEAK_BELOW_DBM for level in levels) or prose.gives_low_daq(clause):
            return "gives a weak reading"
        if prose.says_fail(clause) or "unusable" in clause:
            return "reports a failure"
    return ""
