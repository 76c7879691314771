"""`import` from several tables, with `--join`, `--eligible` and the options beside them; and from PrefLib."""

import shlex
from pathlib import Path
from random import Random

import pytest
from openpyxl import Workbook

from matchproof import Market

LONG = "--applicant-column student --institution-column school --rank-column rank"
APPLICATIONS = "student,school,rank\nana,A,1\nana,B,2\nbo,A,1\n"


@pytest.fixture
def load(cli, write):
    """Imports, and returns the market or else the error message. A keyword such as t="..." first writes t.csv."""

    def load(words, **files):
        for name, content in files.items():
            write(f"{name}.csv", content)
        ran = cli("import", *shlex.split(words), "--output", "m.json")
        assert ran.code in (0, 2), ran.err
        load.said = ran.out + ran.err
        return Market.load("m.json") if ran.code == 0 else ran.err

    return load


def table(header, rows):
    return "\n".join(",".join(map(str, row)) for row in [header.split(), *rows])


@pytest.mark.parametrize("seed", range(24))
def test_tables_that_are_joined_give_the_market_of_one_table(load, seed):
    rng = Random(seed)
    people = {a: (rng.choice("K9"), rng.choice(["yes", "no"]), rng.choice("aaab"), k) for k, a in enumerate("abcdef")}
    people["a"] = ("K", "yes", "a", 9)
    lists = {a: rng.sample("XYZ", 2) for a in people}
    pairs = [
        (a, h, rank, 7 * rank % 3 + rng.randint(0, 2), rng.choice("aaaab"))
        for a in lists
        for rank, h in enumerate(lists[a], 1)
    ]
    pairs[:2] = [(*pairs[0][:3], 0, "a"), (*pairs[1][:3], 5, "a")]
    options = ["--eligible grade", "--group-column poor", "--where round=a", "--where stage=a"]
    common = " ".join(option for option in options if rng.random() < 0.5)
    common += f" --capacities s.csv --priority {rng.choice(['', 'score:high,'])}lottery:low"
    is_by_grade = "--eligible" in common and rng.random() < 0.5
    seats = [(h, grade, 1) for h, grade in zip("XYZ", "KK9", strict=True)]
    if is_by_grade:
        seats = [(h, grade, 1) for h in "XYZ" for grade in "K9"]
    files = {
        "s": table("school grade seats", seats),
        "one": table("student school rank score stage grade poor round lottery", [(*p, *people[p[0]]) for p in pairs]),
        "people": table("student grade poor round lottery", [(a, *row) for a, row in reversed(people.items())]),
        "pairs": table("school student score stage", [(h, a, score, stage) for a, h, _, score, stage in pairs]),
        "long": table("student school rank", [pair[:3] for pair in pairs]),
        "wide": table("student 1st 2nd", [(a, *own) for a, own in lists.items()]),
    }
    expected = load(f"--preferences one.csv {LONG} {common}", **files)
    assert isinstance(expected, Market)
    joins = "--join pairs.csv --join people.csv"
    assert load(f"--preferences long.csv {LONG} {joins} {common}") == expected
    assert load(f"--preferences wide.csv {joins} {common}") == expected


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("student,n\nana,1", 't.csv: line 4 (with no row in j.csv), column "n": is empty'),
        ("student,n\nana,1\nbo,soon", 'j.csv: line 3, column "n": "soon"'),
        ("student,n\nana,1\nBo,2", '"Bo" is spelt "bo"'),
        ("student,n\nana,1\nbo,2\nana,3", 'j.csv: line 4: --join: "ana" is also on line 2'),
        ("student,n\ncy,1", "none of its rows fits"),
        ("ana,1\nbo,2", "needs a header"),
        ("student,school,n\nana,a,1", '"a" is spelt "A"'),
        ("student,n,status\nana,1,active\nbo,2,withdrawn", "say which rows count"),
        ("student,school,n,status\nana,A,1,active\nbo,A,2,withdrawn", "say which rows count"),
        ("student,campus,n\nana,B,1\nbo,A,2", 'j.csv: --join: "campus" names institutions'),
        ("student,n\nana,1\nbo,2\n,3", 'j.csv: line 4, column "student": names no applicant'),
        ("student,n,rank\nana,1,7\nbo,2,8", 'several columns are headed "rank"'),
    ],
)
def test_a_join_that_would_lose_something_is_refused(load, rows, words):
    assert words in load(f"--preferences t.csv {LONG} --join j.csv --priority n:low", t=APPLICATIONS, j=rows)


