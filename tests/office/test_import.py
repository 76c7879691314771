"""`import` from tables in each layout, from workbooks and from whole markets in text."""

import json
import zipfile

import pytest
from conftest import DATA, ROOT, needs_data
from openpyxl import Workbook

from matchproof import Market, run
from matchproof.spec.markets.edits import with_ties_broken

WISHES = "name,first,second\nZoë,north,NA\n007,NA\ncy\n"
RANKS = "school,first,second\nnorth,007,Zoë\nNA,Zoë,cy\n"
MARKET = Market(
    {"Zoë": ["north", "NA"], "007": ["NA"], "cy": []}, {"north": ["007", "Zoë"], "NA": ["Zoë", "cy"]}, {"north": 2}
)


@pytest.fixture
def load(cli, write):
    def load(*options, wishes=WISHES, ranks=RANKS, seats="school,seats\nnorth,2\nNA,1\n"):
        files = {"--preferences": wishes, "--priorities": ranks, "--capacities": seats}
        words = [word for flag, text in files.items() if text for word in (flag, write(f"{flag[2:]}.csv", text))]
        ran = cli("import", *words, *options, "--output", "m.json", "--json")
        return Market.load("m.json") if ran.code == 0 else ran.err if ran.code == 2 else None

    return load


SAVED = {
    "clean": str,
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs in UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "titles": lambda text: "The 2026 match,,\nExported on Monday\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "spaces": lambda text: text.replace(",", " , ").replace("\n", "\xa0\n"),
    "capitals": lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    "no header": lambda text: text.partition("\n")[2],
    "sep line": lambda text: "sep=|\n" + text.replace(",", "|"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_gives_the_same_market(load, how):
    save = SAVED[how]
    assert load(wishes=save(WISHES), ranks=save(RANKS), seats=save("school,seats\nnorth,2\nNA,1\n")) == MARKET


@pytest.mark.parametrize(
    ("wishes", "options"),
    [
        ("Zoë,007,CY\nnorth,NA,\nNA,,\n", []),
        ("choice 2,name,choice 1\nNA,Zoë,north\n,007,NA\n,cy,\n", []),
        ("rank,Zoë,007,cy\n1,north,NA,\n2,NA,,\n", []),
        ("who,whom,rank\nZoë,NA,2\nZoë,north,1\n007,NA,1\ncy,,\n", []),
        ("whom,who,x\nNA,Zoë,1\nnorth,Zoë,2\nNA,007,1\nNA,cy,0\n", ["--numbers", "scores", "--unacceptable", "0"]),
        (";NORTH;NA\nZoë;0,9;0,25\n007;;1\ncy;;\n", ["--numbers", "scores"]),
        (",Zoë,007,cy\nnorth,1,-,-\nNA,2,1,-\n", ["--numbers", "ranks", "--unacceptable", "-"]),
        ("name,email,a,b\nZoë,z@x,north,NA,north\n007,b@x,NA\ncy,c@x\n", ["--ignore-column", "Email"]),
    ],
)
def test_every_layout_gives_the_same_market(load, wishes, options):
    assert load(*options, wishes=wishes) == MARKET


SQUARE = {"wishes": ",1,2\n1,0.5,0.7\n2,0.1,0.9\n", "ranks": ",1,2\n1,0.5,0.7\n2,0.6,0.3\n", "seats": None}


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        (SQUARE, ["--numbers", "scores"], ["--rows"]),
        ({"wishes": "id,1,2\n1,2,1\n2,1,2\n", "ranks": "id,1,2\n1,1,2\n2,1,2\n", "seats": None}, [], ["--layout"]),
        ({"wishes": "a,b,c\nZoë,north,1\n007,NA,1\ncy,NA,2\n"}, [], ["--numbers"]),
        ({"wishes": ",north,NA\nZoë,1,1\n007,,1\ncy,,\n"}, ["--numbers", "ranks"], ["--ties keep", "Zoë"]),
        (
            {"wishes": WISHES.replace("north", "nroth") + "cy,NA\n"},
            [],
            ['line 2: "nroth"', 'did you mean "north"', 'line 5: "cy" is repeated'],
        ),
        (
            {"seats": "school,seats\nnorth,-1\nNA,1.5\nNA,1\nwest,1\n"},
            [],
            ['line 2: "-1"', 'line 3: "1.5"', "repeated", '"west"'],
        ),
        ({"seats": "school,seats\nnorth,many\nNA,1\n"}, [], ['line 2: "many"']),
        ({"seats": "school;seats\nnorth;1.000\nNA;1\n"}, [], ["could be 1 or 1000"]),
        ({"wishes": WISHES + 'dee,"nor'}, [], ["truncated"]),
        (
            {"ranks": "who,whom,rank\nnorth,007,1\nNorth,Zoë,2\nNA,cy,1\n"},
            [],
            ['line 3: "North"', 'did you mean "north"'],
        ),
        ({"ranks": "who,whom,rank\nnorth,007,1\nNA,cy,1\n", "seats": "north,2\nNA,1\nTotal,3\n"}, [], ['"Total"']),
        ({"wishes": "\n"}, [], ["empty"]),
        ({}, ["--ignore-column", "phone"], ['no column is headed "phone"']),
    ],
)
def test_doubt_or_a_fault_stops_the_import(load, tmp_path, files, options, words):
    message = load(*options, **files)
    for word in words:
        assert word in message
    assert not (tmp_path / "m.json").exists()


