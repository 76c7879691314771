"""Files that are easy to misread, or to refuse though they are right. The larger ones are in `cases/`."""

import shlex
import shutil
import zipfile
from pathlib import Path

import pytest
from conftest import ROOT
from openpyxl import Workbook

from matchproof import Market, run

LONG = "--preferences apps.csv --applicant-column student --institution-column school --rank-column choice"
GRADES = f"{LONG} --institution-column grade --priority lottery:low --capacities seats.csv"
RESERVES = f"{LONG} --priority lottery:low --group-column low-income --pools pools.csv"


@pytest.fixture
def case(cli, tmp_path):
    def imported(name, words):
        if name:
            shutil.copytree(ROOT / "tests" / "office" / "cases" / name, tmp_path, dirs_exist_ok=True)
        return cli("import", *shlex.split(words), "--output", "m.json")

    return imported


def market():
    return Market.load("m.json")


def offered(ran):
    return [shlex.split(line)[1:] for line in ran.err.splitlines() if line.startswith("  matchproof ")]


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ("--priority lottery:low", "bo cy ana"),
        ("--priority-column lottery --numbers scores", "ana cy bo"),
        ("--lottery drawn.csv", "cy bo ana"),
        ("--seed 1", "ana cy bo"),
        ("--priorities lists.csv", "cy bo ana"),
    ],
)
def test_sd_follows_the_one_order_that_serves_every_institution(case, write, options, order):
    write("drawn.csv", "cy\nbo\nana")
    write("lists.csv", "north,cy,bo,ana\nsouth,cy,ana")
    assert "one order serves" in case("sd-lottery", f"{LONG} {options}").out
    assert list(market().preferences) == order.split()
    assert run(market(), "sd") == run(market(), "da")


def test_without_one_order_it_says_that_sd_follows_the_rows(case, write):
    write("lists.csv", "north,cy,bo,ana\nsouth,ana,cy")
    assert "`sd` would follow the rows" in case("sd-lottery", f"{LONG} --priorities lists.csv").out
    assert list(market().preferences) == ["ana", "bo", "cy"]


def test_priority_by_the_rank_of_the_choice_gives_a_letter_with_no_menu(case, cli):
    assert "not strategyproof" in case("by-rank", f"{LONG} --priority choice:low,lottery:low").err
    assert '"rank_is_priority": true' in Path("m.json").read_text()
    assert cli("explain", "m.json", "--applicant", "ana", "--json").json["menu"] is None
    letter = cli("explain", "m.json", "--applicant", "ana", "--html", "p.html").out + Path("p.html").read_text()
    assert "could not change" not in letter
    assert "would have taken you" not in letter
    assert "another menu" in cli("menu", "m.json", "--all").err
    assert eval(repr(market())) == market() != Market(market().preferences, market().priorities)
    assert run(market(), lambda preferences, priorities, **more: run(Market(preferences, priorities))) == run(market())


def test_a_child_is_not_offered_another_grade(case, cli):
    assert "--eligible" in case("grades", GRADES).err
    assert not case("grades", f"{GRADES} --eligible grade").err
    assert cli("explain", "m.json", "--applicant", "ana", "--json").json["menu"] == []


@pytest.mark.parametrize("key", ["", "school grade", "grade school", "school", "2 3"])
def test_audit_takes_the_key_that_import_does(case, cli, key):
    case("grades", GRADES)
    named = [word for name in key.split() for word in ("--institution-column", name)]
    assert cli("audit", "m.json", "result.csv", *named).code == 0
    assert not cli("explain", "m.json", "--applicant", "bo", "--matching", "result.csv", *named, "--json").json[
        "warning"
    ]


@pytest.mark.parametrize(
    "rows",
    [
        '"ana,north,south\nbo,south,north\n"cy,north,south\ndi,south,north',
        '"ana,north,south\nbo,south,north\ncy",north,south\ndi,south,north',
        'ana,north,"south\nbo,south,north"\ncy,north,south',
        'ana,north,"south\nbo,south,north',
    ],
)
def test_stray_quotes_are_refused_with_their_line(case, write, rows):
    write("t.csv", f"student,choice 1,choice 2\n{rows}\n")
    ran = case(None, "--preferences t.csv --ties by-id")
    assert ran.code == 2
    assert "t.csv: line 2: a quot" in ran.err