def test_a_joined_flag_holds_where_its_table_says(load):
    words = f"--preferences t.csv {LONG} --join j.csv --priority sibling:high --ties by-id"
    market = load(words, t=APPLICATIONS, j="pupil id,sibling\nbo,yes\nzed,yes")
    assert market.priorities == {"A": ("bo", "ana"), "B": ("bo", "ana")}
    assert "1 row fits no application" in load.said
    assert "1 applicant has no row here" in load.said
    market = load(words, j="student,institution,sibling\nana,A,yes\nana,B,yes")
    assert market.priorities == {"A": ("ana", "bo"), "B": ("ana",)}


def test_a_key_may_span_two_tables_and_a_join_may_be_a_sheet(load):
    book = Workbook()
    for title, text in (("one", APPLICATIONS), ("two", "student,grade,n\nana,K,2\nbo,K,1")):
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save("w.xlsx")
    words = f"--preferences w.xlsx --join w.xlsx {LONG} --institution-column grade --priority n:low --sheet one"
    assert load(words).priorities["A / K"] == load(f"{words} --sheet two").priorities["A / K"] == ("bo", "ana")


def test_an_output_never_replaces_a_joined_table(cli, write):
    words = "--preferences", write("t.csv", APPLICATIONS), "--join", write("j.csv", "student,n"), "--output", "j.csv"
    assert "would be overwritten" in cli("import", *words).err


def test_an_institutions_grade_comes_from_its_seats_or_else_its_applicants(load):
    words, rows = "--preferences t.csv --eligible grade --ties by-id", "student,grade,1st\nana,K,A\nbo,9,B\ncy,K,"
    assert load(words, t=rows).priorities == {"A": ("ana", "cy"), "B": ("bo",)}
    assert 'those who list "B" have both "9" and "K"' in load(words, t=f"{rows}B")
    seats = "school,seats,grade\nA,1,K;9\nB,1,9"
    assert load(f"{words} --capacities s.csv", s=seats).priorities == {"A": ("ana", "bo", "cy"), "B": ("bo",)}
    assert "1 application is not eligible, and cannot succeed: cy at B" in load.said
    assert load(f"{words} --capacities s.csv --priorities p.csv", p="A,bo,ana\nB,cy,bo").priorities["B"] == ("bo",)
    assert "nobody is eligible" in load(f"{words} --capacities s.csv", s="school,seats,grade\nA,1,K-5\nB,1,6-12")
    assert 'line 3, column "grade": is empty' in load(words, t=rows.replace("9", ""))


def test_a_school_stands_for_its_grades_in_choices_and_in_siblings(load):
    words = "--preferences t.csv --capacities s.csv --eligible grade --priority sibling:high,n:low"
    rows = "student,grade,1st,sibling,n\nana,K,A,A,2\nbo,k,A,B,1\ncy,9,B,,3"
    market = load(words, t=rows, s="school,grade,seats\nA,K,1\nA,1,1\nB,K;9,1")
    assert market.preferences == {"ana": ("A / K",), "bo": ("A / K",), "cy": ("B / K;9",)}
    assert market.priorities == {"A / K": ("ana", "bo"), "A / 1": (), "B / K;9": ("bo", "ana", "cy")}
    assert 'line 4, column "grade": "A" has no row of seats for "9"' in load(words, t=rows.replace("9,B", "9,A"))
    load(f"{words} --keep-names", t=rows.replace("A,B", "A,Z"))
    assert '1 name in "sibling" is no institution, and gives no priority: Z' in load.said


@pytest.mark.parametrize(
    ("status", "applicants", "warning"),
    [("Withdrawn", ["bo"], "last submission is a withdrawal: ana"), ("spam", ["ana", "bo"], "still count")],
)
def test_a_withdrawal_replaces_an_earlier_submission(load, status, applicants, warning):
    rows = f"student,1st,sent,status\nana,A,1,ok\nana,A,2,{status}\nbo,A,1,{status}\nbo,A,2,ok\ncy,A,,{status}"
    market = load("--preferences t.csv --keep-last sent --where status=ok --ties by-id", t=rows)
    assert list(market.preferences) == applicants
    assert warning in load.said


