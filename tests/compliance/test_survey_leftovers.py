"""Whatever is not read as data either cannot change the result, or keeps the survey from passing."""

import zipfile

import openpyxl
import pytest
from openpyxl.comments import Comment

from tests.support.surveys import (
    COVER,
    GOOD,
    HEAD,
    WEAK,
    cells,
    floor_sheet,
    judged,
    matrix,
    save,
    table,
    with_column,
)


def beside(name, rows, weak=()):
    return {"1": floor_sheet(weak), "2": floor_sheet(), name: rows}


def under(*rows):
    return [*table(), [], *rows]


def note(text, weak=()):
    return with_column("Notes", lambda n: text if n == 7 else "", weak)


def samples(heading, first, second):
    """Their mean passes."""
    rows = [[*row, 1, first] for row in cells()] + [[*row[:3], -105, -105, 3, "no", 2, second] for row in cells()]
    return [[*HEAD, "Sample", heading], *rows]


SUMMARY = ["Floor", "Cells", "Passed", "Failed", "% Pass", "Min DL", "Avg DL", "Result"]
HARMLESS = {
    "a long list of numbers in one cell": beside("Notes", [["12 " * 100]]),
    "the code's own procedure": beside(
        "Procedure",
        [
            ["Failure of more than one test area shall result in failure of the test."],
            ["In the event that two of the test areas fail, the floor is divided into 40."],
        ],
    ),
    "a key to the colours": beside("Legend", [["Green", "-85 dBm or better"], ["Red", "-96 dBm or worse"]]),
    "an empty box beside fail": under(["Result:", "☒ PASS ☐ FAIL"]),
    "nothing left out": beside("Field notes", [["No areas were inaccessible."], ["Areas not tested: none"]]),
    "short notes under a heading": under(["Notes:"], ["Portable held at hip"], ["Building fully enclosed"]),
    "quantities": beside("Parts", [["Item", "Qty"], *([f"Splitter {n}", 2] for n in range(20))]),
    "counts under the cell's number": [
        ["Floor", "Grid", *HEAD[3:6]],
        *([1, n, *GOOD] for n in range(1, 21)),
        ["Passed", 20],
    ],
    "a cover sheet": beside("Cover", COVER),
    "a cover with any name": beside("One Example Plaza", COVER),
    "a cover above the table": [*COVER, [], *table()],
    "a cover under the table": under(*COVER),
    "a cover on every sheet": {name: [*COVER, *floor_sheet()] for name in ("B1", "Lobby")},
    "a count of floors": beside("Info", [["Number of floors", 2], ["Floors tested:", "1-2"], ["Floor area", 24000]]),
    "a summary": beside(
        "Summary",
        [
            SUMMARY,
            [1, 20, 19, 1, 95, -104, -79.3, "PASS"],
            ["2nd Floor", 20, 20, 0, 100, -78, -78, "PASS"],
            ["Total", 40, 39, 1],
        ],
        weak=[7],
    ),
    "a summary with no verdicts": beside(
        "Totals", [["Floor", "Avg DL", "Avg UL", "Min DAQ"], *([n, *GOOD] for n in (1, 2))]
    ),
    "a page of notes": beside(
        "Notes",
        [
            [1, "All readings were taken 3-4 ft above the floor."],
            [2, "No failures were found. No dead spots."],
            [3, "Donor antenna is on the roof, aimed at 120 degrees."],
            [4, "A cell fails if either level is below -95 dBm."],
            [5, "The BDA cabinet is locked; key at the front desk."],
            [6, "AC fail and antenna fail alarms reached the panel."],
        ],
    ),
    "a note on the one failed cell": beside("Notes", [["Cell 7 on floor 1 failed, inside the vault."]], weak=[7]),
    "the DAQ scale": beside(
        "Reference",
        [["DAQ", "Meaning"], [1, "Unusable"], [2, "Understandable with considerable effort"], [3, "Slight effort"]],
    ),
    "a legend": under(["Legend"], ["PASS", "-95 dBm or better"], ["FAIL", "below -95 dBm"], ["NT = not tested"]),
    "lists for drop-downs": beside("Lists", [["Pass", "Yes"], ["Fail", "No"], ["Not tested"]]),
    "equipment": beside(
        "Equipment",
        [
            ["Floor", "Item", "Model", "Serial"],
            ["Roof", "Donor antenna", "Y-110", 99120],
            ["B2", "BDA", "UHF-80", 100451],
        ],
    ),
    "a checklist": beside(
        "Checks", [["Item", "Location", "Result"], ["Battery", "BDA room", "Pass"], ["Label", "Door", "OK"]]
    ),
    "frequencies": beside("Channels", [["Channel", "Downlink", "Uplink"], ["Fire", 483.2, 486.2]]),
    "empty sheets": {**beside("Sheet2", []), "Photos": [], "Floor plans": [], "Template": floor_sheet()[:1]},
    "a template with its cells numbered": beside(
        "Blank form", [floor_sheet()[0], *(row[:2] for row in floor_sheet()[1:])]
    ),
    "signatures": under(
        ["Tested by:", "Technician one", "Date:", "3/2/2025"], ["Signature"], ["Page 1 of 1"], ["End of report"]
    ),
    "totals": under(["Average", "", "", -78, -82, 3.4], ["Min", "", "", -78, -82, 3.4], ["Limit", "", "", -95, -95, 3]),
    "totals of a floor": [*table(weak=[7]), [1, "Minimum", "", *WEAK], ["Cells passed", 19], ["Cells failed", 1]],
    "a verdict": under(["Result: PASS"], ["Failed cells: 0"], ["All critical areas passed"]),
    "serial numbers": with_column("Radio S/N", "481CTK-1042"),
    "long numbers": with_column("Serial No.", lambda n: 104500 + 7 * n),
    "row numbers": with_column("#", lambda n: n),
    "times": with_column("Time", lambda n: f"10:{n:02}"),
    "dates": with_column("Date tested", "2025-03-02"),
    "initials": with_column("Tech", "F"),
    "longitudes": with_column("Long", -123.08),
    "the noise floor": with_column("Noise floor (dBm)", -121),
    "antennas": with_column("Nearest antenna", lambda n: n % 4 + 1),
    "photographs": with_column("Photo", lambda n: f"IMG_{n:04}.jpg"),
    "rooms": with_column("Room", lambda n: 100 + 2 * n),
    "words under any heading": with_column("Wall finish", lambda n: ("drywall", "glass")[n % 2]),
    "a good SINR": with_column("SINR (dB)", 24),
    "a good BER": with_column("BER %", 0.4),
    "an empty column": with_column("UL RSSI 2", ""),
    "passes under any heading": with_column("AHJ", "Pass"),
    "a formula for the verdict": {"Data": with_column("Result", lambda n: f'=IF(D{n + 1}>=-95,"PASS","FAIL")')},
    "a status": with_column("Status", "Complete"),
    "a signal analyzer": with_column("Signal analyzer", "SA-110"),
    "links to photographs": with_column("Link", lambda n: f"photos/{n}.jpg"),
    "a digital system": beside("Notes", [["P25"], ["Tested on each floor a grid of 20 cells"]]),
    "instructions": beside("Instructions", [["Mark PASS or FAIL."], ["Anything weaker than -95 dBm is a fail."]]),
    "the booster's settings": beside("BDA", [["Setting", "Down", "Up"], ["Gain", 80, 75], ["Squelch", -105, -100]]),
    "a ticked box": beside("Sign-off", [["Pass", "X"], ["Fail", ""]]),
    "counts": under(["Pass", 20], ["Fail", 0], ["% passing", "100%"]),
    "a summary of levels": beside("Summary", [["Level", "DL", "UL", "DAQ", "Result"], [1, *GOOD, "PASS"]]),
    "a second serial number": with_column("Serial 2", lambda n: 104500 + 7 * n),
    "a lettered appendix": beside("Appendix B1", [["See drawing"]]),
    "a moved spot": note("No access to the center; measured 6 ft east"),
    "a spot near a stair": note("Moved away from the stair door", weak=[7]),
    "a note on a failed cell": note("FAIL: -104 dBm inside the vault", weak=[7]),
    "a mended cell": note("Failed at first (-101), passed after the antenna was moved"),
}

