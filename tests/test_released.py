"""What was written for a release, or stored by it, keeps working.

Each folder of `released/` is named after a release's commit. Its programs passed there, its files were written there,
and its `names.json` lists that release's options, the names that `list` printed, and the words for claims.
"""

import json
import runpy

import pytest
from conftest import PROGRAMS, ROOT
from typer.main import get_command

from matchproof import check
from matchproof.app.cli import app
from matchproof.proofs import language

RELEASED = ROOT / "tests" / "released"
each_release = pytest.mark.parametrize("release", sorted(RELEASED.iterdir()), ids=lambda folder: folder.name)


def names(release, kind):
    return json.loads((release / "names.json").read_text())[kind]


@each_release
def test_its_program_runs(release):
    assert runpy.run_path(str(release / "program.py"))["result"].verdict == "refuted"


@each_release
def test_its_claims_are_proved(cli, release):
    verdicts = [result["verdict"] for result in cli("prove", release / "claims.py", "--json").json["results"]]
    assert verdicts == ["proved"] * (release / "claims.py").read_text().count("def claim_")


@each_release
def test_its_commands_keep_their_options(release):
    commands = get_command(app).commands
    for command, options in names(release, "options").items():
        assert set(options) <= {flag for parameter in commands[command].params for flag in parameter.opts}


@each_release
def test_its_implementations_specs_and_claims_keep_their_names(cli, release):
    listed = cli("list", "--json").json
    for kind, known in names(release, "listed").items():
        assert set(known) <= {row["name"] for row in listed[kind]}


@each_release
def test_its_words_for_claims_remain(release):
    assert set(names(release, "words")) <= set(language.__all__)


def test_a_stored_matching_with_pools_passes_its_audit(cli):
    assert cli("audit", RELEASED / "53bd5b4" / "market.json", RELEASED / "53bd5b4" / "matching.csv").code == 0


def test_a_counterexample_that_needs_earlier_calls():
    programs = runpy.run_path(str(PROGRAMS / "wrong.py"))["WRONG"]
    stateful = next(program for program in programs if program.name == "the counters are never reset")
    saved = RELEASED / "68625cf" / "saved-format-1.json"
    assert check(stateful.load(), against="da", replay=saved).counterexample.earlier
