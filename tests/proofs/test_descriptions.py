"""Each checker of descriptions rejects something wrong. `test_proofs` runs them on the real ones."""

from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations

import pytest
from conftest import complete_markets

from matchproof import menu, run
from matchproof.harness.watchers.reads import APPLICANTS, INSTITUTIONS
from matchproof.impls import IMPLEMENTATIONS, sd
from matchproof.impls.da import akl, apda, augmented, unroll
from matchproof.impls.da import menu as da_menu
from matchproof.impls.mechanism import Implementation
from matchproof.proofs.claim import ClaimRun, Settings
from matchproof.proofs.descriptions import (
    classes,
    contracts,
    extensive_form,
    impossible,
    invariants,
    memory,
    random_market,
)
from matchproof.spec.markets.lists import Through
from matchproof.spec.markets.market import Market, sides_of
from matchproof.spec.text.errors import NoConclusion


def counterexample_to(test, size=(3, 2), *assume):
    return ClaimRun("x").exhaust(test, size, {"one-seat", *assume}).counterexample


def peeks(preferences, priorities, i):
    next(preferences.read(i), None)
    return da_menu.da_menu(preferences, priorities, i)


def reads_twice(preferences, priorities):
    list(preferences.read(preferences.agents[0]))
    return apda.da(preferences, priorities)


def hoards(preferences, priorities):
    diary = []
    return apda.da(preferences, priorities, watch=lambda d, h, _: diary.append((d, h)))


@pytest.mark.parametrize(
    ("implementation", "side", "words"),
    [
        (Implementation("peeks", "", menu_step=peeks), INSTITUTIONS, "d1's list before it has given her menu"),
        (Implementation("twice", "", reads_twice), APPLICANTS, "twice is not in its class"),
        (IMPLEMENTATIONS["da.akl"], APPLICANTS, "it looks up h"),
        (IMPLEMENTATIONS["da.brute-force"], APPLICANTS, "An applicant-proposing description reads"),
    ],
)
def test_a_cheating_description_is_caught(implementation, side, words):
    assert words in counterexample_to(classes.InItsClass([(implementation, side)])).reason


def test_a_hoarding_description_is_caught(monkeypatch):
    monkeypatch.setattr(memory, "CLAIMED", ["hoards"])
    monkeypatch.setitem(IMPLEMENTATIONS, "hoards", Implementation("hoards", "", hoards))
    result = memory.linear_memory(ClaimRun("x"))
    assert result.verdict == "refuted"
    assert "`diary` in hoards" in result.scope


def test_akl_invariants_reject_stopping_early():
    def hasty(preferences, priorities, pick, watch):
        match = run_ipda(preferences, priorities)
        return akl.improve(preferences, akl.Resuming(priorities), match, set(match), pick=pick, watch=watch)

    run_ipda = IMPLEMENTATIONS["ipda.traditional"].outcome
    assert "terminal" in counterexample_to(lambda market: invariants.akl_invariants(market, hasty)).reason


def test_the_augmented_market_check_rejects_another_construction():
    class Generous(Through):
        def score(self, owner, other):
            return -1 if other == "d1" else self.inner.score(owner, other)

    def build(preferences, priorities, i):
        return augmented.augment(preferences, Generous(priorities), i)

    def test(market):
        return invariants.augmented_market(Market(market.preferences, market.priorities), build)

    assert counterexample_to(test, (2, 1)).reason


def test_unroll_correct_rejects_a_short_chain():
    class Short(unroll.Unroll):
        def chain_to_unroll(self, choice):
            return super().chain_to_unroll(choice)[:1]

    assert "AKL cannot reach" in counterexample_to(lambda market: invariants.unroll_correct(market, Short)).reason


def test_the_lower_bounds_lemmas_in_plain_python():
    family = memory.HardFamily(8)
    optional, functions = family.links + family.endings, set()
    for dropped in chain.from_iterable(combinations(optional, k) for k in range(len(optional) + 1)):
        market = family.market(dropped)
        assert menu(market, "i") == {f"h{j}" for j in family.top if (f"d{j}", f"h{j}'") in dropped}
        if set(dropped) <= set(family.links):
            outcomes = (run(Market({**market.preferences, "i": [f"h{j}"]}, market.priorities)) for j in family.top)
            functions.add(repr(list(outcomes)))
    assert len(functions) == 2**4


