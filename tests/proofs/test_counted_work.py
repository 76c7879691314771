"""`prove`, `exists` and `table` count their work, and say so whenever a clock decided anything."""

import os
import signal
import subprocess
import sys
import threading
from importlib.util import find_spec
from itertools import combinations
from time import time

import pytest
from conftest import shell

from matchproof.harness.markets.space import Space
from matchproof.oracles.solving.limits import A_SECOND, OutOfWork, SolverBudget
from matchproof.proofs import built_in_mechanisms
from matchproof.proofs.claim import ClaimRun, Settings
from matchproof.proofs.conjectures import in_logic
from matchproof.proofs.exists import search
from matchproof.proofs.kernel import solvers
from matchproof.proofs.ledger import CLAIMS
from matchproof.spec.mechanism_properties import MECHANISM_PROPERTIES
from matchproof.spec.text.errors import OutOfTime

needs_cvc5 = pytest.mark.skipif(not find_spec("cvc5"), reason="needs the `cvc5` extra")
HEAD = "from matchproof.proofs.language import *\n"
NOBODY = f"{HEAD}def nobody(m, mu, i): return ~placed(mu, i)\n"  # No built-in mechanism has this.
STABLE = f"{HEAD}m = variable(Market, 'm')\ndef claim_x(): return stable(m, da(m))\n"
ROTH = ("stable", "strategyproof", "institution-strategyproof")


def out_of_time(*_):
    raise OutOfTime("a clock rang")