def test_a_comment_of_several_lines_is_no_stray_quote(case, write):
    write("t.csv", 'student,choice 1,comment\nana,north,"Hello,\nwe moved, so please, take her"\nbo,south,\n')
    assert case(None, "--preferences t.csv --ties by-id --ignore-column comment").code == 0


def rewritten_workbook(rows, *edits, formats=None):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as source, zipfile.ZipFile("w.xlsx", "w") as copy:
        for name in source.namelist():
            content = source.read(name).decode().replace("<v></v>", "<v />")
            for old, new in edits:
                name, content = name.replace(old, new), content.replace(old, new)
            copy.writestr(name, content)


MAIN = '"http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="B2" t="str"><f>B3</f></c>',
        "<c s='0' r='B2'><f>B3</f><v/></c>",
        f'<x:c xmlns:x={MAIN} r="B2"><x:f>B3</x:f><x:v /></x:c>',
    ],
)
def test_a_formula_with_no_value_is_found_however_the_xml_is_written(case, cell):
    rewritten_workbook([["name", "1st"], ["ana", "=B3"], ["bo", "north"]], ('<c r="B2"><f>B3</f><v /></c>', cell))
    assert "cell B2 is a formula with no saved value" in case(None, "--preferences w.xlsx --ties by-id").err


def test_a_merged_cell_is_found_however_the_xml_is_written(case):
    merge = "</sheetData><mergeCells><mergeCell  ref='A2:A3'/></mergeCells>"
    rewritten_workbook([["student", "school", "choice"], ["ana", "n", 1], [None, "s", 2]], ("</sheetData>", merge))
    case(None, f"{LONG.replace('apps.csv', 'w.xlsx')} --ties by-id")
    assert market().preferences == {"ana": ("n", "s")}


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (123, "00000;@", "00123"),
        (123, '"S"000\\-00', "S001-23"),
        (1234567, "[$-409]00000_)", "1234567"),
        (123, "0.00", "123"),
        ("ana_x000D_", "General", "ana"),
    ],
)
def test_a_workbook_reads_as_the_spreadsheet_shows_it(case, value, code, shown):
    rows = [["name", "1st"], [value, "north"]]
    rewritten_workbook(rows, ("workbook.xml", "main.xml"), ("_x005F_", "_"), formats={"A2": code})
    case(None, "--preferences w.xlsx --ties by-id")
    assert list(market().preferences) == [shown]


@pytest.mark.parametrize(
    ("early", "late", "refusal"),
    [
        ("12/25/99", "1/15/01", None),
        ("25 December 2019", '"Jan 3, 2020"', None),
        ("2-Feb-19", "1-Mar-19", None),
        ("2.1.2019", "1.2.2019", None),
        ("2019-01-02", "2019-02-01", None),
        ("2019-01-01 10:00 GMT+2", "2019-01-01 09:00 GMT+0", None),
        ("1/2/2019", "2/1/2019", "is the day first"),
        ("13/1/2019", "1/14/2019", "a date like the others"),
        ("12/25/60", "1/15/20", "either century"),
        ("2019-01-01 10:00 CEST", "2019-01-01 09:30 CET", "time zones"),
        ("3 March", "4 March 2019", "a date like the others"),
    ],
)
def test_dates_are_in_the_right_order_or_refused(case, write, early, late, refusal):
    write("apps.csv", f"student,school,choice,born\nbo,north,1,{late}\nana,north,1,{early}\n")
    ran = case(None, f"{LONG} --priority born:low")
    assert refusal in ran.err if refusal else market().priorities["north"] == ("ana", "bo")


