"""`import` from one table, by its columns."""

import json
import shlex
import zipfile
from pathlib import Path

import pytest
from conftest import TABLES
from openpyxl import Workbook

from matchproof import Market

LONG = "--applicant-column student --institution-column school --rank-column rank"
WIDE = "--applicant-column student --choice-column first --choice-column second"
BOTH = {"ana": ("A", "B"), "bo": ("A", "B")}


@pytest.fixture
def load(cli, write):
    """Imports, and returns the market or else the error message. A keyword such as t="..." first writes t.csv."""
    for path in TABLES.iterdir():
        write(path.name, path.read_bytes())

    def load(words, **files):
        for name, content in files.items():
            write(f"{name}.csv", content)
        Path("m.json").unlink(missing_ok=True)
        ran = cli("import", "--preferences", *shlex.split(words), "--output", "m.json")
        assert ran.code in (0, 2), ran.err
        assert Path("m.json").exists() == (ran.code == 0), ran.err
        load.said = ran.out + ran.err
        return Market.load("m.json") if ran.code == 0 else ran.err

    return load


def follow_advice(cli, message):
    """Runs the first command that the message offers, and returns its market."""
    command = next(line for line in message.splitlines() if line.startswith("  matchproof "))
    ran = cli(*shlex.split(command)[1:])
    assert ran.code == 0, ran.err
    return Market.load("m.json")


def test_a_priority_that_varies_cannot_be_one_order_for_all(load, cli):
    message = load('long.csv --priority-column "priority group" --ignore-column "lottery number" --numbers ranks')
    assert 'line 3: "ana" has several values' in message
    assert follow_advice(cli, message).priorities == {"A": ("bo", "ana"), "B": ("ana", "bo")}


def test_scores_for_one_side_do_not_reverse_the_other(load, cli):
    market = load("rank-and-grade.csv --priority-column GPA --numbers scores")
    assert market.preferences == BOTH
    assert market.priorities["A"] == ("ana", "bo")
    message = load(
        "t.csv --priority-column GPA --numbers scores",
        t="student,school,x,GPA\nana,A,1,9\nana,B,2,9\nbo,A,1,5\nbo,B,2,5",
    )
    assert "count 1, 2, 3" in message
    assert follow_advice(cli, message).preferences == BOTH


def test_an_applicants_rank_is_not_read_as_the_schools(load):
    ignored = '--ignore-column "priority group" --ignore-column "lottery number"'
    assert "cannot be both" in load(f"long.csv --priorities long.csv {ignored}")


def test_a_current_school_is_not_read_as_a_choice(load, cli):
    message = load("current-school.csv --priorities priorities.csv")
    assert '"current school"' in message
    assert follow_advice(cli, message).preferences == {"ana": ("A",), "bo": ("B",)}
    message = load("t.csv --priorities priorities.csv", t="student,home school,a,b\nana,B,A,B\nbo,B,A,B")
    assert follow_advice(cli, message).preferences == BOTH


def test_choices_go_by_their_headers(load):
    assert load("out-of-order.csv --priorities priorities.csv").preferences == {"ana": ("A", "B"), "bo": ("B", "A")}
    assert load("t.csv --ties by-id", t="id,choice_1,choice_10,choice_2\nana,A,C,B").preferences == {
        "ana": ("A", "B", "C")
    }
    form = "name,Your schools [2nd choice],Your schools [1st choice]\nana,B,A\nbo,B,A"
    assert load("t.csv --ties by-id", t=form).preferences == BOTH


def test_one_person_under_two_spellings(load):
    assert 'line 4: "Ana@example.org" and "ana@example.org"' in load(
        "sent-twice.csv --priority-column lottery --numbers ranks --ignore-column Timestamp"
    )
    market = load("sent-twice.csv --priority lottery:low --keep-last Timestamp")
    assert market.preferences == {"ana@example.org": ("B", "A"), "bo@example.org": ("A", "B")}
    assert len(load("sent-twice.csv --priority lottery:low --keep-names").preferences) == 3
    assert "look like one institution" in load("t.csv --ties by-id", t="name,1st\nana,North\nbo,north")
    assert load("t.csv --ties by-id", t="name,1st\n007,A\n7,A")
    assert "look alike" in load.said


@pytest.mark.parametrize(
    ("early", "late", "words"),
    [
        ("1/20/2026 9:00:00", "2/1/2026 8:00:00", None),
        ("2026/01/10 11:00:00 AM GMT+1", "2026/01/10 1:00:00 PM GMT+1", None),
        ("2026-03-29T02:30+02:00", "2026-03-29T01:45+01:00", None),
        ("9", "10", None),
        ("1/2/2026", "2/1/2026", "day first"),
        ("soon", "2026-01-01", "is not a number"),
        ("5", "5", "is repeated"),
    ],
)
def test_keep_last_picks_the_latest_submission(load, early, late, words):
    found = load(
        f"t.csv {WIDE} --keep-last at --ties by-id", t=f"at,student,first,second\n{late},ana,A,B\n{early},ana,B,A"
    )
    if words:
        assert words in found
    else:
        assert found.preferences == {"ana": ("A", "B")}


