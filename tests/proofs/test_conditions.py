"""Substitutability and the law of aggregate demand are each needed, and pools choose as rules in turn do."""

from functools import reduce
from itertools import combinations, product
from operator import or_
from types import SimpleNamespace

from conftest import sample

from matchproof import Market
from matchproof.oracles import brute_force
from matchproof.proofs.theorems.rules import in_turn
from matchproof.spec import vocabulary
from matchproof.spec.choice import aggregate_demand, substitutes
from matchproof.spec.definitions import stable, strategyproof
from matchproof.spec.logic.connectives import every, same, some
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.logic.terms import Set, variable
from matchproof.spec.logic.values import rankings, world_of
from matchproof.spec.markets.lists import Sides, Written
from matchproof.spec.markets.market import sides_of
from matchproof.spec.rules.rule import TakesFormula, a, h, m, s
from matchproof.spec.vocabulary import Applicant, Matching, Offers, among, da, has

SUBSTITUTES = every(substitutes(m, t, u) for t in Offers for u in Offers)
AGGREGATE_DEMAND = every(aggregate_demand(m, t, u) for t in Offers for u in Offers)


def subsets(names):
    return [frozenset(part) for size in range(len(names) + 1) for part in combinations(sorted(names), size)]


def holds(formula, sides):
    return compiled(formula, m)(brute_force.world(tuple(sides.preferences.agents), ("h1", "h2")), sides)


def markets(applicants, keep):
    """Markets in which h1 has any choice function, given as a table, that `keep` accepts. h2 has one seat."""
    offers = subsets(applicants)
    variables = [(variable(Set, f"offered_{k}"), variable(Set, f"chosen_{k}")) for k in range(len(offers))]
    cases = [
        has(chosen, a) & every(same(has(offered, b), same(b, a) | among(s, b, h)) for b in Applicant)
        for offered, chosen in variables
    ]
    for choices in product(*map(subsets, offers)):
        if keep(dict(zip(offers, choices, strict=True))):
            own = dict(zip(sum(variables, ()), sum(zip(offers, choices, strict=True), ()), strict=True))
            rules = {"h1": SimpleNamespace(choice=TakesFormula.of(reduce(or_, cases), own))}
            priorities = Written({"h1": applicants, "h2": applicants}, {}, {}, rules)
            for lists in product(rankings(("h1", "h2"))[3:], repeat=len(applicants)):
                yield Sides(Written(dict(zip(applicants, lists, strict=True))), priorities)


def obeys_aggregate_demand(table):
    return all(len(table[few]) <= len(table[many]) for many in table for few in subsets(many))


def is_substitutable(table):
    return all(table[many] & few <= table[few] for many in table for few in subsets(many))


def ignores_the_rejected(table):
    return all(table[few] == table[many] for many in table for few in subsets(many) if table[many] <= few)


def test_without_substitutes_there_may_be_no_stable_matching():
    tried = markets(("d1", "d2"), lambda table: obeys_aggregate_demand(table) and ignores_the_rejected(table))
    found = next(sides for sides in tried if not holds(some(stable(m, mu) for mu in Matching), sides))
    assert holds(AGGREGATE_DEMAND, found)
    assert not holds(SUBSTITUTES, found)


def test_without_aggregate_demand_a_lie_may_pay():
    def keep(table):
        return is_substitutable(table) and ignores_the_rejected(table) and not obeys_aggregate_demand(table)

    no_lie_pays = every(strategyproof(da, m, i) for i in Applicant)
    found = next(sides for sides in markets(("d1", "d2", "d3"), keep) if not holds(no_lie_pays, sides))
    assert holds(SUBSTITUTES, found)
    assert not holds(AGGREGATE_DEMAND, found)


def test_two_pools_are_two_lists_in_turn():
    early, late = variable(vocabulary.Market, "early"), variable(vocabulary.Market, "late")
    is_in_turn, outcomes = compiled(in_turn(m, early, late), m, early, late), set()
    for plain, unfilled in product(sample(12, 3, "one-seat"), ("empty", "anyone")):
        group = list(plain.preferences)[-1:]
        pools = [{"name": "r", "seats": 1, "for": "g", "unfilled": unfilled}, {"name": "o", "seats": 1}]
        pooled = Market(
            plain.preferences, plain.priorities, groups={"g": group}, pools=dict.fromkeys(plain.priorities, pools)
        )
        members_first = {
            g: [b for b in order if b in group] + [b for b in order if b not in group and unfilled == "anyone"]
            for g, order in plain.priorities.items()
        }
        whole, reserve, rest = map(sides_of, (pooled, Market(plain.preferences, members_first), plain))
        assert is_in_turn(world_of(whole), whole, reserve, rest)
        outcomes.add(is_in_turn(world_of(whole), whole, rest, reserve))
    assert False in outcomes
