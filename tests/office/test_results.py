"""A published result is read as it was meant, or the command stops and says what would settle it."""

import pytest
from conftest import TABLES, shell
from openpyxl import Workbook

TWO, THREE = TABLES / "two.json", TABLES / "three.json"
NUMBERED = {"preferences": {"1": ["2", "1"], "2": ["1", "2"]}, "priorities": {"1": ["2", "1"], "2": ["1", "2"]}}


def kinds(ran):
    return {finding["kind"] for finding in ran.json["findings"]}


def test_a_first_choice_is_not_taken_for_the_result(cli):
    ran = cli("audit", TWO, TABLES / "result-with-first-choice.csv", "--json")
    assert "blocking-pair" in kinds(ran)
    assert 'institutions from column "assigned"' in ran.json["read"][0]
    assert "first choice" in ran.json["read"][1]


def test_a_waiting_list_is_not_taken_for_a_place(cli):
    words = ["audit", TWO, TABLES / "result-with-status.csv"]
    ran = cli(*words)
    assert ran.code == 2
    assert 'column "status"' in ran.err
    assert "--where status=" in ran.err
    assert "empty-seat" in kinds(cli(*words, "--where", "status=offered", "--json"))
    assert "no row has" in cli(*words, "--where", "status=placed").err
    named = cli(*words, "--applicant-column", "student", "--institution-column", "school")
    assert named.code == 0
    assert 'column "status"' in named.err
    assert cli("explain", TWO, "--applicant", "ana", "--matching", words[2]).code == 2


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("student,school,assigned\nana,A,B\nbo,B,A\n", "--institution-column"),
        ("ana,A,B\nbo,B,A\n", "--institution-column"),
        ("student,first choice\nana,A\nbo,B\n", "--institution-column"),
        ("student,school,assigned\nana,A,\nbo,B,\n", "--institution-column"),
        ("student,first choice,Zuteilung\nana,A,B\nbo,B,A\n", "--institution-column"),
        ("name,partner,school\nana,bo,A\nbo,ana,B\n", "--applicant-column"),
        ("school,admitted,waiting\nA,ana,bo\nB,bo,ana\n", "--applicant-column"),
    ],
)
def test_a_table_with_two_readings_stops_the_audit(cli, write, text, option):
    ran = cli("audit", TWO, write("r.csv", text))
    assert ran.code == 2
    assert option in ran.err


def test_a_column_can_be_named_by_its_number(cli, write):
    words = ["audit", TWO, write("r.csv", "ana,A,B\nbo,B,A\n"), "--institution-column"]
    assert [cli(*words, number).code for number in (2, 3, 4)] == [0, 1, 2]


@pytest.mark.parametrize(
    "text",
    [
        (TABLES / "result-roster.csv").read_text(),
        "school,student 1,student 2\nA,ana,bo\nB,cy\n",
        'school,students\nA,"ana; bo"\nB,cy\n',
        "A,B\nana,cy\nbo,\n",
    ],
)
def test_a_row_or_column_for_each_institution(cli, write, text):
    assert cli("audit", THREE, write("r.csv", text)).code == 0


def test_an_unknown_name_in_a_roster_is_a_finding(cli, write):
    assert "unknown-name" in kinds(cli("audit", THREE, write("r.csv", "A,ana,bo,zed\nB,cy\n"), "--json"))


@pytest.mark.parametrize(
    "text", ["1,2\n2,1\n", "student,school,rank\n1,2,1\n2,1,1\n", "no,school,student\n1,1,2\n2,2,1\n"]
)
def test_numbers_as_names(cli, write, text):
    assert cli("audit", write("m.json", NUMBERED), write("r.csv", text)).code == 0


def test_words_for_no_place(cli, write):
    ran = cli("audit", TWO, TABLES / "result-unassigned.csv", "--json")
    assert "unknown-name" not in kinds(ran)
    assert "Unassigned" in ran.json["read"][-1]
    words = ["audit", TWO, write("r.csv", "ana,A\nbo,keine\n"), "--json"]
    assert "unknown-name" in kinds(cli(*words)) - kinds(cli(*words, "--unmatched", "keine"))


def test_sheets(cli, tmp_path):
    book = Workbook()
    book.active.append(["Results for", "the board"])
    for title, places in (("draft", "AB"), ("final", "BA")):
        sheet = book.create_sheet(title)
        for row in zip(("ana", "bo"), places, strict=True):
            sheet.append(row)
    book.save(tmp_path / "r.xlsx")
    assert '--sheet; it could be "draft", "final"' in cli("audit", TWO, "r.xlsx").err
    assert cli("audit", TWO, "r.xlsx", "--sheet", "final").code == 1
    book["draft"].sheet_state = "hidden"
    book.save(tmp_path / "r.xlsx")
    ran = cli("audit", TWO, "r.xlsx")
    assert ran.code == 1
    assert "sheet draft is hidden, and is not used" in ran.err


def test_merged_cells_and_groups(cli, write, tmp_path):
    book = Workbook()
    for row in (["school", "student"], ["A", "ana"], [None, "bo"], ["B", "cy"]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "r.xlsx")
    assert cli("audit", THREE, "r.xlsx").code == 0
    words = ["audit", THREE, write("r.csv", "school,student\nA,ana\n,bo\nB,cy\n")]
    assert "same as above" in cli(*words).err
    assert cli(*words, "--unmatched", "").code == 1