# Each with words that the result must have, so that the user can find the part.
DOUBTFUL = {
    "a stair with a colon and only a DAQ": (under(["Stair B:", "", "", "", "", 2]), "Stair B"),
    "a level with no sign in a note": (note("uplink 102"), "weak reading"),
    "a wing with no readings": (under([1, "East wing"]), "row 23 has no readings"),
    "a floor's FAIL beside its one failed cell": (
        with_column("Floor result", lambda n: "FAIL" * (n == 7), weak=[7]),
        "fails the floor",
    ),
    "a note of another failed cell": (beside("Notes", [["Cell 7 on floor 2 failed"]], weak=[7]), "failure"),
    "a summary with fewer passes": (beside("Summary", [SUMMARY[:3], [1, 20, 16]]), "fewer passes"),
    "a low pass rate": (under(["Pass rate", "85%"]), "fewer passes"),
    "a result in other words": (under(["Result: conditional"]), "not a pass"),
    "a taller building on the cover": (beside("Cover", [["Building: 4-story office"]]), "more floors"),
    "a floor whose antenna is missing": (under(["3rd floor: antenna not installed"]), "3rd floor"),
    "a band's caption with no table": ([["UHF"], *table(), [], ["VHF"]], "(VHF)"),
    "a blank form that was not entered": (beside("Blank", [["Cell", "DL"], [1, "no access"]]), "Blank"),
    "only a header, with a dull name": (beside("Test 3", floor_sheet()[:1]), "Test 3"),
    "a weak level at the donor site": (with_column("Donor site RSSI", -108), "Donor site"),
    "only the strongest levels": ([[*HEAD[:3], "DL (max)", *HEAD[4:]], *cells()], "DL (max)"),
    "a weak channel behind an average": (
        [[*HEAD[:3], "DL Avg", *HEAD[4:], "DL 2"], *cells(extra=lambda n: [-105])],
        "DL 2",
    ),
    "samples from two buildings": (samples("Building", "North", "South"), "must not be averaged"),
    "bands under Description": (samples("Description", "VHF", "UHF"), "must not be averaged"),
    "a retest that was not ok": (note("Retest needed, not ok"), "row 8"),
    "a tenant who was out": (note("Tenant not home, no access"), "row 8"),
    "a failed cell inside a stair": (
        [[*HEAD[:6], "Notes"], *([*row[:6], "reading taken in the stair"] for row in cells(weak=[7]))],
        "could be a critical area",
    ),
    "critical cells in a bare list": (beside("Notes", [["Critical: 7, 14"]], weak=[7]), "marks a critical area"),
    "a matrix of marks with an unknown title": (
        {"1": [*matrix("Life safety", lambda n: "x" * (n == 7)), [], *floor_sheet([7])]},
        "marks laid out as a grid",
    ),
    "an empty sheet for a floor": (beside("Third Floor", []), "Third Floor"),
    "an empty sheet with any name": (beside("Natatorium", []), "Natatorium"),
    "only a header, with any name": (beside("Tenant wing", floor_sheet()[:1]), "Tenant wing"),
    "a floor's sheet with a note": (beside("P2", [["See drawing"]]), "P2"),
    "a sheet that was not entered": (beside("Annex", [["Could not get in, return Tuesday"]]), "Annex"),
    "a sheet with only its cells": (beside("Annex", [row[:2] for row in floor_sheet()]), "Annex"),
    "a matrix with no title": (beside("Annex", matrix("", -108)), "Annex"),
    "a good matrix with no title": (beside("Annex", matrix("", -70)), "Annex"),
    "a matrix with no signs": (beside("Annex", matrix("", 108)), "Annex"),
    "a matrix of scores": (beside("Audio", matrix("", 2)), "Audio"),
    "a matrix of verdicts": (beside("Annex", matrix("", lambda n: "F" if n > 15 else "P")), "Annex"),
    "a matrix of downlinks only": (beside("Annex", matrix("DL", -70)), "uplink and DAQ not taken"),
    "a ragged matrix": ({"1": [*floor_sheet(), [], *matrix("Critical", ""), ["", "", -108]]}, "row 28"),
    "another language": (beside("Sótano", [["Fila", "Bajada", "Subida"], [1, -108, -109]]), "Sótano"),
    "a table on its side": (beside("Annex", [list(each) for each in zip(*floor_sheet([3, 4]), strict=True)]), "Annex"),
    "a retest sheet": (beside("Retest", [["Spot", "Reading"], ["by the dock", -101]]), "Retest"),
    "a table with no header": ({"Data": table(), "More": cells("2", [3, 4])}, "More"),
    "a summary that fails": (beside("Summary", [["Floor", "Result"], [1, "PASS"], [2, "FAIL"]]), "Summary"),
    "a summary with F": (beside("Summary", [["Floor", "P/F"], [1, "P"], [2, "F"]]), "Summary"),
    "a summary of two bands": (
        beside("Summary", [["Floor", "UHF", "VHF"], [1, "PASS", "FAIL"], [2, "PASS", "PASS"]]),
        "Summary",
    ),
    "a summary with another floor": (beside("Summary", [["Floor", "Result"], [1, "PASS"], [3, "PASS"]]), "(3)"),
    "a summary with more failures": (beside("Summary", [SUMMARY[:4], [1, 20, 17, 3]]), "Summary"),
    "a summary with a weaker level": (beside("Summary", [["Floor", "Min DL"], [2, -108]]), "Summary"),
    "a cover that fails": (beside("Cover", [*COVER[:-1], ["Overall result", "FAIL"]]), "Cover"),
    "a cover that lists more floors": (beside("Cover", [["Floors:", "B1, 1-2"]]), "(b1)"),
    "a cover that counts more floors": (beside("Cover", [["Number of floors", 3]]), "more floors"),
    "a note of a weak stair": (beside("Notes", [["Stair B reads -103 dBm, under the limit"]]), "weak level"),
    "a note of poor audio": (beside("Notes", [["Pump room DAQ 2"]]), "low DAQ"),
    "a note of a dead spot": (beside("Notes", [["No signal in the elevator pit"]]), "failure"),
    "a note of a floor left out": (beside("Notes", [["The garage was not tested."]]), "not measured"),
    "a note of a floor to come": (beside("Notes", [["Will return for the basement next week"]]), "Notes"),
    "a title that fails": ([["Result: FAILED"], *table()], "row 1"),
    "a last row that fails": (under(["Floor 1 result", "", "", "", "", "", "FAIL"]), "row 23"),
    "a floor that does not pass": (under(["Floor 1 does not meet the requirement"]), "row 23"),
    "a floor with any name": (under(["Loading dock"]), "Loading dock"),
    "a floor with a long excuse": (under(["Penthouse - tenant would not let us in on the day"]), "Penthouse"),
    "a floor in a comment": (under(["# 3rd floor skipped"]), "3rd floor"),
    "a floor with words for readings": (under(["Level 3", "", "", "no access", "no access"]), "Level 3"),
    "a floor with dashes": (under([3, "-", "-", "-", "-", "-"]), '"3"'),
    "a floor above another's cells": ([HEAD, ["Roof"], *cells()], "Roof"),
    "a floor above the header": ([["Mezzanine", "locked"], *table()], "row 1"),
    "a caption with no table": ([["Floor 1"], *floor_sheet(), ["Floor 2"], floor_sheet()[0]], "Floor 2"),
    "a floor with one reading": (under([2, "", "", *GOOD]), "2"),
    "a floor with only an average": (under(["B1 average", "", "", *GOOD]), "B1"),
    "a floor with only a stair": (under([2, "Stair A", "", *GOOD]), "Floor 2: no cell was measured"),
    "a weak row with no place": (under([1, "", "", *WEAK]), "row 23"),
    "a row with only a low DAQ": (under([1, "", "", "", "", 2]), "Row 23"),
    "part of a floor not entered": (under([1, "", "", "no access"]), "row 23"),
    "a stair not entered": (under([1, "Stair B", "", "locked"]), "Stair B"),
    "a stair with no readings": (under([1, "Stair B"]), "Stair B"),
    "a general point that fails": (under([1, "Dock", "", *WEAK, "no"]), "Dock"),
    "a list of critical areas with no readings": (
        beside("Critical areas", [["Floor", "Area"], [1, "Stair A"]]),
        "Stair A",
    ),
    "a critical area with only a verdict": (beside("Critical", [["Location", "Result"], ["FCC", "Pass"]]), "FCC"),
    "only critical areas": ({"Critical": [["Location", "DL", "UL", "DAQ"], ["FCC", *GOOD]]}, "no floor's grid"),
    "a column of levels": (with_column("Portable 2", -108), "Portable 2"),
    "a column of good levels": (with_column("Second pass", -70), "Second pass"),
    "a column of levels with no signs": (with_column("Extra", 108), "Extra"),
    "a column of scores": (with_column("Heard at dispatch", 2), "Heard at dispatch"),
    "a column of scores for a portable": (with_column("Portable", 2), "Portable"),
    "a column of verdicts": (with_column("Inspector", lambda n: "Fail" if n == 3 else "Pass"), "Inspector"),
    "a column of yes and no": (with_column("Copied?", lambda n: "no" if n == 3 else "yes"), "Copied?"),
    "a column of marks": (with_column("Life safety", lambda n: "x" * (n == 7), weak=[7]), "Life safety"),
    "a column of floors": (with_column("Piso", lambda n: "B1" if n > 10 else "B2"), "Piso"),
    "a column of words for audio": (
        with_column("Radio check", lambda n: "broken up" if n < 5 else "clear"),
        "Radio check",
    ),
    "a column with no heading": ({"Data": [HEAD, *cells(extra=lambda n: ["FAIL" * (n == 3)])]}, "no heading"),
    "a poor SINR": (with_column("SINR", 6), "SINR"),
    "scores under Notes": (with_column("Notes", 2), "Notes"),
    "bands under any heading": (samples("Service", "fire", "police"), "Service"),
    "bands in the notes": (samples("Notes", "UHF", "VHF"), "VHF"),
    "before and after": (
        [["", "", "", "Before", "", "", "After"], [*HEAD[:6], *HEAD[3:6]], [1, 1, 1, *WEAK, *GOOD]],
        "both mean",
    ),
    "a band skipped on a floor": ({"UHF": table("1", "2"), "VHF": table("1")}, "Floor 2, VHF"),
    "a band with no uplink": (with_column("VHF DL", -70), "uplink and DAQ not taken"),
    "one direction's DAQ left out": (
        [[*HEAD[:5], "DL DAQ", "UL DAQ"], *([*row[:6], 4 if n else ""] for n, row in enumerate(cells()))],
        "cell 1",
    ),
    "one FAIL that no reading explains": (with_column("Result", lambda n: "FAIL" if n == 7 else ""), "marked FAIL"),
    "a cell to retest": (with_column("Status", lambda n: "Retest" if n == 7 else "Pass"), "cell 7"),
    "a failure in an unknown kind of area": (
        [[*HEAD[:6], "Type"], *([*r[:6], "Vault"] for r in cells(weak=[7]))],
        "Vault",
    ),
    "a failed stair marked as general": (with_column("Location", lambda n: "Stair A" * (n == 7), weak=[7]), "Stair A"),
    "a floor that starts like a remark": (under(["Equipment Room"]), "Equipment Room"),
    "floors to follow": (beside("Notes", [["Floors 3 and 4 to follow"]]), "Notes"),
    "scores under one heading": (beside("Sheet3", [["UL DAQ"], [2], [2]]), "low DAQ"),
    "figures for cells": (beside("Sheet3", [["Cell", "Heard"], [7, 2]]), "figures for a cell"),
    "a box ticked for fail": (beside("Cover", [["Pass", ""], ["Fail", "X"]]), "failure"),
    "a no on the cover": (beside("Cover", [["System meets code", "NO"]]), "failure"),
    "a tick left out": (with_column("OK", lambda n: "x" * (n != 3)), "row 4 has no mark"),
    "a note that nobody heard": (note("Dispatch could not copy"), "row 8"),
    "a note that says critical": (note("critical", weak=[7]), "could be a critical area"),
    "a column for stairs": (with_column("Stair", lambda n: "A" * (n == 7), weak=[7]), "Stair"),
    "critical areas with no header": (beside("Critical areas", [["Stair A"], ["Pump room"]]), "no readings"),
    "a first cell not entered": ([HEAD, [1, 1, 1, *["no access"] * 3], *cells()[1:]], "missing (cell 1)"),
    "critical cells in a note": (beside("Notes", [["Critical cells: 1, 7"]], weak=[7]), "marks a critical area"),
    "a failure beside the word requirement": (under(["Result: FAIL, requirement not met"]), "row 23"),
    "a punch list": (
        beside("Punch list", [["Item", "Action"], ["Low signal in east wing", "Add antenna"], ["Label"]]),
        "Punch",
    ),
    "a stair's readings with no header": (beside("Notes", [["Stair A", -80, -82, 2]]), "holds readings"),
    "a few words on a floor's sheet": (beside("Data Center", [["See drawing"]]), "Data Center"),
    "a floor's sheet with only the titles": ({"1": [*COVER, *floor_sheet()], "Gym": COVER}, "Gym"),
    "a floor below the ground": ({"1": floor_sheet(), "-1": floor_sheet()[:1]}, '"-1"'),
    "unknown headings over passes": (
        beside("Annex", [["Pos", "Dn", "Bk", "Q", "V"], *([n, *GOOD, "Pass"] for n in range(1, 12))]),
        "Annex",
    ),
    "a note that the cell was not entered": (note("No access"), "row 8"),
    "a note of a weaker band": (note("VHF only -106 here"), "row 8"),
    "a note that it failed": (note("Uplink failed here"), "row 8"),
    "a note of another floor": (note("B1 not tested"), "row 8"),
    "a note of a stair on a failed cell": (note("Also no signal in stair B", weak=[7]), "row 8"),
    "levels from a second antenna": (with_column("Antenna 2", 108), "Antenna 2"),
    "scores by another tester": (with_column("Second tech", lambda n: 2 if n < 4 else 4), "Second tech"),
    "scores under a witness": (with_column("Witness", lambda n: 2 if n < 4 else 3.4), "Witness"),
    "a plan of a floor with no readings": (beside("Plan B1", [["x"]]), "Plan B1"),
    "a reading from outside a locked room": (note("Could not access - reading taken from hallway"), "row 8"),
    "columns past the limit": ({"Data": [HEAD, *cells(extra=lambda n: [""] * 100 + [-108])]}, "100 columns"),
}