@pytest.mark.parametrize("seats", ["", "--capacities seats.csv"])
def test_choices_with_commas_are_not_one_school(case, cli, seats):
    words = f"--preferences apps.csv --applicant-column student --choice-column choices --priority lottery:low {seats}"
    (command,) = offered(case("commas", words))
    assert cli(*command).code == 0
    assert market().preferences["cy"] == ("south", "north")


@pytest.mark.parametrize("separator", [",", "|", " ", " > "])
def test_any_separator_splits_a_cell(case, write, separator):
    cell = f'"2{separator}0"' if separator == "," else f"2{separator}0"
    write("t.csv", f"student,choices\nana,{cell}\nbo,0\n")
    for columns in ("--layout rows", "--choice-column choices"):
        assert case(None, f"--preferences t.csv --ties by-id --separator '{separator}' {columns}").code == 0
        assert market().preferences == {"ana": ("2", "0"), "bo": ("0",)}


def test_a_name_with_a_comma_is_kept_with_a_warning(case, write):
    write("t.csv", 'student,1st\nana,"State, Davis"\nbo,"State, Irvine"\n')
    assert "is read as one name" in case(None, "--preferences t.csv --ties by-id").err


def test_a_market_with_no_institutions_was_not_understood(case, cli, write):
    assert "no applicant lists any" in case("spaces", "--preferences wishes.txt --layout rows --ties by-id").err
    write("empty.json", {"preferences": {"ana": []}, "priorities": {}})
    assert "has no institutions" in case(None, "empty.json").err
    assert cli("audit", "empty.json", write("r.json", {"ana": None})).code == 2


def test_a_comment_line_is_no_applicant(case, write):
    write("t.csv", "ana,north\n# late, by post\nbo,north\n")
    assert "looks like a comment" in case(None, "--preferences t.csv --layout rows --ties by-id").err


@pytest.mark.parametrize(
    ("rows", "code", "words"),
    [
        ("ana,north,reserved\nbo,north,open", 1, "which is only for low-income"),
        ("ana,north,Open\nbo,north,reserved", 0, 'pools from column "pool"'),
        ("ana,north,open\nbo,north,open", 1, "its pools fill so that she is in reserved"),
        ("ana,north,general\nbo,north,reserved", 2, "the pools of north are open, reserved"),
    ],
)
def test_a_result_is_held_to_its_own_pools(case, cli, write, rows, code, words):
    case("wrong-pool", RESERVES)
    ran = cli("audit", "m.json", write("r.csv", f"applicant,institution,pool\n{rows}"))
    assert ran.code == code
    assert words in ran.out + ran.err


def test_a_header_with_numbers_is_not_a_roster(case, cli):
    columns = "--applicant-column Pupil --choice-column 1 --choice-column 2"
    case("wide-result", f"--preferences k.csv {columns} --ties by-id --capacities seats.csv")
    assert cli("audit", "m.json", "k.csv").code == 0


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ("student,school\nbo,North\ncy,south", 'has "North" where the market has the institution "north"'),
        ("BO,north\nCY,south", 'has "BO" where the market has the applicant "bo"'),
        ('{"bo": "north ", "cy": "south"}', 'has "north "'),
        ("student,school\n,north\n,south", "names no applicant"),
        ("student,school\n", "no row below"),
        ("{}", "names no applicant"),
        ("student,school\n1,north\n2,south", "are not those of the market"),
        ("student,school\nbo,N1\ncy,S1", "are not those of the market"),
        ("student,school\nbo,north\ncy,#REF!", "damaged name"),
        ("student,school\nbo,north\ncy,south\nTotal,", "looks like a total"),
        ("bo\ncy", "only one column"),
    ],
)
def test_a_result_that_was_not_understood_is_no_finding(case, cli, write, result, words):
    case("sd-lottery", f"{LONG} --priority lottery:low")
    for command in (["audit", "m.json"], ["explain", "m.json", "--all", "--html", "out", "--matching"]):
        ran = cli(*command, write("r.txt", result))
        assert ran.code == 2
        assert words in ran.err
    assert not Path("out").exists()