def test_the_lower_bounds_checker_rejects_a_false_fact():
    family = memory.HardFamily(4)
    flipped = ((*fact[:3], not fact[3]) for fact in family.must_read())
    assert "false when" in memory.first_false(ClaimRun("x"), family, family.endings, flipped)
    with pytest.raises(NoConclusion):
        memory.must_read(ClaimRun("x", Settings((6, 6))))


def test_the_search_for_descriptions_finds_one_only_where_there_is_one():
    lists = {"h": ["a", "b"]}
    assert impossible.has_description([(lists, {"h": "b"})], {"h": []})
    assert not impossible.has_description([(lists, {"h": "a"}), ({"h": ["a", "c"]}, {"h": "c"})], {"h": []})


def test_under_common_priorities_the_first_applicants_menu_is_fixed():
    market = Market({"d1": [], "d2": []}, {"h1": ["d1", "d2"], "h2": ["d1", "d2"]})
    assert len(impossible.menus_over_reports(market, "d1", "d2")) == 1


def edited(description, layer, state, **change):
    return [{**old, state: replace(old[state], **change)} if at == layer else old for at, old in enumerate(description)]


@pytest.mark.parametrize(
    ("layer", "state", "change", "profile", "words"),
    [
        (1, 2, {"edges": {0: 0, 1: 1, 2: 2}}, (2, 0, 0), "(b) layer 3 shows the menu"),
        (0, 0, {"player": 2}, (0, 0, 0), "(a)"),
        (3, 1, {"own": 0}, (0, 1, 2), "(c)"),
        (1, 1, {"edges": {0: 1}}, (1, 1, 0), "no edge"),
    ],
)
def test_a_broken_auction_is_rejected_with_its_profile(layer, state, change, profile, words):
    description, auction = extensive_form.price_to_win(3, 3), extensive_form.auction(3, 3)
    assert extensive_form.check_menu(description, auction, 2) is None
    found = extensive_form.check_menu(edited(description, layer, state, **change), auction, 2)
    assert found.profile == profile
    assert words in found.reason


def test_a_wrong_outcome_is_rejected():
    description, environment = (extensive_form.taking_turns(2, 2, 0), extensive_form.school_choice(2, 2))
    assert extensive_form.check_outcome(description, environment) is None
    broken = edited(description, 2, (("h1",), ("h2",)), outcome=("h1", None))
    assert extensive_form.check_outcome(broken, environment).profile == (("h1",), ("h2",))
    assert extensive_form.check_menu_in_outcome(broken, environment, 0)


def test_the_extensive_form_is_that_of_the_real_code():
    def forgets_what_is_taken(preferences, priorities, i):
        return sd.sd_for(preferences, priorities, i)._replace(menu=set(priorities.agents))

    description = extensive_form.taking_turns(2, 2, 1, forgets_what_is_taken)
    assert "(b)" in extensive_form.check_menu_in_outcome(description, extensive_form.school_choice(2, 2), 1).reason


def test_a_crash_refutes_no_printed_claim():
    class Crashes(unroll.Unroll):
        def phase_2(self):
            return {}["anything"]

    with pytest.raises(KeyError):
        counterexample_to(lambda market: invariants.unroll_finishes(market, Crashes))


def test_contracts_need_the_law_of_aggregate_demand():
    assert len(contracts.choice_functions(aggregate_demand=True)) == 105
    assert "the description gives" in contracts.counterexample(contracts.choice_functions(aggregate_demand=False))


def test_the_random_markets_measures_and_bounds():
    markets = complete_markets(3, 2)
    assert random_market.exact(random_market.rank, 2) == Fraction(sum(map(random_market.rank, markets)), len(markets))
    assert not random_market.within_bounds(2, 1.6, 2)
    assert not random_market.within_bounds(2, 1, 1.1)
    assert random_market.proposals(sides_of(Market({"d1": []}, {"h": ["d1"]}))) == 1
