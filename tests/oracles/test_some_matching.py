"""The pruned search for a matching with ties, against trying every matching and against Z3."""

from random import Random

import pytest
from conftest import sample

from matchproof.harness.markets.random_markets import random_market
from matchproof.harness.markets.space import Space
from matchproof.harness.specs import right_answers
from matchproof.oracles import brute_force, by_z3, compiled_spec
from matchproof.spec.markets.market import sides_of
from matchproof.spec.matching_properties import MATCHING_PROPERTIES
from matchproof.spec.text.errors import Disagreement

KINDS = [name for name, prop in MATCHING_PROPERTIES.items() if prop.gainers is not None]


def with_ties(number, *sizes):
    rng = Random(0)
    return [sides_of(random_market(rng, Space(ties=True), rng.choice(sizes))) for _ in range(number)]


@pytest.mark.parametrize("name", KINDS)
def test_the_search_agrees_with_trying_every_matching(name):
    for sides in map(sides_of, sample(150, 4, ties=True)):
        assert brute_force.some_matching(name, sides, 10_000) in (brute_force.matchings(name, sides) or [None])


@pytest.mark.parametrize("name", ["strongly-stable", "super-stable"])
def test_the_search_agrees_with_z3(name):
    markets = with_ties(25, (6, 4), (8, 3), (8, 8))
    exists = [next(by_z3.stable_matchings(sides, kind=name), None) is not None for sides in markets]
    assert set(exists) == {True, False}
    assert [right_answers.some_matching(name, sides) is not None for sides in markets] == exists


@pytest.mark.parametrize("name", KINDS)
def test_markets_up_to_8x8_need_no_solver(monkeypatch, name):
    monkeypatch.delattr(by_z3, "stable_matchings")
    found = [right_answers.some_matching(name, sides) for sides in with_ties(100, (6, 4), (8, 8))]
    assert any(found)


def test_a_search_that_is_given_up_is_left_to_z3(monkeypatch):
    (sides,) = with_ties(1, (6, 4))
    with pytest.raises(brute_force.TooManyBranches):
        brute_force.some_matching("weakly-stable", sides, 1)
    monkeypatch.setattr(right_answers, "_MOST_BRANCHES", 1)
    assert compiled_spec.has("weakly-stable", sides, right_answers.some_matching("weakly-stable", sides))


def test_the_definition_rejects_a_wrong_answer_from_the_search(monkeypatch):
    sides = sides_of(sample(1, 3, "complete", "positive-seats")[0])
    monkeypatch.setattr(brute_force, "some_matching", lambda *_: dict.fromkeys(sides.preferences.agents))
    with pytest.raises(Disagreement, match="not super-stable"):
        right_answers.some_matching("super-stable", sides)