def test_the_rows_option_settles_a_square_matrix(load):
    assert load("--numbers", "scores", "--rows", "applicants", **SQUARE).priorities == {
        "1": ("2", "1"),
        "2": ("1", "2"),
    }
    assert load("--numbers", "scores", "--rows", "institutions", **SQUARE).priorities == {
        "1": ("2", "1"),
        "2": ("1", "2"),
    }
    assert load("--numbers", "scores", "--rows", "institutions", **SQUARE).preferences == {
        "1": ("1", "2"),
        "2": ("2", "1"),
    }


TIED = {
    "wishes": "name,a\n10,x,y\n9,x,y\n2.0,x,y\n",
    "ranks": "who,whom,score\n" + "".join(f"{h},{a},1\n" for h in "xy" for a in (10, 9, 2)),
    "seats": None,
}


def test_ties_stay_in_the_file_with_the_order_that_breaks_them(load, write, tmp_path):
    assert load("--ties", "by-id", **TIED).priorities["x"] == ("2", "9", "10")
    assert json.loads((tmp_path / "m.json").read_text())["priorities"]["x"] == [["10", "9", "2"]]
    assert load("--seed", 1, **TIED) == load("--seed", 1, **TIED)
    assert any(len({*load("--seed", seed, "--per-institution", **TIED).priorities.values()}) == 2 for seed in range(4))
    for lottery in ("9\n2\n10\n", "student,number\n10,0.9\n9,0.1\n2,0.5\n"):
        assert load("--lottery", write("l.csv", lottery), **TIED).priorities["y"] == ("9", "2", "10")
    for name, lottery in (
        ("l.csv", "x,9,2,10\ny,10,9,2\n"),
        ("l.json", {"x": ["9", "2", "10"], "y": ["10", "9", "2"]}),
    ):
        assert load("--lottery", write(name, lottery), **TIED).priorities == {
            "x": ("9", "2", "10"),
            "y": ("10", "9", "2"),
        }
    assert "nothing breaks the tie" in load("--lottery", write("l.csv", "9\n2\n"), **TIED)


def test_noise_draws_a_warning_until_it_is_rounded(cli, write):
    files = [
        "--preferences",
        write("p.csv", "a,x\nb,x\n"),
        "--priorities",
        write("q.csv", "who,whom,score\nx,a,0.3\nx,b,0.30000000000000004\n"),
    ]
    assert "--round" in cli("import", *files, "--output", "m.json").err
    assert (
        cli("import", *files, "--round", 9, "--ties", "keep", "--output", "m.json", "--json").json["ties_in_priorities"]
        == 1
    )


def test_a_priority_column_gives_the_order_for_sd(load):
    market = load("--priority-column", "Points", wishes="name,points,1,2\nana,5,north,NA\nbo,9,NA\n", ranks=None)
    assert list(market.preferences) == ["bo", "ana"]
    assert market.priorities == {"north": ("bo", "ana"), "NA": ("bo", "ana")}


def workbook(path, **sheets):
    book = Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([None, *(int(cell) if cell in "12" else cell for cell in line.split(","))])
    book.save(path)
    return path


def test_workbooks(cli, tmp_path):
    path = workbook(tmp_path / "w.xlsx", Students=WISHES, Schools=RANKS, Seats="north,2\nNA,1")
    assert cli("import", path, "--output", "m.json").code == 0
    assert Market.load("m.json") == MARKET
    assert "name one sheet each" in cli("import", workbook(path, one=WISHES, two=RANKS), "--output", "m.json").err
    assert (
        "no saved value"
        in cli("import", workbook(path, Students=WISHES, Schools=RANKS, Seats="north,=1+1"), "--output", "m.json").err
    )
    path.write_bytes(path.read_bytes()[:2000])
    assert "not a readable .xlsx" in cli("import", path, "--output", "m.json").err


