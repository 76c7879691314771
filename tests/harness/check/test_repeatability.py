"""The same input gives the same verdict, the result says what it covered, and its advice is true."""

import os
import re
import runpy
import shlex
import subprocess
import sys
import time
import warnings
from itertools import count
from pathlib import Path

import pytest
from conftest import PROGRAMS, shell

import matchproof
from matchproof import BadInput, Market, check
from matchproof.spec.markets.market import size_of

FILE = PROGRAMS / "elusive.py"
ELUSIVE = runpy.run_path(str(FILE))
right = runpy.run_path(str(PROGRAMS / "targets.py"))["da"]
swapped = runpy.run_path(str(PROGRAMS / "targets.py"))["swapped"]


def without_seconds(result):
    return {key: value for key, value in result.items() if key != "seconds"}


def check_elusive(name, against="da", **options):
    return check(ELUSIVE[name], against, first=True, **options)


@pytest.mark.long
def test_a_busy_core_and_two_jobs_change_nothing():
    def crowd():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    words = "check", f"{FILE}:tires", "--against", "da", "--first", "--json"
    quiet = shell(*words).json
    with subprocess.Popen([sys.executable, "-c", "while True: pass"], preexec_fn=crowd) as loop:
        try:
            busy = shell(*words, "--jobs", 2, preexec_fn=crowd).json
        finally:
            loop.kill()
    Path(quiet["replay"].split()[-1]).unlink()
    assert quiet["verdict"] == "refuted"
    assert quiet["repeatable"]
    assert without_seconds(busy) == without_seconds(quiet)


@pytest.mark.long
@pytest.mark.parametrize("engine", ["auto", "exhaustive", "hypothesis", "crosshair", "stress"])
@pytest.mark.parametrize("runs", [170, 233])
def test_runs_cut_the_same_list_on_any_number_of_workers(engine, runs):
    options = {"against": "da", "engine": engine, "runs": runs, "size": "30x30", "seed": 5}
    alone = check(f"{FILE}:right", **options)
    assert alone.runs == runs
    assert without_seconds(check(f"{FILE}:right", **options, jobs=2)) == without_seconds(alone)


@pytest.mark.long
def test_a_target_with_state_is_reported_alike_on_any_number_of_workers(write):
    source = f"import runpy\nright = runpy.run_path({str(FILE)!r})['right']\ncalls = []\n"
    source += (
        "def f(p, q, capacities):\n    calls.append(1)\n    return right(p, q, capacities) if len(calls) < 40 else {}\n"
    )
    options = {"target": f"{write('t.py', source)}:f", "against": "da", "size": "6x6", "runs": 300}
    assert without_seconds(check(**options, jobs=2)) == without_seconds(check(**options))


@pytest.mark.long
def test_a_rank_in_one_byte_is_refuted():
    result = check_elusive("one_byte_ranks")
    Path(result.counterexample.saved_in).unlink()
    assert size_of(result.counterexample.market)[1] == 257
    assert result["coverage"]["longest_preference"] >= 257


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_a_rare_fault_with_shared_seats_is_refuted(seed):
    assert check_elusive("stale_holder", assume=["positive-seats"], seed=seed).verdict == "refuted"


def test_one_odd_capacity_is_found_by_crosshair_in_the_default_search():
    found = check_elusive("odd_capacity")["counterexample"]
    assert found["market"]["capacities"] == {"h1": 999}
    assert size_of(Market(**found["market"])) == (1, 1)
    assert found["found_by"] == "crosshair"


@pytest.mark.long
def test_crosshair_reaches_a_target_in_its_own_process_and_one_with_rules():
    def with_rules(preferences, priorities, capacities, shared):
        closed = {h: 0 if seats == 777 else seats for h, seats in capacities.items()}
        return matchproof.run(Market(preferences, priorities, closed, shared=shared))

    assert check(f"{FILE}:odd_capacity", "da", first=True).counterexample.found_by == "crosshair"
    assert check(with_rules, "da", first=True).counterexample.found_by == "crosshair"


def test_crosshair_gives_no_more_seats_than_right_code_can_bear():
    def writes_its_seats(preferences, priorities, capacities):
        assert all(len(str(seats)) < 8 for seats in capacities.values())
        return right(preferences, priorities, capacities)

    result = check(writes_its_seats, "da", runs=250, size="5x5", first=True)
    assert result.verdict == "sampled"
    assert result.coverage.most_seats <= 100_000


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("slack", [0, 4])
def test_a_list_that_is_cut_at_the_number_of_applicants_is_refuted_early(slack, seed):
    def cuts(preferences, priorities, capacities):
        return right(
            {a: entries[: len(preferences) + slack] for a, entries in preferences.items()}, priorities, capacities
        )

    assert check(cuts, "da", runs=100, seed=seed, first=True).verdict == "refuted"


def test_an_interrupted_check_names_the_specs_that_it_did_not_try():
    def interrupts(preferences, priorities):
        raise KeyboardInterrupt

    result = check(interrupts, ["da", "strategyproof"])
    assert result.verdict == "unknown"
    assert result.against == "da"
    assert "not tried: strategyproof" in result.scope