def test_submissions_in_a_row_for_each_application(load):
    table = "student,school,rank,sent\nana,B,1,1\nana,A,2,1\nana,A,1,2\nana,B,2,2"
    assert "--keep-last sent" in load(f"t.csv {LONG} --seed 1", t=table.replace("ana,B,2,2", "ana,C,2,2"))
    assert load(f"t.csv {LONG} --seed 1 --keep-last sent", t=table).preferences == {"ana": ("A", "B")}
    assert "share one time" in load(f"t.csv {LONG} --seed 1 --keep-last sent", t=table[:-1] + "3")


def test_the_column_of_seats_and_rows_of_totals(load):
    words = "choices.csv --priorities priorities.csv --capacities seats-two-numbers.csv"
    assert "--capacity-column total" in load(words)
    assert load(f"{words} --capacity-column total").capacities == {"A": 10, "B": 10}
    assert 'line 4: "Total" looks like a total' in load("choices.csv --seed 1 --capacities seats-with-total.csv")
    assert "looks like a total" in load("choices.csv --seed 1 --capacities s.csv", s="A,2\nB,3\nRazem,5")
    matrix = ",A,B\nana,2,1\nbo,1,4\nTotal,3,5"
    assert "looks like a total" in load("t.csv --priorities t.csv --numbers scores --rows applicants", t=matrix)


def workbook(name, hidden=(), **sheets):
    book = Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(name)


def test_workbooks(load, cli):
    choices = Path("choices.csv").read_text()
    workbook("w.xlsx", ["old"], Cover="The 2026 match\nConfidential", old=choices.replace("A,B", "B,A"), data=choices)
    assert load("w.xlsx --seed 1").preferences == BOTH
    assert "old is hidden" in load.said
    assert '"Cover"' in load.said
    workbook("w.xlsx", one=choices, two=choices.replace("A,B", "B,A"))
    assert follow_advice(cli, load("w.xlsx --seed 1")).preferences == BOTH
    assert "no workbook has" in load("choices.csv --seed 1 --sheet three")
    workbook("w.xlsx", data=f"{choices}#N/A,A")
    assert '"#N/A" is a spreadsheet' in load("w.xlsx --seed 1")
    workbook("s.xlsx", seats="A,=1+1\nB,1")
    with zipfile.ZipFile("s.xlsx") as source, zipfile.ZipFile("zero.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"<v></v>", b"<v>0</v>").replace(b"<v />", b"<v>0</v>"))
    for name in ("s.xlsx", "zero.xlsx"):
        assert "B1 is a formula with no saved value" in load(f"choices.csv --seed 1 --capacities {name}")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Søren Zoë"),
        ("cp1250", "Michał Bożena Łukasz"),
        ("cp1251", "Иван Мария Ольга"),
        ("cp932", "田中 さくら"),
    ],
)
def test_an_encoding_that_is_not_unicode_is_detected_and_named(load, encoding, names):
    table = "name,1st\n" + "".join(f"{name},A\n" for name in names.split())
    assert set(load("t.csv --seed 1", t=table.encode(encoding)).preferences) == set(names.split())
    assert f"t.csv: is not Unicode, and was read as {encoding}" in load.said


@pytest.mark.parametrize("name", ["Zoë", "+ZeVnLIqe-", "~{x~}"])
def test_utf_8_is_read_without_a_warning_however_late_its_first_accent(load, name):
    table = "name,1st\n" + "".join(f"applicant {k},A\n" for k in range(15_000)) + f"{name},A\n"
    assert name in load("t.csv --seed 1", t=table).preferences
    assert "Unicode" not in load.said


def test_an_error_repeats_the_encoding_that_may_have_caused_it(load):
    error = load("t.csv --seed 1 --capacities s.csv", t="name,1st\nZoë,École".encode("cp1252"), s="school,seats\nA,1")
    assert "t.csv: is not Unicode" in error


def test_the_encoding_option_warns_where_it_overrides_unicode(load):
    load("t.csv --seed 1 --encoding cp1252", t="name,1st\nZoë,A")
    assert "looks like utf-8, but was read as cp1252" in load.said


