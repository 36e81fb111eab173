"""Reading a survey's file, and accounting for every part of it."""

import re
from collections.abc import Iterator
from pathlib import Path

from bdapanel.compliance.findings import listed, sentence
from bdapanel.compliance.grid.floors import floor_key, floors_in_prose
from bdapanel.compliance.grid.reader import fields, prose
from bdapanel.compliance.grid.reader.assembly import assemble
from bdapanel.compliance.grid.reader.captions import PLACE, is_paperwork
from bdapanel.compliance.grid.reader.entries import Entry
from bdapanel.compliance.grid.reader.headings import is_heading
from bdapanel.compliance.grid.reader.sheet_reader import NamedFloor, SheetReader
from bdapanel.compliance.grid.reader.surveyed import Surveyed, surveyed_in
from bdapanel.compliance.grid.reader.unread_columns import passed_over, unread_columns
from bdapanel.compliance.grid.reader.unread_rows import unread_rows
from bdapanel.compliance.grid.reader.vocabulary import DAQS, LEVELS, names_direction_loosely
from bdapanel.compliance.grid.survey import MOST_GRIDS, Grid, Survey, fill
from bdapanel.compliance.sheets.choices import Choices, ignore_row_option
from bdapanel.compliance.sheets.sheet import Line, Sheet
from bdapanel.compliance.sheets.sources import read_sheets
from bdapanel.compliance.sheets.values import clean, is_number, plain
from bdapanel.core.errors import BadInput

_MOST_NAMED = 20  # parts that were not understood


def read_survey(path: Path, choices: Choices | None = None) -> Survey:
    choices = choices or Choices()
    sheets = choices.kept(read_sheets(path, is_heading))
    readers = [SheetReader(sheet, choices) for sheet in sheets if not sheet.hidden]
    entries = [entry for reader in readers for entry in reader.entries]
    if not any(entry.readings for entry in entries):
        raise _nothing_read(path, readers)
    grids = assemble(entries)
    unsurveyed = _unsurveyed(readers, grids)
    surveyed, explained = surveyed_in(grids, entries), {(each.sheet, each.number) for each in unsurveyed}
    unread = [text for reader in readers for text in _unread(reader, surveyed, explained)]
    unread += [text for sheet in sheets if sheet.hidden for text in _hidden(sheet, surveyed)]
    unread += _unmeasured_critical_areas(readers, grids)
    unread = list(dict.fromkeys(map(sentence, unread)))
    if len(unread) > _MOST_NAMED:
        unread[_MOST_NAMED:] = [f"{len(unread) - _MOST_NAMED:,} more parts were not understood."]
    remarks = [
        f'"{each.name}" is named in {each.place} and has no readings, so it counts as a floor that was not surveyed.'
        for each in unsurveyed
    ]
    remarks += _passed_over(sheets, readers, unread, explained)
    remarks += _how_directions_were_read(readers, entries)
    grids += [fill(each.name, "", 0, 0, {}) for each in unsurveyed]
    return Survey(source=clean(path.name), grids=grids, remarks=remarks, unread=unread, choices=choices.made)


def _how_directions_were_read(readers: list[SheetReader], entries: list[Entry]) -> Iterator[str]:
    scores = {name for entry in entries for name in entry.readings if name in DAQS}
    if len(scores) == 1 and "daq" not in scores:
        yield f"DAQ is given only for the {scores.pop().removesuffix('_daq')}, and was taken for both directions."
    levels = (each for reader in readers for table in reader.tables for each in table.columns if each.meaning in LEVELS)
    for name, meaning in dict.fromkeys((each.heading.name, each.meaning) for each in levels):
        if names_direction_loosely(name):
            yield f'"{name}" was read as the {meaning.removesuffix("_dbm")}. If it is not, say so with --column.'


def _nothing_read(path: Path, readers: list[SheetReader]) -> BadInput:
    if any(reader.entries for reader in readers):
        return BadInput(f'{path}: no column holds levels or DAQ. Say which do, as in --column "Signal=downlink_dbm".')
    if any(reader.tables for reader in readers):
        return BadInput(f"{path}: no cells are listed under the header. Add a row for each cell of the grid.")
    return BadInput(
        f"{path}: no header row was found that names both the cell and a reading. Put this above the data: "
        "floor,row,col,downlink_dbm,uplink_dbm,daq,critical. "
        'Or say what your headings mean, as in --column "Spot=cell".'
    )