def test_crosshair_goes_on_past_a_path_that_it_misreads():
    result = check_elusive("right", engine="crosshair", runs=230)
    assert result.verdict == "sampled"
    assert f"lost or misread {result['figures']['lost_paths']} paths" in result.scope


def test_a_target_that_crosshair_cannot_run_still_gets_the_rest_of_the_search():
    def dies_under_crosshair(preferences, priorities, capacities):
        if (tracers := sys.modules.get("crosshair.tracers")) and tracers.is_tracing():
            os._exit(1)
        return right(preferences, priorities, capacities)

    result = check(dies_under_crosshair, "da", runs=300, size="9x9")
    assert result.verdict == "sampled"
    assert "crosshair" not in result.coverage.engines
    assert "CrossHair's process died" in result.warnings[0]
    assert check(dies_under_crosshair, "da", engine="crosshair").verdict == "unknown"


@pytest.mark.parametrize("against", [["weakly-stable", "strategyproof"], ["strategyproof", "weakly-stable"]])
def test_a_second_spec_does_not_turn_ties_off(against):
    assert check_elusive("first_of_each_tie", against, runs=200, size="5x5")["against"] == "weakly-stable"


def test_each_spec_gets_the_list_that_it_would_get_alone():
    def seen(against):
        markets = []

        def spy(preferences, priorities, capacities):
            markets.append(repr((preferences, priorities, capacities)))
            return matchproof.run(Market(preferences, priorities, capacities, **orders(preferences, priorities)))

        check(spy, against, runs=60, size="9x9")
        return markets

    def orders(preferences, priorities):
        return {"lottery": list(preferences), "institution_order": list(priorities)}

    assert seen(["da", "weakly-stable"]) == seen("da") + seen("weakly-stable")


def test_two_properties_of_one_name_stay_apart():
    against = [
        lambda mechanism, market: mechanism(market) and None,
        lambda mechanism, market: mechanism(market) and "no",
    ]
    assert check(right, against, runs=10, first=True).against == "<lambda> (2)"


def test_a_parameter_that_is_never_given_draws_a_warning():
    with pytest.warns(UserWarning, match="`capacity` was never given.*`capacities` would be") as caught:
        result = check_elusive("ignores_seats", runs=250, size="9x9")
    assert result.verdict == "sampled"
    assert result["warnings"] == [str(warning.message) for warning in caught]
    assert caught[0].filename == __file__


def test_a_target_that_answers_differently_is_unknown():
    result = check_elusive("random_dictatorship", "strategyproof")
    assert result.verdict == "unknown"
    assert "answers differently" in result.scope
    assert not result.repeatable


def test_a_failure_that_comes_by_chance_is_not_called_repeatable():
    calls = count()

    def wavers(preferences, priorities):
        return dict.fromkeys(preferences, f"nowhere {next(calls)}") if next(calls) % 6 < 3 else {}

    result = check(wavers, "da", first=True, runs=50)
    assert result.verdict == "refuted"
    assert not result.repeatable


def test_a_size_that_was_not_finished_draws_a_warning(cli):
    words = "check", "da", "--against", "da", "--engine", "exhaustive", "--runs", 500, "--json", "--size"
    ran = cli(*words, "3x3")
    assert ran.json["verdict"] == "bounded"
    assert "Not every market up to 3x3 was tried" in ran.json["warnings"][0]
    assert ran.err == f"warning: {ran.json['warnings'][0]}\n"
    assert cli(*words, "1x1").json["warnings"] == []


def test_coverage_is_what_the_target_saw():
    seen = []

    def spy(preferences, priorities, capacities):
        seen.append(Market(preferences, priorities, capacities))
        return right(preferences, priorities, capacities)

    with warnings.catch_warnings(action="error"):
        result = check(spy, "da", runs=250, size="50x20")
    coverage = result["coverage"]
    assert len(seen) == 250
    assert result.runs == 250
    assert sum(coverage["engines"].values()) == 250
    assert tuple(coverage["largest"]) == max(map(size_of, seen), key=sum)
    assert coverage["longest_preference"] == max(len(entries) for it in seen for entries in it.preferences.values())
    assert coverage["longest_priority"] == max(len(entries) for it in seen for entries in it.priorities.values())
    assert coverage["most_seats"] == max(seats for it in seen for seats in it.capacities.values())
    assert result["repeatable"] is True


def test_after_a_budget_the_scope_gives_the_runs_that_repeat_the_search():
    timed = check("da", "da", budget=0.5, size="9x9")
    again = check("da", "da", runs=int(re.search(r"--runs (\d+) repeats", timed.scope)[1]), size="9x9")
    assert not timed["repeatable"]
    assert again["repeatable"]
    assert again["coverage"] == timed["coverage"]


def test_the_first_limit_to_be_reached_ends_the_search():
    assert check("da", "da", budget=600, runs=40).runs == 40
    assert check("da", "da", budget=0, runs=40).runs == 0