def test_the_encoding_option_spares_the_files_that_are_unicode(load):
    polish = "name,1st\nMichał,A\nBożena,A".encode("iso8859_2")
    market = load("t.csv --priorities p.csv --encoding iso8859_2", t=polish, p="A,Bożena,Michał")
    assert market.priorities["A"] == ("Bożena", "Michał")


def test_ordinary_forms(load):
    ranks = "--priorities priorities.csv"
    assert load(f"form-grid.csv {ranks}").preferences == {"ana": ("B", "A"), "bo": ("A",)}
    assert load(f"form-one-cell.csv {ranks}").preferences == {"ana": ("B", "A"), "bo": ("A", "B")}
    many = "student,Rank the schools\n" + "".join(f"s{k},B;A;\n" for k in range(50))
    assert set(load("t.csv --seed 1", t=many).preferences.values()) == {("B", "A")}
    assert load(f"not-applicable.csv {ranks} --unacceptable N/A").preferences == {"ana": ("A",), "bo": ("B",)}
    assert "--unacceptable N/A" in load("not-applicable.csv --seed 1")
    assert load("choices.csv --lottery lottery-hex.csv").priorities == {"A": ("bo", "ana"), "B": ("bo", "ana")}
    assert load("choices.csv --lottery lottery-hex.csv --lottery-order high").priorities["A"] == ("ana", "bo")
    assert "--priority" in load("choices.csv")


@pytest.mark.parametrize("header", ["school,student,rank\n", "school,student,priority\n", ""])
def test_a_withdrawn_applicant_is_named(load, header):
    message = load("choices.csv --priorities p.csv", p=f"{header}A,ana,1\nA,cy,2\nA,bo,3\nB,bo,1\nB,ana,2")
    assert message.count("\n") == 1
    assert '"cy" is not an applicant' in message


def test_priority_in_one_application_counts_only_at_that_school(load):
    table = "student,school,rank,sibling,lottery\nana,A,1,,1\nana,B,2,x,1\nbo,A,1,Y,2\ncy,B,1,no,0.5"
    market = load(f"t.csv {LONG} --priority sibling:high,lottery:low", t=table)
    assert market.priorities == {"A": ("bo", "ana"), "B": ("ana", "cy")}
    assert set(load(f"t.csv {LONG} --priority lottery:high").priorities.values()) == {("bo", "ana", "cy")}
    assert 'not read: "sibling"' in load.said
    one_each = "student,school,rank,sibling,lottery\nana,A,1,yes,2\nbo,B,1,,1"
    assert load(f"t.csv {LONG} --priority sibling:high,lottery:low", t=one_each).priorities == {
        "A": ("ana",),
        "B": ("bo",),
    }


def test_a_column_that_names_institutions_counts_only_there(load):
    table = "student,first,second,sibling,n\nana,A,,,1\nbo,A,B,B,2"
    assert load(f"t.csv {WIDE} --priority sibling:high,n:low", t=table).priorities == {
        "A": ("ana", "bo"),
        "B": ("bo", "ana"),
    }
    numbered = table.replace("A", "7").replace("B", "8")
    assert ":here" in load(f"t.csv {WIDE} --priority sibling:high,n:low", t=numbered)
    assert load(f"t.csv {WIDE} --priority sibling:here,n:low").priorities["8"] == ("bo", "ana")


@pytest.mark.parametrize(
    ("options", "rows", "words"),
    [
        ("--priority n", "", "which end is better"),
        ("--priority m:low", "", 'no column is headed "m"'),
        ("--priority n:low", "cy,A,1,", 'line 4, column "n": is empty'),
        ("--priority n:low", "cy,A,1,many", '"many" is not a number'),
        ("--priority n:low", "ana,A,1,9", "different priority values"),
        ("--priority n:low", ",A,1,9", "names no applicant"),
        ("--priority n:low", "Doe, Jo,A,1,9", "shifted"),
        ("--priority n:low", "cy,A,1,3", "ties"),
        ("--seed 1 --group-column n", "ana,B,2,4", "her groups must be the same"),
        ("--priority n:low --capacities seats.csv", "cy,C,1,9", 'line 4: "C" is not an institution'),
        ("--priority n:low --priorities priorities.csv", "", "only one of"),
    ],
)
def test_a_fault_in_the_table_is_named(load, options, rows, words):
    assert words in load(f"t.csv {LONG} {options}", t=f"student,school,rank,n\nana,A,1,2\nbo,A,1,3\n{rows}")


