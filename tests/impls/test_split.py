"""The algorithms for plain seats are right on pools, once each pool is an institution."""

from itertools import pairwise
from random import Random

import pytest

from matchproof import Market
from matchproof.impls import IMPLEMENTATIONS
from matchproof.impls.adapters import can_split, into_pools
from matchproof.oracles import brute_force
from matchproof.spec.markets.edits import edited, renamed
from matchproof.spec.markets.market import as_json, numbered, sides_of
from matchproof.spec.rules import RULE_FORMATS
from matchproof.spec.text.errors import BadInput

NAMES = ["da.akl", "da.unroll", "da.menu", "da.augmented", "da.all-menus"]


def shuffled(names, rng):
    return [name for name in rng.sample(names, len(names)) if rng.random() < 0.9]


def pooled_markets(count, seed):
    rng = Random(seed)
    while count:
        applicants, institutions = numbered(*rng.choice([(3, 1), (4, 1), (3, 2), (4, 2), (4, 2), (3, 3)]))
        preferences = {d: shuffled(institutions, rng) for d in applicants}
        priorities = {h: shuffled(applicants, rng) for h in institutions}
        capacities = {h: rng.choice([1, 2, 2, 3]) for h in institutions}
        data = as_json(Market(preferences, priorities, capacities))
        RULE_FORMATS["pools"].draw(data, rng.sample(institutions, rng.randint(1, len(institutions))), None, rng)
        market = edited(data)
        rules = sides_of(market).priorities.rules.values()
        if rules and all(map(can_split, rules)):
            count -= 1
            yield market


def assert_agrees_with_oracle(market):
    sides = sides_of(market)
    outcome = brute_force.outcome("da", sides)
    menus = {d: brute_force.menu("da", sides, d) for d in market.preferences}
    for name in NAMES:
        assert IMPLEMENTATIONS[name].run(sides) == outcome, (name, market)
        if IMPLEMENTATIONS[name].has_menu:
            assert IMPLEMENTATIONS[name].menus(sides) == menus, (name, market)


def with_reserve(unfilled):
    pools = [{"name": "reserved", "seats": 1, "for": "group", "unfilled": unfilled}, {"name": "open", "seats": 1}]
    preferences = {"a": ["h"], "b": ["h"], "c": ["h"]}
    return Market(preferences, {"h": ["a", "b", "c"]}, groups={"group": ["c"]}, pools={"h": pools})


def test_outcomes_and_menus_are_the_oracles():
    for market in pooled_markets(80, seed=1):
        assert_agrees_with_oracle(market)


@pytest.mark.parametrize("names", [("h", "#0 h", "##0 h"), ("#", "0 #", "1 #"), ("real h", "try h", "0 real h")])
def test_the_parts_names_clash_with_no_institutions_name(names):
    for plain in pooled_markets(8, seed=2):
        applicants = {d: f"#{k} h" for k, d in enumerate(plain.preferences)}
        market = renamed(plain, applicants, dict(zip(plain.priorities, names, strict=False)))
        sides = sides_of(market)
        kept = set(into_pools(sides).sides.priorities.agents) & set(market.priorities)
        assert kept == set(market.priorities) - set(sides.priorities.rules)
        assert_agrees_with_oracle(market)


def test_scores_agree_with_lists():
    for market in pooled_markets(100, seed=3):
        split = into_pools(sides_of(market)).sides
        for lists, others in [(split.preferences, split.priorities), (split.priorities, split.preferences)]:
            assert not lists.rules
            for owner in lists.agents:
                listed = list(lists.read(owner))
                assert set(listed) == {other for other in others.agents if lists.score(owner, other) is not None}
                assert all(lists.score(owner, a) < lists.score(owner, b) for a, b in pairwise(listed))


@pytest.mark.parametrize(("unfilled", "listed"), [("empty", ["c"]), ("anyone", ["c", "a", "b"])])
def test_a_reserve_lists_its_members_first(unfilled, listed):
    split = into_pools(sides_of(with_reserve(unfilled))).sides
    reserved, open_to_all = split.preferences.read("c")
    assert list(split.priorities.read(reserved)) == listed
    assert list(split.priorities.read(open_to_all)) == ["a", "b", "c"]


@pytest.mark.parametrize("name", NAMES)
def test_seats_that_pass_on_are_refused(name):
    with pytest.raises(BadInput, match="seats that pass on"):
        IMPLEMENTATIONS[name].run(sides_of(with_reserve("open")))


@pytest.mark.parametrize("name", NAMES)
def test_shared_seats_are_refused(name):
    shared = {"supervisor": {"institutions": ["lab", "desk"], "seats": 1, "priority": ["a", "b"]}}
    market = Market({"a": ["lab"], "b": ["desk"]}, {"lab": ["a"], "desk": ["b"]}, shared=shared)
    with pytest.raises(BadInput, match="shared seats"):
        IMPLEMENTATIONS[name].run(sides_of(market))