def test_a_size_that_is_too_much_work_is_unknown_on_any_machine(cli, monkeypatch):
    monkeypatch.setattr(solvers, "A_MINUTE", A_SECOND // 10)
    (result,) = cli("prove", "ttc-menu", "--size", "4x4", "--json").json["results"]
    assert result["verdict"] == "unknown"
    assert result["repeatable"] is True
    assert "limit on work" in result["scope"]


def test_a_timeout_takes_the_place_of_the_count(cli, monkeypatch):
    monkeypatch.setattr(solvers, "A_MINUTE", 1)
    (result,) = cli("prove", "da-menu", "--size", "2x2", "--timeout", 600, "--json").json["results"]
    assert result["verdict"] == "bounded"
    assert result["repeatable"] is True


@pytest.mark.parametrize("words", ["da-menu", "da-menu --size 3x3", "apda-without-i", "c.py", "c.py --size 3x3"])
def test_prove_says_that_its_timeout_decided(cli, write, words):
    write("c.py", STABLE)
    (result,) = cli("prove", *words.split(), "--timeout", 1e-9, "--jobs", 1, "--json").json["results"]
    assert result["verdict"] == "unknown"
    assert result["repeatable"] is False
    assert "--timeout ran out" in result["scope"]


def test_a_clock_that_ends_the_search_for_a_proof_is_recorded(cli, write, monkeypatch):
    monkeypatch.setattr(in_logic, "find_proof", out_of_time)
    monkeypatch.setattr(in_logic, "_FURTHER_WORK", 1)
    (result,) = cli("prove", write("c.py", STABLE), "--json").json["results"]
    assert result["verdict"] == "bounded"
    assert result["size"] == [3, 3]
    assert result["repeatable"] is False
    assert "a clock rang" in result["scope"]


@pytest.mark.parametrize(("error", "clocks"), [(OutOfTime("a clock rang"), ("a clock rang",)), (OutOfWork("no"), ())])
def test_a_cell_says_what_kept_it_from_the_larger_sizes(monkeypatch, error, clocks):
    check = built_in_mechanisms.Statement.check

    def up_to_3x3(statement, run, size, *more):
        if sum(size) > 6:
            raise error
        return check(statement, run, size, *more)

    monkeypatch.setattr(built_in_mechanisms.Statement, "check", up_to_3x3)
    result = built_in_mechanisms.verdict(ClaimRun("sd"), "sd", MECHANISM_PROPERTIES["non-wasteful"], Space((4, 4)))
    assert result.verdict == "bounded"
    assert result.size == (3, 3)
    assert result.clocks == clocks


@pytest.mark.parametrize(("assumed", "one_seat"), [((), False), (("one-seat",), True)])
def test_a_cell_says_whether_it_covers_only_one_seat_each(assumed, one_seat):
    result = built_in_mechanisms.verdict(
        ClaimRun("sd"), "sd", MECHANISM_PROPERTIES["non-wasteful"], Space((2, 2), frozenset(assumed))
    )
    assert result.one_seat == one_seat


@pytest.mark.parametrize(
    ("name", "size", "one_seat"), [("da-menu", None, False), ("da-menu", (2, 2), True), ("ttc-menu", None, True)]
)
def test_a_claim_says_whether_it_covers_only_one_seat_each(name, size, one_seat):
    assert CLAIMS[name].check(ClaimRun(name, Settings(size))).one_seat == one_seat


def test_runs_that_stop_the_search_are_never_a_yes(cli, write):
    write("o.py", NOBODY)
    words = "exists", "o.py:nobody", "--size", "2x2", "--jobs", 1, "--json"
    cut = cli(*words, "--runs", 30).json
    assert cut["answer"] == "unknown"
    assert cut["repeatable"] is True
    assert "--runs 30 stopped the search" in cut["scope"]
    assert cli(*words, "--runs", 1000).json["answer"] == "yes"


def test_work_that_stops_the_search_is_never_a_yes(cli, write, monkeypatch):
    write("o.py", NOBODY)
    monkeypatch.setattr(search, "_FOR_THE_SEARCH", A_SECOND // 20)
    found = cli("exists", "o.py:nobody", "--size", "2x2", "--jobs", 1, "--json").json
    assert found["answer"] == "unknown"
    assert found["repeatable"] is True
    assert "limit on work" in found["scope"]


def test_exists_says_that_its_timeout_decided(cli):
    found = cli("exists", *ROTH, "--timeout", 1e-9, "--jobs", 1, "--json").json
    assert found["answer"] == "unknown"
    assert found["repeatable"] is False
    assert "--timeout ran out" in found["scope"]


def test_a_clock_that_ends_the_search_for_a_second_mechanism_is_recorded(cli, monkeypatch):
    monkeypatch.setattr(search, "is_the_only_one", out_of_time)
    found = cli("exists", "stable", "--size", "1x1", "--jobs", 1, "--json").json
    assert found["answer"] == "yes"
    assert found["only"] is None
    assert found["repeatable"] is False


@pytest.mark.parametrize("command", ["prove", "exists stable"])
def test_no_runs_is_bad_input(cli, command):
    ran = cli(*command.split(), "--runs", 0)
    assert ran.code == 2
    assert "--runs" in ran.err


@pytest.mark.long
def test_exists_stops_at_the_same_market_whatever_the_jobs_and_the_hash_seed(write, tmp_path):
    write("o.py", NOBODY)
    code = "from matchproof.proofs.exists import search; search._FOR_THE_SEARCH = 3e6\n"
    code += "from matchproof.app.cli import main; main()"

    def scope(jobs):
        words = [sys.executable, "-c", code, "exists", "o.py:nobody", "--jobs", jobs]
        ran = subprocess.run(words, cwd=tmp_path, capture_output=True, env=os.environ | {"PYTHONHASHSEED": jobs})
        return b" ".join(ran.stdout.partition(b"\n")[2].split())

    alone = scope("1")
    assert b"limit on work after" in alone
    assert scope("2") == alone


def test_ctrl_c_in_a_claim_about_existence_stops_the_other_claims(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "_reach", interrupted)
    with pytest.raises(KeyboardInterrupt):
        CLAIMS["stable-strategyproof-for-all"].check(ClaimRun("x"))


def pigeons(holes=14):
    """The pigeonhole principle as a query: short to write, and far too hard to finish."""
    rows = [[f"p{at}_{hole}" for hole in range(holes)] for at in range(holes + 1)]
    lines = ["(set-logic QF_LIA)", *(f"(declare-const {name} Bool)" for row in rows for name in row)]
    lines += [f"(assert (or {' '.join(row)}))" for row in rows]
    for column in zip(*rows, strict=True):
        lines += [f"(assert (not (and {p} {q})))" for p, q in combinations(column, 2)]
    return "\n".join(lines)


@needs_cvc5
def test_cvc5_is_ended_by_a_count():
    allowed = SolverBudget(A_SECOND // 20)
    assert solvers.answer_by_cvc5(pigeons(), allowed, 0) == "unknown"
    assert allowed.steps_left <= 0


@needs_cvc5
def test_cvc5_says_when_a_clock_ended_it():
    with pytest.raises(OutOfTime, match="--timeout"):
        solvers.answer_by_cvc5(pigeons(), SolverBudget(deadline=time() + 0.2), 0)


@needs_cvc5
def test_ctrl_c_reaches_the_caller_of_cvc5():
    solvers.require_cvc5()
    allowed = SolverBudget()
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solvers.answer_by_cvc5(pigeons(), allowed, 0)
    assert allowed.spent == 0  # It did not run to its limit first.


def test_an_export_that_cannot_be_written_leaves_no_cut_file(tmp_path):
    resource = pytest.importorskip("resource")

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    ran = shell("prove", "da-menu", "--export", tmp_path, "--jobs", 1, "--json", preexec_fn=small_files)
    assert ran.code == 2
    assert "cannot be written: File too large" in ran.out + ran.err
    assert list(tmp_path.iterdir()) == []