def test_groups_pools_and_a_key_of_two_columns(load):
    table = "student,school,track,rank,n,poor,ward\nana,A,art,1,1,no,east\nbo,A,art,1,2,TRUE,west;east"
    words = f"t.csv {LONG} --institution-column track --priority n:low --pools p.csv"
    words += " --group-column poor --group-column ward"
    pools = "school,track,pool,seats,for,unfilled\nA,art,kept,1,poor,Anyone\nA,art,open,2,,"
    market = load(f"{words} --capacities s.csv", t=table, p=pools, s="school,track,seats\nA,art,3")
    assert json.loads(json.dumps(market.groups)) == {"poor": ["bo"], "east": ["ana", "bo"], "west": ["bo"]}
    assert [pool["seats"] for pool in market.pools["A / art"]] == [1, 2]
    assert load(words) == market
    assert "not a group" in load(words, p=pools.replace("poor", "pour"))
    assert 'line 3: "two"' in load(words, p=pools.replace(",2,", ",two,"))
    assert "not an institution" in load(words, p=pools.replace("art", "arts"))
    assert "looks like a column of yes and no" in load(words, p=pools, t=f"{table}\ncy,A,art,1,3,maybe,")


def test_shared_seats(load):
    shared = "owner,institution,seats\nsam,A,1\nsam,B,"
    market = load("choices.csv --lottery lottery-hex.csv --shared s.csv", s=shared)
    assert json.loads(json.dumps(market.shared)) == {
        "sam": {"institutions": ["A", "B"], "seats": 1, "priority": ["bo", "ana"]}
    }
    assert "earlier row" in load("choices.csv --seed 1 --shared s.csv", s=f"{shared}2")
    assert "disagree" in load("choices.csv --priorities p.csv --shared s.csv", s=shared, p="A,ana,bo\nB,bo,ana")
    assert "whole list" in load("choices.csv --priorities p.csv --shared s.csv", p="A,ana\nB,bo")
    assert "different priority values" in load(f'long.csv {LONG} --priority "priority group:low" --shared s.csv')


def test_a_large_market_ranks_only_applicants_in_the_same_order(load, monkeypatch):
    monkeypatch.setattr("matchproof.office.importer.applications.priority._MOST_PAIRS", 1)
    market = load(f"t.csv {WIDE} --priority n:high", t="student,first,second,n\nana,A,,1\nbo,A,B,2")
    assert market.priorities == {"A": ("bo", "ana"), "B": ("bo",)}
    assert "only those who list it" in load.said


def test_an_empty_flag_stays_no_when_an_empty_number_is_unlisted(load):
    table = "student,first,second,sibling,n\na,A,,yes,3\nb,A,,,1\nc,A,,,"
    market = load(f"t.csv {WIDE} --priority sibling:high,n:low --unacceptable-priority ''", t=table)
    assert market.priorities == {"A": ("a", "b")}
    assert '"n" leaves 1 row unlisted, of c' in load.said


def test_a_withdrawn_status_stops_the_import(load, cli):
    table = "student,first,second,Status\na,A,,Active\nb,A,,Withdrawn"
    assert list(follow_advice(cli, load(f"t.csv {WIDE} --seed 1", t=table)).preferences) == ["a"]
    assert len(load(f"t.csv {WIDE} --seed 1 --ignore-column status").preferences) == 2


def test_a_workbook_keeps_leading_zeros_and_hidden_rows(load):
    book = Workbook()
    for row in (["student", "1st"], [123, "A"], [45, "A"]):
        book.active.append(row)
    book.active["A2"].number_format = "00000"
    book.active.row_dimensions[3].hidden = True
    book.save("w.xlsx")
    assert set(load("w.xlsx --seed 1").preferences) == {"00123", "45"}
    assert "1 hidden row" in load.said


def test_words_for_none_and_lists_with_commas_in_a_form(load):
    table = 'student,first,second,sibling\na,A,none,None\nb,A,-,"A, B"\nc,B,A,N/A\nc,B,A,N/A'
    market = load(f"t.csv {WIDE} --priority sibling:high --ties by-id --unacceptable none --unacceptable -", t=table)
    assert market.priorities["A"] == ("b", "a", "c")
    assert market.preferences["b"] == ("A",)


def test_a_header_below_a_wide_title_is_not_read_as_a_list(load):
    assert "looks like a header" in load("t.csv --seed 1", t="Round,2026,final\nstudent,choice 1,choice 2\nana,A,B")


def test_a_table_of_projects_gives_shared_seats_only_under_the_owners_header(load):
    words = "choices.csv --seed 1 --capacities p.csv --shared p.csv"
    assert load(words, p="project,places,supervisor,supervisor max\nA,2,sam,3\nB,2,sam,3").shared["sam"]["seats"] == 3
    assert "the institutions'" in load(words, p="project,seats,supervisor\nA,2,sam\nB,2,sam")
    assert "look like one owner" in load(
        "choices.csv --seed 1 --shared p.csv", p="owner,institution,seats\nsam,A,1\nSam,B,1"
    )