@pytest.mark.parametrize("bonus", [0, 10])
def test_a_bonus_for_a_first_choice_inside_a_total_gets_a_warning(load, bonus):
    rows = [(f"s{k}", h, rank, k % 4 + bonus * (rank == 1)) for k in range(12) for rank, h in enumerate("AB", 1)]
    load(f"--preferences t.csv {LONG} --priority points:high --seed 1", t=table("student school rank points", rows))
    assert ("everyone does best at her first choice" in load.said) == bool(bonus)


VOTES = """# FILE NAME: tiny.toi
# DATA TYPE: toi
# RELATED FILES: tiny.dat,tiny.toc
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 3
# ALTERNATIVE NAME 1: Kites, "large"
# ALTERNATIVE NAME 2: Moss: a study
# ALTERNATIVE NAME 3: Tides
2: 2,1
1: {1, 2}
"""


@pytest.mark.parametrize("words", ["v.csv", "--preferences v.csv --layout rows"])
def test_preflib(load, words):
    market = load(f"{words} --ties by-id --capacities s.csv", v=VOTES, s="Tides,4")
    assert list(market.preferences) == ["voter 1", "voter 2", "voter 3"]
    assert market.preferences["voter 2"] == ("Moss: a study", 'Kites, "large"')
    assert market.capacities["Tides"] == 4
    assert '[["Kites, \\"large\\"", "Moss: a study"]]' in Path("m.json").read_text()
    market = load(f"{words} --ties by-id --priorities p.csv", p="Moss: a study,voter 3,voter 1")
    assert market.priorities["Moss: a study"] == ("voter 3", "voter 1")
    assert "PrefLib has none" in load(f"{words} --ties by-id --join p.csv")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1: {1, 2}\n", "", "is it truncated?"),
        ("2: 2,1", "2: 2,4", "line 9: the header has no alternative 4"),
        ("2: 2,1", "2: 2,2", "twice"),
        ("2: 2,1", "2: 2 1", "is not a count of voters"),
        ("2}", "2", "is not a count of voters"),
        ("TYPE: toi", "TYPE: toc", "toc orders are complete"),
        ("TYPE: toi", "TYPE: cat", "only soc, soi, toc, toi"),
        ("Tides", "Moss: a study", "both called"),
        ("NAME 3", "NAME 2", "is repeated"),
        ("VOTERS: 3", "VOTERS: 999999999\n999999996: 1", "more than the limit"),
    ],
)
def test_a_damaged_preflib_file_is_refused(load, old, new, words):
    assert words in load("v.csv --seed 1", v=VOTES.replace(old, new))


@pytest.mark.parametrize("header", ["lottery,id", "position,who", "draw number,application number"])
def test_a_lottery_of_numbered_applicants_is_read_by_its_header(load, header):
    words = "--preferences t.csv --lottery l.csv"
    assert load(words, t="id,1st\n1,A\n2,A\n3,A", l=f"{header}\n1,3\n2,1\n3,2").priorities["A"] == ("3", "1", "2")
    assert "either column" not in load.said
    load(words, l="1,3\n2,1\n3,2")
    assert "either column could hold the applicants" in load.said


@pytest.mark.parametrize(
    ("rows", "is_refused"),
    [
        ('ana,",A,1\nbo,",B,2', True),
        ('ana,x,A,"late\nbo,y,B,height 48"', True),
        ('"Ruiz, Ana",x,A,"\rbo,y,B,"', True),
        ('ana,"Flat 2\nElm St",A\nbo,y,B', False),
        ('ana,"Flat 2\n1 Elm St, Town",A,late\nbo,y,B,"one,\ntwo"', False),
    ],
)
def test_quotation_marks_that_swallow_a_row_are_told_from_a_cell_of_several_lines(load, rows, is_refused):
    words = "--preferences t.csv --applicant-column student --choice-column 1st --seed 1"
    load(words, t=f"student,street,1st,notes\n{rows}")
    assert ("line 2: a quotation mark" if is_refused else "2 applicants") in load.said


def test_a_year_that_may_come_first_stops_the_import(load):
    words, rows = "--preferences t.csv --keep-last sent --seed 1", "student,1st,sent\nana,A,{}\nana,B,{}"
    assert "YYYY-MM-DD" in load(words, t=rows.format("26/03/15", "26/04/02"))
    assert load(words, t=rows.format("15/03/26", "02/04/26")).preferences == {"ana": ("B",)}
