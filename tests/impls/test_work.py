"""Work is counted: what spare seats cost an algorithm, and how far `verify MARKET` goes."""

import time
from dataclasses import replace
from random import Random

import pytest
from conftest import sample

from matchproof import Market
from matchproof.harness.markets import random_markets
from matchproof.harness.search.search import no_progress
from matchproof.harness.search.workers import Workers
from matchproof.harness.verify import one_market
from matchproof.impls import IMPLEMENTATIONS, MECHANISMS, adapters
from matchproof.oracles import compiled_spec
from matchproof.spec.markets.edits import with_seats
from matchproof.spec.markets.market import numbered, sides_of
from matchproof.spec.markets.metering import Meter, OutOfSteps

SPLITTING = [name for name, algorithm in IMPLEMENTATIONS.items() if algorithm.domain.one_seat or algorithm.splits_pools]


def schools(n, m, each, pools=False):
    market = random_markets.named(*random_markets.independent(Random(0), n, m), [each] * m)
    if not pools:
        return market
    reserved = {"name": "reserved", "seats": each // 2, "for": "g", "unfilled": "anyone"}
    halves = dict.fromkeys(market.priorities, (reserved, {"name": "open", "seats": each - each // 2}))
    return Market(market.preferences, market.priorities, groups={"g": list(market.preferences)[::3]}, pools=halves)


def queries(algorithm, market):
    meter = Meter(10**9)
    sides = meter.watching(sides_of(market))
    if algorithm.has_menu:
        algorithm.menu(sides, "d1")
    else:
        algorithm.run(sides)
    return meter.used


@pytest.mark.parametrize("pools", [False, True])
@pytest.mark.parametrize("name", SPLITTING)
def test_spare_seats_cost_next_to_nothing(name, pools):
    few, many = (queries(IMPLEMENTATIONS[name], schools(120, 8, each, pools)) for each in (16, 1000))
    assert many < 2 * few


@pytest.mark.parametrize("name", [name for name in SPLITTING if IMPLEMENTATIONS[name].domain.one_seat])
def test_leaving_out_spare_seats_changes_no_answer(monkeypatch, name):
    monkeypatch.setattr(adapters, "_FEW_SEATS", 0)
    algorithm, da, rng = IMPLEMENTATIONS[name], MECHANISMS["da"], Random(0)
    for market in sample(100, 6):
        sides = sides_of(with_seats(market, {h: rng.choice((0, 1, 2, 3, 99)) for h in market.priorities}))
        assert algorithm.run(sides) == da.run(sides)
        if algorithm.has_menu:
            assert algorithm.menus(sides) == da.menus(sides)


@pytest.mark.parametrize("name", MECHANISMS)
def test_the_spec_stops_at_the_same_step(name):
    sides, algorithm, meter = sides_of(schools(12, 4, 3)), MECHANISMS[name], Meter(10**9)
    given = name, sides, algorithm.run(sides), algorithm.rounds(sides)
    assert compiled_spec.is_outcome(*given, meter)
    assert compiled_spec.is_outcome(*given, Meter(meter.used))
    with pytest.raises(OutOfSteps):
        compiled_spec.is_outcome(*given, Meter(meter.used - 1))


def verified(deep=False):
    results, skipped = one_market.verify_market(schools(30, 4, 7), Workers(), deep, no_progress)
    return {result.name: replace(result, seconds=0) for result in results}, skipped


@pytest.fixture
def few_steps(monkeypatch):
    monkeypatch.setattr(one_market, "_STEPS", {"spec": 2000, "cross-check": 2000})


def slow_down(monkeypatch, name, pause):
    algorithm = IMPLEMENTATIONS[name]
    monkeypatch.setitem(
        IMPLEMENTATIONS, name, replace(algorithm, menu_step=lambda *given: pause() or algorithm.menu_step(*given))
    )


def test_a_slower_machine_verifies_just_as_much(monkeypatch, few_steps):
    quick = verified()
    slow_down(monkeypatch, "da.menu", lambda: time.sleep(0.01))
    assert verified() == quick
    results, _ = quick
    assert results["da.menu"].verdict == "sampled"
    assert all(result.repeatable for result in results.values())


def test_what_needs_too_many_steps_is_skipped(monkeypatch):
    monkeypatch.setattr(one_market, "_STEPS", {"spec": 0, "cross-check": 100})
    _, skipped = verified()
    assert {skipped[name] for name in ("da.menu", "da.akl")} == {"too slow at this size"}


def test_deep_verifies_more(few_steps):
    names = ("da.menu", "ipda.traditional")
    usual, deep = verified()[0], verified(deep=True)[0]
    assert [usual[name].verdict for name in names] == ["sampled", "sampled"]
    assert [deep[name].verdict for name in names] == ["bounded", "bounded"]


def test_the_backstop_is_reported_as_a_clock(monkeypatch, few_steps):
    def forever():
        while True:
            pass

    monkeypatch.setattr(one_market, "_BACKSTOP", 0.3)
    slow_down(monkeypatch, "da.by-rule", forever)
    result = verified()[0]["da.by-rule"]
    assert result.verdict == "unknown"
    assert result.clocks == ("a backstop of 0.3 s ended it",)


def test_an_owner_of_many_institutions_costs_in_proportion_to_the_lists():
    def owned(n):
        applicants, institutions = numbered(n, n)
        preferences = {a: [h] for a, h in zip(applicants, institutions, strict=True)}
        priorities = {h: [a] for a, h in zip(applicants, institutions, strict=True)}
        owner = {"institutions": institutions, "seats": n - 1, "priority": applicants}
        return Market(preferences, priorities, shared={"owner": owner})

    small, large = (queries(IMPLEMENTATIONS["da.by-rule"], owned(n)) for n in (50, 500))
    assert large < 12 * small
