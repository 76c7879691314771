"""Closed streams, broken pipes, full disks and little memory: the exit code is true, and no verdict is lost."""

import os
import resource
import shlex
import subprocess
import tracemalloc
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import MATCHPROOF, ROOT, shell

from matchproof import BadInput, check
from matchproof.app.reports import junit_xml
from matchproof.harness.result import Result
from matchproof.harness.targets.process import Silent
from matchproof.spec.text import files

PITFALL = ROOT / "examples" / "markets" / "pitfall.json"
WRONG = ["check", "ipda", "--against", "da", "--first"]
FULL = "error: /dev/full: cannot be written: No space left on device\n"


@pytest.mark.parametrize("error", [EOFError(), BrokenPipeError(32, "Broken pipe"), Silent("")], ids=repr)
def test_an_error_inside_a_command_never_claims_a_counterexample(cli, monkeypatch, error):
    def load(path):
        raise error

    monkeypatch.setattr("matchproof.Market.load", load)
    assert cli("run", PITFALL).code == 3


@pytest.mark.long
@pytest.mark.parametrize("closed", [">&-", "2>&-", "<&- >&- 2>&-"])
@pytest.mark.parametrize(("words", "code"), [("list", 0), ("run none.json", 2)])
def test_a_closed_stream_changes_no_exit_code(closed, words, code):
    ran = subprocess.run(f"{shlex.quote(MATCHPROOF)} {words} {closed}", shell=True, capture_output=True, text=True)
    assert ran.returncode == code
    assert "error" not in ran.stdout


def test_a_target_runs_with_every_stream_closed():
    words = shlex.join(
        [MATCHPROOF, "check", f"{ROOT}/examples/my_da.py:da", "--against", "da", "--replay", str(PITFALL)]
    )
    assert subprocess.run(f"{words} <&- >&- 2>&-", shell=True).returncode == 0


@pytest.mark.parametrize(("word", "code"), [("--help", 0), ("--no-such-option", 2)])
def test_a_broken_pipe_changes_no_exit_code_of_help_or_a_usage_error(word, code):
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([MATCHPROOF, word], stdout=writing, stderr=writing)
    os.close(writing)
    assert ran.returncode == code


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        *(([*WRONG, flag], "preferences") for flag in ("--junit", "--html", "--save")),
        (["verify", PITFALL, "--jobs", 1, "--junit"], "as expected"),
        (["prove", "hammond", "--jobs", 1, "--html"], "proved"),
        (["table", "da", "--against", "pareto", "--jobs", 1, "--latex"], "refuted"),
        (["exists", "stable", "pareto", "--jobs", 1, "--latex"], "pareto"),
    ],
    ids=range(7),
)
def test_a_verdict_outlasts_its_report(cli, words, printed):
    ran = cli(*words, "/dev/full")
    assert printed in ran.out
    assert ran.err.endswith(FULL)
    assert ran.code == 2


def test_one_report_that_fails_loses_no_other(cli):
    cli(*WRONG, "--junit", "/dev/full", "--html", "page.html")
    assert Path("page.html").exists()


def test_a_counterexample_that_was_not_saved_is_replayed_from_its_text(cli):
    replay = cli(*WRONG, "--save", "/dev/full", "--json").json["replay"]
    assert cli(*shlex.split(replay)[1:]).code == 1


def test_in_python_a_report_that_fails_is_raised():
    with pytest.raises(BadInput, match="No space"):
        check("ipda", against="da", first=True, junit="/dev/full")


@pytest.mark.parametrize("applicants", [1, 2000], ids=["the workbook", "its draft"])
def test_a_workbook_on_a_full_disk_leaves_no_file(write, tmp_path, applicants):
    market = write("m.json", {"preferences": {f"a{k}": [] for k in range(applicants)}, "priorities": {}})
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))}
    ran = shell("run", market, "--output", "r.xlsx", cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}, **full)
    assert ran.code == 2
    assert ran.err.startswith("error: r.xlsx: cannot be written")
    assert "Traceback" not in ran.err
    assert list(tmp_path.iterdir()) == [market]


def test_a_small_file_takes_little_memory():
    tracemalloc.start()
    files.read_bytes(PITFALL)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**22


def test_an_endless_file_is_refused(monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 2**21)
    with pytest.raises(BadInput, match="larger than the limit of 2 MB"):
        files.read_bytes(Path("/dev/zero"))


def test_a_tables_junit_report_names_each_cell_and_fails_none(cli):
    cli("table", "da", "--against", "pareto", "--against", "strategyproof", "--jobs", 1, "--junit", "t.xml")
    suite = ElementTree.parse("t.xml").find("testsuite")
    assert [case.get("name").split(" [")[0] for case in suite] == ["da against pareto", "da against strategyproof"]
    assert suite.get("failures") == "0"


def test_a_cell_with_no_conclusion_is_an_error_and_names_never_repeat():
    suite = ElementTree.fromstring(
        junit_xml.report("table", 2 * [Result("da", "unknown", "z3", "", against="pareto")])
    )[0]
    assert suite.get("errors") == "2"
    assert len({case.get("name") for case in suite}) == 2