@pytest.mark.parametrize("name", HARMLESS)
def test_what_cannot_change_the_result_does_not_stand_in_the_way(tmp_path, name):
    verdict, words = judged(save(tmp_path, HARMLESS[name]))
    assert verdict == "pass", words


@pytest.mark.parametrize("name", DOUBTFUL)
def test_what_could_change_the_result_is_named_and_nothing_passes(tmp_path, name):
    content, expected = DOUBTFUL[name]
    verdict, words = judged(save(tmp_path, content))
    assert verdict != "pass"
    assert expected.lower() in words.lower()


@pytest.mark.parametrize(
    ("name", "rows", "expected"),
    [
        ("Old", floor_sheet(), "incomplete"),
        ("B1", [], "incomplete"),
        ("Template", floor_sheet()[:1], "pass"),
        ("Cover", COVER, "pass"),
    ],
)
def test_a_hidden_sheet_is_not_judged_and_not_passed_over(tmp_path, name, rows, expected):
    verdict, words = judged(save(tmp_path, beside(name, rows), hidden=[name]))
    assert (verdict, f'hidden sheet "{name}"' in words.lower().replace(name.lower(), name)) == (expected, True)


@pytest.mark.parametrize(
    ("text", "expected"), [("Carpet here", "pass"), ("Really -104 with the door shut", "incomplete")]
)
def test_a_comment_on_a_cell_is_read_as_a_note(tmp_path, text, expected):
    book = openpyxl.load_workbook(path := save(tmp_path, {"Data": table()}))
    book["Data"]["D5"].comment = Comment(text, "Technician one")
    book.save(path)
    assert judged(path)[0] == expected


def test_a_text_box_is_read_as_a_note(tmp_path):
    with zipfile.ZipFile(path := save(tmp_path, {"Data": table()}), "a") as archive:
        archive.writestr("xl/drawings/drawing1.xml", "<wsDr><sp><txBody><p>Roof not tested</p></txBody></sp></wsDr>")
    verdict, words = judged(path)
    assert (verdict, "Roof not tested" in words) == ("incomplete", True)
