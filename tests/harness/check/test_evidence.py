"""A pass needs enough contested markets under every spec, and a hang is judged by the target's own time."""

import os
import re
import runpy
import shlex
import subprocess
import sys
import time
from contextlib import closing
from random import Random

import pytest
from conftest import PROGRAMS, shell

from matchproof import assume, check
from matchproof.harness.check import crosshair_process
from matchproof.harness.check.options import CheckOptions
from matchproof.harness.check.runner import Runner
from matchproof.harness.markets.random_markets import random_market
from matchproof.harness.result import NoAnswerInTime, SetAside
from matchproof.harness.search.engines.crosshair_paths import Paths
from matchproof.harness.search.shard import Allowance, run_shard

TARGETS = runpy.run_path(str(PROGRAMS / "targets.py"))
da = TARGETS["da"]
AS_DA = ("--against", "da", "--json")


def test_a_slow_fault_is_met_in_the_first_calls():
    assert check(TARGETS["slow_swapped"], against="da", budget=0.001).verdict == "unknown"
    assert check(TARGETS["swapped"], against="da", first=True).runs <= 25


@pytest.mark.parametrize("engine", ["auto", "exhaustive", "hypothesis", "stress"])
def test_too_little_evidence_is_unknown_and_says_what_would_do(engine):
    def slow(preferences, priorities, capacities):
        time.sleep(0.02)
        return da(preferences, priorities, capacities)

    result = check(slow, against="da", engine=engine, budget=0.3)
    assert result.verdict == "unknown"
    assert int(re.search(r"--budget (\d+) would do", result.scope)[1]) >= 3


def test_a_tiny_space_that_is_tried_in_full_needs_no_more_evidence():
    assert check(da, against="da", size="1x1", engine="exhaustive")["runs"] == 12


@pytest.mark.parametrize("against", [["stable", "pareto"], ["pareto", "stable"]])
def test_every_spec_must_hold(cli, against):
    ran = cli(
        "check", "da", *(word for spec in against for word in ("--against", spec)), "--first", "--runs", 300, "--json"
    )
    assert ran.code == 1
    assert ran.json["against"] == "pareto"
    assert cli(*shlex.split(ran.json["replay"])[1:]).code == 1


def test_a_pass_names_every_spec():
    assert check("da", against=["stable", "da"], size="2x1")["against"] == "stable, da"


@pytest.mark.long
@pytest.mark.parametrize("in_process", [True, False])
def test_markets_that_are_set_aside_are_no_evidence(write, in_process):
    source = "from matchproof import *\ndef f(p, q):\n    assume({})\n    return run(Market(p, q), {!r})\n"

    def verdict(condition, mechanism):
        path = write("t.py", source.format(condition, mechanism))
        return check(runpy.run_path(str(path))["f"] if in_process else f"{path}:f", against="da", first=True, runs=2500)

    never, often = verdict("len(p) == 50", "ipda"), verdict("len(p) % 2", "da")
    assert never.verdict == "unknown"
    assert never.runs == 0
    assert "set aside" in never.scope
    assert often.verdict == "sampled"
    assert often["set_aside"] > 50
    assert verdict("len(p) % 2", "ipda").verdict == "refuted"


@pytest.mark.long
def test_the_nearest_markets_that_a_target_allows_are_enough():
    def small(preferences, priorities, capacities):
        assume(len(preferences) < 4)
        return da(preferences, priorities, capacities)

    result = check(small, against="da", size="4x4", runs=2500)
    assert result.verdict == "sampled"
    assert "sampled up to 3x4" in result.scope
    with pytest.raises(SetAside):
        small(dict.fromkeys("abcd", ()), {}, {})


def test_a_property_that_never_calls_the_target_passes_nothing():
    assert check(da, against=lambda mechanism, market: None, runs=300).verdict == "unknown"


def test_a_property_cannot_swallow_a_crash():
    def careless(mechanism, market):
        try:
            mechanism(market)
        except BaseException:
            return None

    assert "ZeroDivisionError" in check(lambda p, q: 1 / 0, against=careless, first=True).counterexample.error


@pytest.mark.long
def test_a_pause_on_a_tiny_market_hides_no_hang(cli):
    found = cli("check", f"{PROGRAMS}/targets.py:hangs_from_five", *AS_DA, "--timeout", 1, "--first").json
    assert found["counterexample"]["reason"] == "The target hung."
    assert len(found["counterexample"]["market"]["preferences"]) == 5