def _unsurveyed(readers: list[SheetReader], grids: list[Grid]) -> list[NamedFloor]:
    """The floors that a sheet or a caption names, and that have no grid."""
    named = [each for reader in readers for each in reader.named]
    if floor_sheets := [reader.sheet for reader in readers if reader.is_one_floor]:
        # Among sheets that are floors, one with only their titles or a few words is a floor too.
        titles = {line.texts[0] for sheet in floor_sheets for line in sheet.lines[:30]}
        for reader in readers:
            own_lines = [line for line in reader.sheet.lines if line.texts[0] not in titles]
            looks_like_floor = len(own_lines) < 3 or (len(own_lines) < 8 and PLACE.search(plain(reader.sheet.name)))
            if looks_like_floor and not (reader.entries or reader.tables or is_paperwork(reader.sheet.name)):
                named.append(NamedFloor(reader.name_as_floor, reader.sheet))
    given = {grid.area[0] for grid in grids}
    return list({key: each for each in named if (key := floor_key(each.name)) not in given}.values())[:MOST_GRIDS]


def _unread(reader: SheetReader, surveyed: Surveyed, explained: set[tuple[Sheet, int]]) -> Iterator[str]:
    """A line that names an unsurveyed floor already keeps the survey from passing."""
    lines = [line for line in reader.leftovers if (reader.sheet, line.number) not in explained]
    yield from unread_rows(reader.sheet, lines, surveyed)
    yield from _places_without_readings(reader, lines)
    if not (reader.entries or reader.named):
        yield from _floor_in_name(reader.sheet, surveyed)
    for table in reader.tables:
        yield from unread_columns(table, surveyed)


def _floor_in_name(sheet: Sheet, surveyed: Surveyed) -> Iterator[str]:
    """A sheet called "Plan B1" shows that the building has that floor. One called "Appendix B1" does not."""
    name = re.sub(r"\b(appendix|table|form|figure) \w+", "", plain(sheet.name.replace("_", " ")))
    if any(map(surveyed.lacks_any_like, floors_in_prose(name))):
        option = f'--ignore-sheet "{sheet.name}"'
        yield f"{sheet} is named for a floor that has no readings. Add them, or leave it out with {option}"


def _places_without_readings(reader: SheetReader, lines: list[Line]) -> Iterator[str]:
    """A row such as "2, East wing" that no readings follow is a part of that floor which was not measured."""
    floors = {each.number: each.name for each in reader.named}
    for line in lines:
        others = [text for text in line.texts if text != floors.get(line.number)]
        is_place = not any(prose.is_remark(text) or is_number(text) or fields.result(text) == "pass" for text in others)
        if 0 < len(others) < len(line.texts) and is_place:
            yield (
                f'{reader.sheet.place(line.number)} has no readings: "{", ".join(line.texts)[:80]}". '
                f"Fill it in, or leave it out with {ignore_row_option(reader.sheet, line.number)}"
            )


def _unmeasured_critical_areas(readers: list[SheetReader], grids: list[Grid]) -> Iterator[str]:
    """An empty sheet of critical areas does no harm if they are marked somewhere else."""
    for reader in readers:
        is_needed = reader.leftovers or not any(grid.has_critical_areas for grid in grids)
        if reader.is_of_critical_areas and not reader.entries and is_needed:
            option = f'--ignore-sheet "{reader.sheet.name}"'
            yield f"{reader.sheet} has no readings under a header. Fill it in, or leave it out with {option}"


def _hidden(sheet: Sheet, surveyed: Surveyed) -> Iterator[str]:
    """A hidden sheet may be an old copy or a floor that someone put away, so it is neither judged nor passed over."""
    try:
        reader = SheetReader(sheet, Choices())
        holds_survey = bool(reader.named or reader.entries)
    except BadInput:
        holds_survey = True
    if holds_survey:
        yield f'{sheet} could hold a floor. Show it, or leave it out with --ignore-sheet "{sheet.name}"'
    else:
        yield from unread_rows(sheet, reader.leftovers, surveyed)


def _passed_over(
    sheets: list[Sheet], readers: list[SheetReader], unread: list[str], explained: set[tuple[Sheet, int]]
) -> list[str]:
    used = {reader.sheet for reader in readers if reader.entries} | {sheet for sheet, _ in explained}
    parts = [str(sheet) for sheet in sheets if sheet.lines and sheet not in used]
    parts += [name for reader in readers for table in reader.tables for name in passed_over(table)]
    doubted = " ".join(unread).casefold()
    parts = [part for part in dict.fromkeys(parts) if part.casefold() not in doubted]
    return [f"Not used in the result: {listed(parts)}."] if parts else []
