"""Whatever goes wrong around a command, it ends with a message and an exit code that is true."""

import os
import signal
import subprocess
import sys
import time
import zipfile

import pytest
from conftest import MATCHPROOF, ROOT
from openpyxl import Workbook

PITFALL = ROOT / "examples" / "markets" / "pitfall.json"


def one_pair(name):
    return {"preferences": {name: ["h"]}, "priorities": {"h": [name]}}


def test_version(cli):
    ran = cli("--version")
    assert ran.code == 0
    assert ran.out == "matchproof 0.1.0\n"


@pytest.mark.parametrize(
    "words",
    [
        ["run", PITFALL, "--mechanism", "da", "--mechanism=ttc"],
        ["menu", PITFALL, "--applicant", "i", "--applicant", "d1"],
        ["prove", "hammond", "--size", "2x2", "--size", "3x3"],
    ],
    ids=lambda words: words[0],
)
def test_a_repeated_option_is_never_dropped(cli, words):
    ran = cli(*words)
    assert ran.code == 2
    assert "is given 2 times" in ran.err


@pytest.mark.parametrize("words", [["run", PITFALL], ["run", PITFALL, "--json"], ["list"]], ids=range(3))
def test_a_full_disk_is_an_error_with_a_message(words):
    with open("/dev/full", "w") as full:
        ran = subprocess.run([MATCHPROOF, *words], stdout=full, stderr=subprocess.PIPE, text=True)
    assert ran.returncode == 2
    assert ran.stderr == "error: standard output: cannot be written: No space left on device\n"


@pytest.mark.parametrize(("matching", "code"), [({"a": "h"}, 0), ({"a": None}, 1)])
def test_a_closed_pipe_changes_no_exit_code(write, matching, code):
    reading, writing = os.pipe()
    os.close(reading)
    files = write("m.json", one_pair("a")), write("r.json", matching)
    ran = subprocess.run([MATCHPROOF, "audit", *files], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert ran.returncode == code
    assert ran.stderr == b""


@pytest.mark.parametrize(
    "words",
    [
        ["run", PITFALL, "--output", "x" * 300 + ".csv"],
        ["run", "x" * 300],
        ["prove", "x" * 300 + ".py"],
        ["check", "da", "--against", "da", "--save", "x" * 300],
    ],
    ids=range(4),
)
def test_a_file_name_that_is_too_long_is_refused(cli, words):
    ran = cli(*words)
    assert ran.code == 2
    assert "too long" in ran.err


def test_a_huge_limit_lists_every_stable_matching(cli):
    assert cli("stable", PITFALL, "--limit", 10**30, "--json").json["complete"]


@pytest.mark.parametrize("name", ["a\uffff", "a\rb", "a_x000D_"], ids=range(3))
def test_a_name_that_a_workbook_would_change_goes_to_csv(cli, write, name):
    market = write("m.json", one_pair(name))
    ran = cli("run", market, "--output", "r.xlsx")
    assert ran.code == 2
    assert "write .csv" in ran.err
    assert cli("run", market, "--output", "r.csv").code == 0
    assert cli("audit", market, "r.csv").code == 0


def test_a_row_numbered_two_billion_is_refused(cli, write, tmp_path):
    book = Workbook()
    book.active["A7"] = "a"
    book.save(tmp_path / "sound.xlsx")
    with zipfile.ZipFile(tmp_path / "sound.xlsx") as sound, zipfile.ZipFile(tmp_path / "r.xlsx", "w") as odd:
        for name in sound.namelist():
            odd.writestr(name, sound.read(name).replace(b'<row r="7"', b'<row r="2000000000"'))
    ran = cli("audit", write("m.json", one_pair("a")), "r.xlsx")
    assert ran.code == 2
    assert "has a row past number" in ran.err


@pytest.mark.long
def test_ctrl_c_while_a_workbook_is_written_leaves_no_file(write, tmp_path):
    market = write("m.json", {"preferences": {f"a{k}": [] for k in range(200_000)}, "priorities": {}})
    words = [MATCHPROOF, "run", market, "--output", "r.xlsx"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(words, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(file.stat().st_size for file in tmp_path.glob("openpyxl*")):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == ""
    assert process.returncode == 130
    assert list(tmp_path.iterdir()) == [market]


def test_a_narrow_terminal_cuts_no_verdict(cli, write, monkeypatch):
    name = "claim_" + "long_" * 15
    write("c.py", f"from matchproof.proofs.language import *\ndef {name}(): return theorem('da-stable')")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert f"{name}   proved" in cli("prove", "c.py").out


def test_nothing_is_left_in_the_working_folder(tmp_path):
    code = "import matchproof; matchproof.check('da', against='da', engine='hypothesis', budget=0.5)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())
