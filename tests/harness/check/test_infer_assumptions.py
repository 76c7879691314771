"""One run of `check` gives the wrong answers, the crashes, and the assumptions under which a target passes."""

import json
import runpy
import shlex
from itertools import permutations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import PROGRAMS

import matchproof
from matchproof import Market, check, run
from matchproof.spec.markets.market import size_of

pytestmark = pytest.mark.usefixtures("brief")
TARGETS = runpy.run_path(str(PROGRAMS / "targets.py"))
WRONG = {program.name: program for program in runpy.run_path(str(PROGRAMS / "wrong.py"))["WRONG"]}
NARROW = runpy.run_path(str(PROGRAMS / "narrow.py"))
da = TARGETS["da"]


def kinds(result):
    return ["wrong" if found.error is None else "crash" for found in result.findings]


@pytest.mark.long
@pytest.mark.parametrize("program", NARROW["PROGRAMS"], ids=lambda program: program.function.__name__)
def test_each_narrow_program_gets_its_exact_assumptions(program):
    result = check(program.function, against=program.spec)
    assert result["passes_with"] == program.passes_with
    assert kinds(result) == program.findings


@pytest.mark.long
def test_one_run_ends_with_what_passes(cli):
    ran = cli("check", f"{PROGRAMS}/targets.py:textbook", "--against", "da")
    *_, command, line = ran.out.splitlines()
    assert ran.code == 1
    assert "It passes with --assume balanced --assume complete --assume distinct-names" in ran.out
    assert cli(*shlex.split(command)[1:]).code == 0
    exec(line.strip(), {"matchproof": matchproof})


@pytest.mark.long
def test_a_hint_hides_no_wrong_answer(tmp_path):
    result = check(TARGETS["pads_lists"], against="da", junit=tmp_path / "r.xml", html=tmp_path / "r.html")
    assert kinds(result) == ["wrong", "crash"]
    assert result["counterexample"] == result["findings"][0]
    for report in (ElementTree.parse(tmp_path / "r.xml").find("*/*/failure").text, (tmp_path / "r.html").read_text()):
        assert "which she does not list" in report
        assert "must rank everybody" in report
        assert "pass today" in report
    first = check(TARGETS["pads_lists"], against="da", first=True)
    assert len(first.findings) == 1
    assert first["passes_with"] is None
    assert "--assume" not in first.counterexample.reason


@pytest.mark.long
def test_a_least_size_is_advised():
    assert check(TARGETS["needs_two"], against="da")["passes_with"] == {"assume": [], "size": None, "min_size": "1x2"}
    assert check(TARGETS["needs_two"], against="da", min_size="1x2").verdict == "sampled"


@pytest.mark.long
def test_a_limit_on_size_gets_a_short_account(cli):
    ran = cli("check", f"{PROGRAMS}/targets.py:limited", "--against", "da", "--engine", "stress", "--runs", 300)
    assert len(ran.out.splitlines()) < 20
    assert "81 applicants and 1 institution" in ran.out
    assert "--size 80x80" in ran.out
    assert "in limited: json.loads" in ran.out
    assert "decoder.py" not in ran.out
    saved = Path(ran.out.split("saved in ")[1].split()[0])
    assert len(json.loads(saved.read_text())["market"]["preferences"]) == 81
    saved.unlink()


def test_a_mechanism_is_named_only_if_many_markets_agree():
    assert "serial" not in check(TARGETS["unlisted_is_last"], against="da").counterexample.reason


def test_a_hint_is_tried_before_it_is_given():
    def dislikes_true(preferences, priorities, capacities):
        assert "true" not in [*preferences, *priorities]
        return da(preferences, priorities, capacities)

    reason = check(dislikes_true, against="da").counterexample.reason
    assert "--assume plain-names" in reason
    assert "distinct-names" not in reason


@pytest.mark.long
@pytest.mark.parametrize("name", ["the sides are swapped", "TTC is not stable"])
def test_no_assumption_is_named_where_none_would_help(name):
    result = check(WRONG[name].load(), against=WRONG[name].spec)
    assert result["passes_with"] is None
    assert kinds(result) == ["wrong"]
    assert "--assume" not in result.counterexample.reason


def non_bossy(mechanism, market):
    truthful = mechanism(market)
    for a in market.preferences:
        for length in range(len(market.priorities) + 1):
            for lie in permutations(market.priorities, length):
                lying = mechanism(Market({**market.preferences, a: lie}, market.priorities, market.capacities))
                if lying[a] == truthful[a] and lying != truthful:
                    return f"{a} is bossy"


@pytest.mark.long
def test_an_own_property_reaches_a_fault_that_needs_4x3():
    def bossy_from_4x3(preferences, priorities):
        large = len(preferences) >= 4 and len(priorities) >= 3
        return run(Market(preferences, priorities), "da" if large else "ttc")

    found = check(bossy_from_4x3, against=non_bossy, first=True).counterexample
    assert size_of(found.market) == (4, 3)


@pytest.mark.parametrize("seed", range(2))
def test_a_profitable_lie_is_shrunk_to_the_smallest_market(seed):
    options = {"against": "strategyproof", "assume": ["complete", "positive-seats"], "seed": seed, "first": True}
    found = check(WRONG["Boston rewards lies"].load(), **options).counterexample
    assert size_of(found.market) == (3, 2)
    assert set(found.market.capacities.values()) == {1}


@pytest.mark.long
def test_minimal_is_said_only_after_every_smaller_market_has_passed():
    def wrong_on_one_market_and_from_five(preferences, priorities):
        rare = (preferences, priorities) == ({"d1": ["h2"]}, {"h1": [], "h2": ["d1"]})
        return {} if rare or len(preferences) > 4 else da(preferences, priorities, dict.fromkeys(priorities, 1))

    found = check(wrong_on_one_market_and_from_five, against="da", first=True).counterexample
    assert size_of(found.market) == (1, 2)
    assert found["minimal"]
    assert not check(TARGETS["limited"], against="da", engine="stress", first=True, runs=300).counterexample.minimal


def test_names_that_look_like_numbers_are_tried_unless_order_matters():
    def reads_numbers(mechanism):
        def target(preferences, priorities, capacities):
            assert not any(map(str.isdigit, preferences))
            return run(Market(preferences, priorities, capacities), mechanism)

        return target

    assert check(reads_numbers("da"), against="da", first=True).verdict == "refuted"
    assert check(reads_numbers("sd"), against="sd", first=True).verdict == "sampled"