def slow_from_seven(pauses):
    """Right code that slows down at 6x1 and is silent at 7x1. Its first calls at 3x1 pause by accident."""
    left = [60] * pauses

    def target(preferences, priorities, capacities):
        if len(preferences) == 3 and left:
            time.sleep(left.pop())
        time.sleep({6: 0.1, 7: 60}.get(len(preferences), 0))
        return da(preferences, priorities, capacities)

    runner = Runner(CheckOptions(target, against=("da",), timeout=0.2))
    runner.subject.grace = 0
    return runner


def test_one_pause_does_not_turn_slowness_into_a_hang():
    with closing(slow_from_seven(pauses=1)) as runner, pytest.raises(NoAnswerInTime):
        runner.trial("da", runner.space)(random_market(Random(0), runner.space, (7, 1)))


def test_a_hang_is_told_from_slowness_again_when_it_is_confirmed():
    with closing(slow_from_seven(pauses=2)) as runner:
        trial, market = runner.trial("da", runner.space), random_market(Random(0), runner.space, (7, 1))
        assert trial(market).reason == "The target hung."
        assert trial.in_fresh_process(market) is None


@pytest.mark.long
def test_a_hang_on_many_seats_is_a_hang():
    def hangs(preferences, priorities, capacities):
        while max(capacities.values()) > 50:
            pass
        return da(preferences, priorities, capacities)

    assert check(hangs, against="da", timeout=0.2, first=True).counterexample.reason == "The target hung."


@pytest.mark.long
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs to share one core")
@pytest.mark.parametrize("in_process", [True, False])
def test_load_is_not_the_targets_fault(in_process):
    core = {min(os.sched_getaffinity(0))}
    crowded = {"preexec_fn": lambda: os.sched_setaffinity(0, core)}
    target = f"runpy.run_path({str(PROGRAMS / 'targets.py')!r})['slow_right']"
    code = f"import matchproof, runpy; print(matchproof.check({target}, against='da', timeout=1, budget=7).scope)"
    loops = [subprocess.Popen([sys.executable, "-c", "while True: pass"], **crowded) for _ in range(4)]
    try:
        if in_process:
            out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **crowded).stdout
        else:
            out = shell(
                "check", f"{PROGRAMS}/targets.py:slow_right", *AS_DA, "--timeout", 1, "--budget", 7, **crowded
            ).out
    finally:
        for loop in loops:
            loop.kill()
            loop.wait()
    assert "too little evidence" in out
    assert "too slow" not in out


def under_crosshair():
    tracers = sys.modules.get("crosshair.tracers")
    return bool(tracers and tracers.is_tracing())


def crosshair_paths_only(target, size=(1, 1)):
    with closing(Runner(CheckOptions(target, ("da",)))) as runner:
        (trial,) = runner.trials(runner.space)
        return run_shard(Paths(crosshair_process.explore, trial.space, size, 100), trial, Allowance())


def test_a_path_counts_only_once_it_has_passed_in_plain_python():
    def misread(preferences, priorities):
        return da(preferences, priorities, dict.fromkeys(priorities, 1)) if under_crosshair() else {}

    assert crosshair_paths_only(misread).found
    assert crosshair_paths_only(TARGETS["matches_nobody"]).found


def test_a_size_with_a_misread_path_is_not_finished():
    def read_rightly(preferences, priorities):
        return {a: "h1" for a in priorities["h1"] if preferences[a]}

    def misread(preferences, priorities):
        return {} if under_crosshair() else read_rightly(preferences, priorities)

    assert check(read_rightly, against="da", engine="crosshair", size="1x1").verdict == "bounded"
    result = check(misread, against="da", engine="crosshair", size="1x1")
    assert result.verdict == "sampled"
    assert result["figures"]["lost_paths"] > 0
    assert "size" not in result


@pytest.mark.long
def test_a_command_that_does_not_flush_is_told_so(cli, write):
    write("t.py", "import sys\nout = open(1, 'w')\nfor line in sys.stdin:\n    out.write('{}\\n')\nout.flush()\n")
    ran = cli("check", "--command", f"{shlex.quote(sys.executable)} t.py", *AS_DA, "--timeout", 0.2)
    assert ran.code == 2
    assert "flush" in ran.err
