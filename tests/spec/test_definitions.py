"""Each definition against a reading in plain Python, on matchings that need not be feasible or acceptable."""

from functools import cache, partial
from itertools import permutations, product
from random import Random
from typing import NamedTuple

import pytest

from matchproof.spec import definitions as defined
from matchproof.spec import vocabulary
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.logic.terms import variable
from matchproof.spec.logic.values import Pairs, World
from matchproof.spec.markets.lists import Sides, Written
from matchproof.spec.vocabulary import Applicant, Institution

APPLICANTS, INSTITUTIONS = ("a", "b", "c"), ("g", "h")
MATCHINGS = [
    frozenset((a, h) for a, h in zip(APPLICANTS, places, strict=True) if h)
    for places in product((None, *INSTITUTIONS), repeat=3)
]


class Plain(NamedTuple):
    lists: dict
    seats: dict

    def reporting(self, x, report):
        return Plain(self.lists | {x: report}, self.seats)

    def rank(self, x, y):
        """Those who are not listed come last, and tie."""
        return self.lists[x].index(y) if y in self.lists[x] else 9

    def __hash__(self):
        return hash((*self.lists.values(), *self.seats.values()))


def lists_of(names):
    return [top for length in range(len(names) + 1) for top in permutations(names, length)]


def partners(mu, x):
    return {a if x == h else h for a, h in mu if x in (a, h)}


def opposite(x):
    return INSTITUTIONS if x in APPLICANTS else APPLICANTS


def wants(m, mu, x, y):
    better = [z for z in partners(mu, x) if m.rank(x, z) < m.rank(x, y)]
    return y in m.lists[x] and y not in partners(mu, x) and len(better) < m.seats[x]


def room_for(m, mu, x, y):
    worse = [z for z in partners(mu, x) if z in m.lists[x] and m.rank(x, y) < m.rank(x, z)]
    return len(partners(mu, x)) - len(worse) < m.seats[x]


def feasible(m, mu):
    return all(len(partners(mu, h)) <= m.seats[h] for h in INSTITUTIONS)


def acceptable(m, mu):
    return all(h in m.lists[a] and a in m.lists[h] for a, h in mu)


def blocks(m, mu, a, h):
    return wants(m, mu, a, h) and wants(m, mu, h, a)


def stable(m, mu, applicants=APPLICANTS):
    is_blocked = any(blocks(m, mu, a, h) for a in applicants for h in INSTITUTIONS)
    return feasible(m, mu) and acceptable(m, mu) and not is_blocked


def tempts(m, mu, nu, side):
    return any(wants(m, mu, x, y) for x in side for y in partners(nu, x))


def is_best(m, mu, among, side):
    """Each agent's first, second and third partners are no worse than in any other of these matchings."""

    def ranks(nu, x):
        return sorted(m.rank(x, y) for y in partners(nu, x))

    pairs = (pair for nu in among for x in side for pair in zip(ranks(mu, x), ranks(nu, x), strict=True))
    return mu in among and all(ours <= theirs for ours, theirs in pairs)


@cache
def stable_matchings(m, but=None):
    applicants = [a for a in APPLICANTS if a != but]
    return [mu for mu in MATCHINGS if not partners(mu, but) and stable(m, mu, applicants)]


def welfare(m, mu, a):
    return -min((m.rank(a, h) for h in partners(mu, a)), default=9)


def dominates(m, nu, mu):
    changes = [welfare(m, nu, a) - welfare(m, mu, a) for a in APPLICANTS]
    return feasible(m, nu) and acceptable(m, nu) and min(changes) >= 0 and max(changes) > 0


def pareto_efficient(m, mu):
    return feasible(m, mu) and acceptable(m, mu) and not any(dominates(m, nu, mu) for nu in MATCHINGS)


def possible(m, mu):
    return feasible(m, mu) and all(h in m.lists[a] for a, h in mu)