@pytest.mark.parametrize("column", ["admitted,yes,no", "status,OK,WL", "waitlist position,,1", "enrolled,TRUE,FALSE"])
def test_a_status_that_varies_stops_the_audit(cli, write, column):
    ran = cli("audit", TWO, write("r.csv", "student,school,{}\nana,A,{}\nbo,B,{}\n".format(*column.split(","))))
    assert ran.code == 2
    assert "--where" in ran.err


def test_explain_says_that_a_seat_she_wanted_went_to_another(cli, write):
    market = write("m.json", {"preferences": {x: ["x"] for x in "abc"}, "priorities": {"x": ["a", "b", "c"]}})
    ran = cli("explain", market, "--applicant", "b", "--matching", write("r.csv", "c,x\n"))
    assert ran.out.startswith("The published result gives one or more seats at x to people who do not get them")


def test_a_market_and_a_result_that_are_not_unicode_have_their_encoding_named(write):
    market = '{"preferences": {"Zoë": ["École"]}, "priorities": {"École": ["Zoë"]}}'
    result = "applicant,institution\nZoë,École\n"
    ran = shell("audit", write("m.json", market.encode("cp1252")), write("r.csv", result.encode("cp1252")))
    assert ran.code == 0
    assert "m.json: is not Unicode, and was read as cp1252" in ran.err
    assert "r.csv: is not Unicode, and was read as cp1252" in ran.err


def test_a_result_in_a_misread_encoding_is_not_condemned(cli, write):
    market = write("m.json", {"preferences": {"Michał": ["north"]}, "priorities": {"north": ["Michał"]}})
    result = write("r.csv", "applicant,institution\nMichał,north\n".encode("cp852"))  # chardet is not offered this one.
    refused = cli("audit", market, result, "--applicant-column", "applicant")
    assert refused.code == 2
    assert "--encoding" in refused.err
    assert cli("audit", market, result, "--encoding", "cp852").code == 0


@pytest.mark.parametrize(
    ("row", "words"), [("b,Waiting list", "--unmatched"), ("b,0", "--unmatched"), ("```,", "damaged")]
)
def test_a_cell_that_is_no_name_is_not_a_finding(cli, write, row, words):
    market = write("m.json", {"preferences": {"a": ["x"], "b": ["x"]}, "priorities": {"x": ["a", "b"]}})
    ran = cli("audit", market, write("r.csv", f"student,school\na,x\n{row}"))
    assert ran.code == 2
    assert words in ran.err


@pytest.mark.parametrize(("order", "code"), [([["a", "b"], "c"], 2), (["c", ["a", "b"]], 1)])
def test_turns_that_a_missing_lottery_would_decide_condemn_no_result(cli, write, order, code):
    market = write("m.json", {"preferences": {a: ["x"] for a in "abc"}, "priorities": {"x": order}})
    assert cli("audit", market, write("r.json", {"b": "x"}), "--mechanism", "sd").code == code
    assert cli("audit", market, write("r.json", {"a": "x"}), "--mechanism", "sd").code == 0


@pytest.mark.parametrize(
    ("rows", "code", "words"),
    [
        ("student,school,grade,pool\na,x,K,open\nb,x,K,kept\nc,y,1,waitlist", 2, "is no pool"),
        ("school,grade,student\nx,K,a\n,K,b\ny,1,c", 2, "the same as above"),
        ("student,school,grade\na,x,K\nb,x,K\nc,y,waitlisted", 2, "a seat?"),
        ("student,school,grade,offered school,offered grade\na,y,1,x,K\nb,x,K,x,K\nc,y,1,y,1", 0, "stable"),
        ("school,kept,open\nx / K,b,a\ny / 1,,c", 0, "stable"),
        ("school,kept,open\nx / K,a,b\ny / 1,,c", 1, "only for g"),
        ("school,girls,boys\nx / K,b,a\ny / 1,,c", 2, "everyone who has a seat"),
    ],
)
def test_results_with_grades_and_pools(cli, write, rows, code, words):
    pools = [{"name": "kept", "seats": 1, "for": "g", "unfilled": "empty"}, {"name": "open", "seats": 1}]
    market = {
        "preferences": {"a": ["x / K"], "b": ["x / K"], "c": ["y / 1"]},
        "priorities": {"x / K": ["a", "b"], "y / 1": ["c"]},
        "groups": {"g": ["b"]},
        "pools": {"x / K": pools},
    }
    ran = cli("audit", write("m.json", market), write("r.csv", rows))
    assert ran.code == code
    assert words in ran.out + ran.err
    assert "matchproof audit" not in ran.err


def test_a_school_written_once_for_its_grades_is_in_doubt_even_with_one_seat_each(cli, write):
    market = {"preferences": {"a": ["x / K"], "b": ["x / 1"]}, "priorities": {"x / K": ["a"], "x / 1": ["b"]}}
    ran = cli("audit", write("m.json", market), write("r.csv", "school,grade,student\nx,K,a\n,1,b"))
    assert ran.code == 2
    assert "the same as above" in ran.err
