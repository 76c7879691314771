"""What was written for a release, or stored by it, keeps working."""

import runpy

from conftest import PROGRAMS, ROOT

from matchproof import check

RELEASED = ROOT / "tests" / "released" / "68625cf"


def test_a_program():
    assert runpy.run_path(str(RELEASED / "program.py"))["result"].verdict == "refuted"


def test_claims(cli):
    ran = cli("prove", RELEASED / "claims.py", "--json")
    assert [result["verdict"] for result in ran.json["results"]] == ["proved"] * 6


def test_a_counterexample_that_needs_earlier_calls():
    programs = runpy.run_path(str(PROGRAMS / "wrong.py"))["WRONG"]
    stateful = next(program for program in programs if program.name == "the counters are never reset")
    assert check(stateful.load(), against="da", replay=RELEASED / "saved-format-1.json").counterexample.earlier