def non_wasteful(m, mu):
    free = [h for h in INSTITUTIONS if len(partners(mu, h)) < m.seats[h]]
    return possible(m, mu) and not any(wants(m, mu, a, h) for h in free for a in m.lists[h])


def gains(m, x, old, new):
    """Being alone is worse than any listed partner, and better than any other."""
    before, after = (min((m.rank(x, y) for y in partners(mu, x)), default=8) for mu in (old, new))
    return after < before


def no_regret(m, i, truthful, lying):
    return partners(truthful, i) <= set(m.lists[i]) and welfare(m, lying, i) <= welfare(m, truthful, i)


def lifted(m, up, i):
    def lifts(old, new):
        same_others = [a for a in old if a != i] == [a for a in new if a != i]
        return same_others and (i not in old or (i in new and new.index(i) <= old.index(i)))

    same_reports = all(m.lists[a] == up.lists[a] for a in APPLICANTS)
    return same_reports and all(lifts(m.lists[h], up.lists[h]) for h in INSTITUTIONS)


@cache
def erratic(m):
    """A mechanism that follows no rule."""
    return Random(str(sorted(m.lists.items()))).choice(MATCHINGS)


def outcomes(m, i):
    return [erratic(m.reporting(i, report)) for report in lists_of(INSTITUTIONS)]


def gets_favourite(m, i, menu):
    return partners(erratic(m), i) == set([h for h in m.lists[i] if h in menu][:1])


def deferred_acceptance(m, side):
    """The proposals that this side makes, and the matching."""
    rejected = set()
    while True:
        offers = {(x, y) for x in side for y in [y for y in m.lists[x] if (x, y) not in rejected][: m.seats[x]]}
        kept = {(x, y) for _, y in offers for x in [x for x in m.lists[y] if (x, y) in offers][: m.seats[y]]}
        if kept == offers:
            return offers | rejected, [tuple(sorted(pair)) for pair in kept]
        rejected |= offers - kept


MECHANISMS = {
    "erratic": erratic,
    "da": lambda m: deferred_acceptance(m, APPLICANTS)[1],
    "ipda": lambda m: deferred_acceptance(m, INSTITUTIONS)[1],
}
f = vocabulary.mechanism("erratic")
SORTS = dict.fromkeys(["m", "up"], vocabulary.Market) | dict.fromkeys(["mu", "nu"], vocabulary.Matching)
SORTS |= {"i": Applicant, "h": Institution}
# Each definition's variables, its formula and its reading.
READINGS = {
    "feasible": ("m mu", defined.feasible, feasible),
    "acceptable": ("m mu", defined.acceptable, acceptable),
    "blocks": ("m mu i h", defined.blocks, blocks),
    "stable": ("m mu", defined.stable, stable),
    "stable_without": ("m i mu", defined.stable_without, lambda m, i, mu: mu in stable_matchings(m, i)),
    "dominates": ("m nu mu", defined.dominates, dominates),
    "pareto_efficient": ("m mu", defined.pareto_efficient, pareto_efficient),
    "possible": ("m mu", defined.possible, possible),
    "non_wasteful": ("m mu", defined.non_wasteful, non_wasteful),
    "no_regret": ("m i mu nu", defined.no_regret, no_regret),
    "lifted": ("m up i", defined.lifted, lifted),
    "on_menu": ("m i h", partial(defined.on_menu, f), lambda m, i, h: any((i, h) in mu for mu in outcomes(m, i))),
    "gets_favourite": (
        "m i mu",
        lambda m, i, mu: defined.gets_favourite(f, m, i, partial(vocabulary.placed, mu)),
        lambda m, i, mu: gets_favourite(m, i, {h for _, h in mu}),
    ),
    "strategyproof": (
        "m i",
        partial(defined.strategyproof, f),
        lambda m, i: all(no_regret(m, i, erratic(m), mu) for mu in outcomes(m, i)),
    ),
    "institution_optimal_without": (
        "m i mu",
        defined.institution_optimal_without,
        lambda m, i, mu: is_best(m, mu, stable_matchings(m, i), INSTITUTIONS),
    ),
}
for x, y, sort, side in (("i", "h", Applicant, APPLICANTS), ("h", "i", Institution, INSTITUTIONS)):
    READINGS |= {
        f"wants, {x}": (f"m mu {x} {y}", defined.wants, wants),
        f"room_for, {x}": (f"m mu {x} {y}", defined.room_for, room_for),
        f"proposes, {x}": (
            f"m {x} {y}",
            defined.proposes,
            lambda m, x, y, side=side: (x, y) in deferred_acceptance(m, side)[0],
        ),
        f"gains, {x}": (f"m {x} mu nu", defined.gains, gains),
        f"unmoved, {x}": (f"{x} mu nu", defined.unmoved, lambda x, mu, nu: partners(mu, x) == partners(nu, x)),
        f"tempts, {x}": ("m mu nu", partial(defined.tempts, side=sort), partial(tempts, side=side)),
        f"rivals, {x}": (
            "m mu nu",
            partial(defined.rivals, side=sort),
            lambda m, mu, nu, side=side: stable(m, nu) and tempts(m, mu, nu, side),
        ),
        f"optimal, {x}": (
            "m mu",
            partial(defined.optimal, side=sort),
            lambda m, mu, side=side: is_best(m, mu, stable_matchings(m), side),
        ),
    }