def test_too_few_runs_give_unknown_and_the_advised_runs_suffice():
    thin = check("da", "da", runs=20, size="9x9")
    assert thin.verdict == "unknown"
    advised = int(re.search(r"--runs (\d+) would do", thin.scope)[1])
    assert check("da", "da", runs=advised, size="9x9").verdict == "sampled"


def test_the_targets_own_clock_ends_a_default_search_but_not_a_pinned_one(monkeypatch):
    def slow(preferences, priorities, capacities):
        time.sleep(0.025)
        return right(preferences, priorities, capacities)

    monkeypatch.setattr("matchproof.harness.check.searching.OWN_SECONDS", 0.3)
    lines = []
    result = check(slow, "da", size="9x9", _progress=lambda doing, share: lines.append(doing))
    assert not result.repeatable
    assert f"Give --runs {result.runs} " in result.warnings[0]
    assert any("slow at" in line for line in lines[:10])
    assert check(slow, "da", size="9x9", runs=30).runs == 30


def test_many_calls_on_each_market_end_a_default_search_by_their_count(monkeypatch):
    monkeypatch.setattr("matchproof.harness.check.searching.MOST_CALLS", 10)
    result = check("da", "strategyproof", size="5x5")
    assert result.verdict == "sampled"
    assert result.repeatable is True
    assert result.runs < 400


@pytest.mark.parametrize("runs", [0, -1, 2.5, "9", True])
def test_bad_runs(runs):
    with pytest.raises(BadInput, match="--runs: must be a whole number"):
        check("da", "da", runs=runs)


def test_table_takes_runs(cli):
    ran = cli("table", f"{FILE}:right", "--against", "stable", "--runs", 250, "--size", "6x6", "--json", "--jobs", 1)
    assert ran.json["results"][0]["runs"] == 250


def test_a_python_claim_takes_runs(cli, write):
    file = write("c.py", "def claim_a(market):\n    return len(market.preferences) < 7\n")
    (result,) = cli("prove", file, "--runs", 300, "--json", "--jobs", 1).json["results"]
    assert result["runs"] == 600
    assert result["repeatable"] is True


def test_an_objects_address_is_kept_out_of_the_result():
    found = check(lambda p, q: object(), "da", first=True).counterexample
    assert found.error == 'it returned "<object <object object>>"'


def test_a_shallow_heap_is_refuted_when_balanced():
    assert check_elusive("shallow_heap", assume=["balanced"]).verdict == "refuted"


@pytest.mark.long
def test_the_advised_command_passes(cli):
    ran = cli("check", f"{FILE}:shallow_heap", "--against", "da", "--runs", 1000)
    assert "--assume balanced" not in ran.out
    assert "--assume enough-seats" not in ran.out
    command = ran.out.splitlines()[-2]
    assert "--runs 1000" in command
    assert cli(*shlex.split(command)[1:]).code == 0


@pytest.mark.long
def test_no_assumption_is_named_that_a_padded_counterexample_meets(brief, monkeypatch):
    def rare(preferences, priorities, capacities):
        """It fails where five apply and one institution lists anyone. Only padding makes a larger such market."""
        assert len(preferences) != 5 or sum(map(bool, priorities.values())) != 1
        return right(preferences, priorities, capacities)

    def keeps_out_idle_institutions():
        return {"nonempty", "complete-priorities"} & set(check(rare, "da", size="9x9")["passes_with"]["assume"])

    assert keeps_out_idle_institutions()
    monkeypatch.setattr("matchproof.harness.check.infer_assumptions.paddings", lambda market, space, thoroughly: [])
    assert not keeps_out_idle_institutions()


def test_no_assumption_is_named_under_which_a_spec_is_refused(brief):
    def one_seat_only(preferences, priorities, capacities):
        assert set(capacities.values()) == {1}
        return right(preferences, priorities, capacities)

    assert check(one_seat_only, "resource-monotone", size="5x5")["passes_with"] is None


def test_advice_holds_for_every_spec(brief):
    def narrow(preferences, priorities, capacities):
        assert all(capacities.values())
        return swapped(preferences, priorities, capacities)

    assert check(narrow, "stable", size="6x6")["passes_with"]["assume"] == ["positive-seats"]
    both = check(narrow, ["stable", "da"], size="6x6")
    assert both["passes_with"] is None
    assert {found.against for found in both.findings} == {"stable", "da"}


def test_a_replay_skips_a_spec_that_is_not_about_the_market_and_says_so():
    def any_ties(preferences, priorities, capacities):
        return matchproof.run(Market(preferences, priorities, capacities, lottery=list(preferences)))

    tied = '{"preferences": {"a": ["h"], "b": ["h"]}, "priorities": {"h": [["a", "b"]]}}'
    result = check(any_ties, ["weakly-stable", "strategyproof"], replay=tied)
    assert result.verdict == "sampled"
    assert result.against == "weakly-stable"
    assert "strategyproof is not about such a market" in result.warnings[0]