def test_owners_and_their_limits_in_two_tables(case):
    files = "--preferences wishes.csv --capacities projects.csv --lottery lottery.csv"
    assert not case("caps-in-two-tables", f"{files} --shared supervisors.csv").err
    assert run(market()) == {"ines": "kiln", "omar": "garden"}
    assert 'its headers are "name", "capacity"' in case(None, f"{files} --pools supervisors.csv").err
    Path("supervisors.csv").write_text("name,capacity\nwu,1\n")
    assert '"ade" is not in supervisors.csv' in case(None, f"{files} --shared supervisors.csv").err


@pytest.mark.parametrize(
    ("key", "header", "words"),
    [
        ("--institution-column pool", "school,pool_1,pool_2", 'with the columns "school", "pool", "seats"'),
        ("", "school,pool_1,pool_2", "a row for each pool"),
        ("", "school,reserved seats,open seats", "a row for each pool"),
    ],
)
def test_one_pools_column_is_never_offered_as_all_the_seats(case, write, key, header, words):
    write("s.csv", f"{header}\nelm,1,1\noak,0,1")
    columns = f"--applicant-column child --institution-column school {key} --rank-column rank"
    ran = case("seats-by-pool", f"--preferences applications.csv {columns} --priority points:high --capacities s.csv")
    assert words in ran.err
    assert not offered(ran)


def test_no_command_is_offered_that_would_misread(case, cli, write):
    write("s.csv", "school,seats\nnorth,1\nsouth,1\nTotal,2")
    assert not offered(case("sd-lottery", f"{LONG} --seed 1 --capacities s.csv"))
    case(None, f"{LONG} --priority lottery:low")
    result = write("r.csv", "student,first choice,x,y\nbo,north,north,south\n")
    assert [command[-1] for command in offered(cli("audit", "m.json", result))] == ["x", "y"]
    result = write("r.csv", "student,school,status\nbo,north,offered\ncy,south,pending\nana,north,waitlisted")
    assert not offered(cli("audit", "m.json", result))


@pytest.mark.parametrize("header", ["school,seats\n", ""])
def test_an_empty_cell_of_seats_is_named(case, write, header):
    write("s.csv", f"{header}north,\nsouth,2")
    ran = case("blank-seats", f"{LONG} --priority lottery:low --capacities s.csv")
    assert f"s.csv: line {1 + bool(header)}, column" in ran.err
    assert "did you mean" not in ran.err


def test_a_column_and_a_sheet_are_named_in_one_way_everywhere(case, cli):
    book = Workbook()
    book.active.append(["nothing", "here"])
    sheet = book.create_sheet("Round  One")
    for row in (["Student  ID", "My\nchoice", "Placed  at", "Is  in"], ["ana", "north", "north", "Yes  please"]):
        sheet.append(row)
    book.save("w.xlsx")
    same = "--applicant-column 'student id' --sheet 'round one' --where 'is in=yes please'"
    assert case(None, f"--preferences w.xlsx {same} --choice-column 'my choice' --seed 1").code == 0
    assert cli("audit", "m.json", "w.xlsx", *shlex.split(same), "--institution-column", "placed at").code == 0
    assert "no workbook has a sheet" in cli("audit", "m.json", "w.xlsx", "--sheet", "two").err


def test_a_number_names_a_column_in_every_option(case):
    case("grades", f"{GRADES} --eligible grade")
    by_headers = market()
    columns = "--applicant-column 1 --institution-column 2 --institution-column 3 --rank-column 4"
    case(None, f"--preferences apps.csv {columns} --priority 5:low --eligible 3 --capacities seats.csv")
    assert market() == by_headers


def test_a_very_long_list_in_one_cell(case, write):
    names = [f"applicant {k}" for k in range(15_000)]
    write("t.csv", "".join(f"{a},north\n" for a in names))
    write("p.csv", f'school,list\nnorth,"{";".join(names)}"\n')
    assert case(None, "--preferences t.csv --priorities p.csv").code == 0
    assert len(market().priorities["north"]) == len(names)