@cache
def cases():
    """Half of the markets have opposed lists, and so may have two stable matchings. Many matchings are stable."""
    rng, found = Random(0), []
    opposed = {"a": ("g", "h"), "b": ("h", "g"), "g": ("b", "a", "c"), "h": ("a", "c", "b")}
    for _ in range(100):
        m = Plain({x: rng.choice(lists_of(opposite(x))) for x in APPLICANTS + INSTITUTIONS}, dict.fromkeys("abcgh", 1))
        if rng.random() < 0.4:
            m.lists.update(opposed)
        else:
            m.seats.update({h: rng.randrange(4) for h in INSTITUTIONS})
        for _ in range(6):
            i, h, x = rng.choice(APPLICANTS), rng.choice(INSTITUTIONS), rng.choice("agghh")
            kinds = [MATCHINGS, MATCHINGS, stable_matchings(m), stable_matchings(m, i)]
            mu, nu = (rng.choice(rng.choice(kinds)) for _ in range(2))
            up = m.reporting(x, rng.choice(lists_of(opposite(x))))
            found.append({"m": m, "up": up, "mu": mu, "nu": nu, "i": i, "h": h})
    return found


@cache
def for_the_logic(value):
    if isinstance(value, Plain):
        return Sides(*(Written({x: value.lists[x] for x in side}, value.seats) for side in (APPLICANTS, INSTITUTIONS)))
    return Pairs(value) if isinstance(value, frozenset) else value


def in_the_logic(mechanism, sides):
    lists = {x: tuple(side.read(x)) for side in sides for x in side.agents}
    return Pairs(mechanism(Plain(lists, {x: side.seats(x) for side in sides for x in side.agents})))


def has_one_seat(case):
    """`gains` is defined only for such an institution."""
    return case["m"].seats[case["h"]] == 1 and all(len(partners(case[mu], case["h"])) < 2 for mu in ("mu", "nu"))


@pytest.mark.parametrize("name", READINGS)
def test_a_definition_means_what_it_says(name):
    names, formula, reading = READINGS[name]
    variables = [variable(SORTS[word], word) for word in names.split()]
    holds, world, seen = compiled(formula(*variables), *variables), World(APPLICANTS, INSTITUTIONS), set()
    world.update({word: partial(in_the_logic, mechanism) for word, mechanism in MECHANISMS.items()})
    for case in filter(has_one_seat, cases()) if name == "gains, h" else cases():
        values = [case[word] for word in names.split()]
        seen.add(expected := reading(*values))
        assert holds(world, *map(for_the_logic, values)) == expected, values
    assert seen == {True, False}