def test_a_workbook_that_unpacks_too_far_is_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("matchproof.office.tables.workbooks.MOST_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "w.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2**21))
    assert "unpacks to more than" in cli("import", "w.xlsx", "--output", "m.json").err


def test_whole_markets_in_text(cli, write):
    def imported(content, *options):
        ran = cli("import", write("in.txt", content), *options, "--output", "m.json")
        return ran.err if ran.code else Market.load("m.json")

    expected = Market({"1": ["1", "2"], "2": ["1"]}, {"1": ["1", "2"], "2": ["1"]}, {"1": 2})
    assert with_ties_broken(imported("2 2\n1 (2 1)\n2 1\n1 2 1 2\n2 1 1\n", "--ties", "by-id")) == expected
    assert (
        imported({"residents": {"1": [1, 2], "2": [1]}, "hospitals": {"1": [1, 2], "2": [1]}, "quotas": {"1": 2}})
        == expected
    )
    assert "truncated" in imported("2 2\n1 1 2\n2 1\n1 2 1 2\n")
    assert "--glasgow" in imported("2 1\n1\n2\n1 1 2\n")
    assert '"couples"' in imported({"residents": {}, "hospitals": {}, "couples": {}})


def test_output_never_replaces_an_input(cli, write, tmp_path):
    path = write("in.json", {"preferences": {}, "priorities": {}})
    (tmp_path / "link.csv").symlink_to(path)
    for words in (["import", path, "--output", "./in.json"], ["run", path, "--output", "link.csv"]):
        assert "would be overwritten" in cli(*words).err
    assert json.loads(path.read_text()) == {"preferences": {}, "priorities": {}}


@pytest.mark.long
@needs_data
@pytest.mark.parametrize("year", ["2017-2018", "2018-2019", "2019-2020"])
def test_wpi(cli, write, year):
    folder = DATA / "wpi" / year
    words = [
        "import",
        "--preferences",
        folder / "student_preference.csv",
        "--priorities",
        folder / "project_preference.csv",
    ]
    words += ["--capacities", folder / "project_capacity.csv", "--numbers", "scores", "--unacceptable", 0, "--output"]
    assert cli(*words, "m.json", "--ties", "by-id").code == 0
    if year == "2017-2018":
        assert run(Market.load("m.json")) == json.loads((folder / "da.json").read_text())["matching"]
        assert cli(*words, "other.json", "--seed", 5).code == 0
        assert cli(*words, "tied.json", "--ties", "keep").code == 0
        result = write("result.json", run(Market.load("other.json")))
        assert cli("audit", "tied.json", result).code == 0
        assert cli("audit", "m.json", result).code == 1


@needs_data
def test_the_other_public_data(cli):
    def imported(*words):
        return cli("import", *words, "--output", "m.json", "--json").json

    carms, library = DATA / "carms", DATA / "matching-library"
    imported(
        "--preferences",
        carms / "candidate_rank_order_lists.csv",
        "--priorities",
        carms / "program_rank_order_lists.csv",
        "--capacities",
        carms / "program_places.csv",
    )
    assert list(run(Market.load("m.json")).values()) == [
        None,
        None,
        "Mercy",
        "General",
        "City",
        "State",
        "City",
        "State",
    ]
    account = imported(
        "--preferences", library / "students.csv", "--priority-column", "rank", "--capacities", library / "projects.csv"
    )
    assert any("71 lists repeat" in warning for warning in account["warnings"])
    files = [library / "issue_159.json", DATA / "glasgow" / "hr1.txt", DATA / "glasgow" / "sm1.txt"]
    assert [(a["applicants"], a["seats"]) for a in map(imported, files)] == [(100, 50), (3, 3), (4, 4)]


def test_a_market_file_keeps_its_rules(cli):
    source = ROOT / "examples" / "markets" / "reserves.json"
    assert cli("import", source, "--output", "m.json").code == 0
    assert Market.load("m.json") == Market.load(source)


@needs_data
def test_ucl(cli, tmp_path):
    ucl = DATA / "ucl"
    files = "--preferences", ucl / "student_preferences.csv", "--capacities", ucl / "project_capacities.csv"
    ran = cli("import", *files, "--ties", "keep", "--output", "m.json")
    assert ran.code == 0
    assert '"supervisor" is not used' in ran.err
    assert {len(entries) for entries in json.loads((tmp_path / "m.json").read_text())["priorities"].values()} == {1}
    assert cli("audit", "m.json", ucl / "matching_student.csv").code == 0
