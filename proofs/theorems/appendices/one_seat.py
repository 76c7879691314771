"""The classical theorems, restated for one seat each and for any pairs that a proof cares to name.

The proofs about the paper's appendices build matchings of their own, such as "DA's matching with these cycles rotated".
They give one as a `Pairing`, show that it is stable in the textbook's words, and then compare it with DA's outcome.
"""

from collections.abc import Callable
from functools import partial

from ....spec.definitions import on_menu, optimal, stable
from ....spec.logic.connectives import definition, every, implies, named, same, some
from ....spec.logic.terms import Formula, variable
from ....spec.vocabulary import (
    NOTHING,
    Agent,
    Applicant,
    Institution,
    Market,
    Mechanism,
    among,
    da,
    ipda,
    list_of,
    lists,
    matched,
    others,
    pairs_where,
    placed,
    prefers,
    reporting,
)
from ...appendix.reading import Pairing, for_pairs, would_move
from ...kernel.inference import Proof, axiom, step
from ...kernel.smtlib import Encoding, Markets
from ...variables import h, i, m, mu, s
from ..da_menu import DA_MENU, EMPTY
from ..da_optimal import ANY_RULE_OPTIMAL
from ..finite import STRICT
from ..menus import REPORT, SHORT
from ..rules import SEATS_BEHAVE
from ..rural_hospitals import RURAL_HOSPITALS

x, y = variable(Applicant, "x"), variable(Institution, "y")  # The pair that a comparison is about.
_NAMES: dict[Mechanism, str] = {da: "DA", ipda: "IPDA"}
_PROPOSERS: dict[Mechanism, type[Agent]] = {da: Applicant, ipda: Institution}


def hiding(*words: str) -> Callable[..., Proof]:
    """A `step` for one seat each, in which the solver does not expand these definitions."""
    return partial(step, encoding=Encoding(Markets.ONE_SEAT, words))


def is_matching(m: Market, pair: Pairing) -> Formula:
    """Partners list each other, and nobody has two."""
    listed = every(implies(pair(a, g), lists(m, a, g) & lists(m, g, a)) for a in Applicant for g in Institution)
    return named("is_matching", listed & is_one_to_one(pair), m, pairs_where(pair))


def is_one_to_one(pair: Pairing) -> Formula:
    one_each = every(
        implies(pair(a, g) & pair(b, k), same(same(a, b), same(g, k)))
        for a in Applicant
        for g in Institution
        for b in Applicant
        for k in Institution
    )
    return named("is_one_to_one", one_each, pairs_where(pair))


def has_better(m: Market, pair: Pairing, h: Institution, a: Applicant) -> Formula:
    return some(pair(b, h) & prefers(m, h, b, a) for b in Applicant)


def does_not_block(m: Market, pair: Pairing, a: Applicant, h: Institution) -> Formula:
    return implies(would_move(m, pair, a, h) & lists(m, h, a), has_better(m, pair, h, a))


def is_unblocked(m: Market, pair: Pairing) -> Formula:
    return named("is_unblocked", for_pairs(partial(does_not_block, m, pair)), m, pairs_where(pair))


def is_stable(m: Market, pair: Pairing) -> Formula:
    return is_matching(m, pair) & is_unblocked(m, pair)


def no_worse(m: Market, x: Agent, y: Agent, z: Agent) -> Formula:
    return same(y, z) | prefers(m, x, y, z)


def _beats(f: Mechanism, m: Market, pair: Pairing) -> Formula:
    """f(m) places x and y if the pairs join them, and the reverse. It is no worse for whichever of them proposes."""
    proposer, partner = (x, y) if _PROPOSERS[f] is Applicant else (y, x)
    is_no_worse = some(matched(f(m), proposer, z) & no_worse(m, proposer, z, partner) for z in others(proposer))
    are_paired = some(pair(x, k) for k in Institution) & some(pair(b, y) for b in Applicant)
    return implies(pair(x, y), is_no_worse & placed(f(m), partner)) & implies(matched(f(m), x, y), are_paired)


_OPTIMAL = hiding("well_behaved", "optimal")(
    "one-seat-optimal",
    "With one seat each, DA from either side gives that side's optimal stable matching.",
    optimal(m, da(m), Applicant) & optimal(m, ipda(m), Institution),
    ANY_RULE_OPTIMAL,
    SEATS_BEHAVE,
)
_TEXTBOOK = step(
    "textbook-stable",
    "With one seat each, `stable` means that partners list each other, nobody has two, and no pair blocks.",
    same(stable(m, mu), is_stable(m, partial(matched, mu))),
    STRICT,
)


def _is_stable(f: Mechanism) -> Proof:
    says = f"So the outcome of {_NAMES[f]} is stable in those words."
    goal = is_stable(m, partial(matched, f(m)))
    return hiding("stable", "rivals")("outcome-stable", says, goal, _OPTIMAL, _TEXTBOOK.at(mu=f(m)))


IS_STABLE = {f: _is_stable(f) for f in _PROPOSERS}
# Its two halves, the second for one pair. Where agents are named by functions, a solver must be told which pair.
IS_MATCHING = {
    f: step("outcome-matching", f"{_NAMES[f]} gives a matching.", is_matching(m, partial(matched, f(m))), IS_STABLE[f])
    for f in _PROPOSERS
}
NO_BLOCK = {
    f: step(
        "outcome-unblocked",
        f"No pair blocks {_NAMES[f]}.",
        does_not_block(m, partial(matched, f(m)), x, y),
        IS_STABLE[f],
    )
    for f in _PROPOSERS
}


def _beats_any_pairs(f: Mechanism) -> Proof:
    alike = same(placed(mu, i), placed(f(m), i)) & same(placed(mu, h), placed(f(m), h))
    rural = hiding("stable", "rivals", "placed")(
        "places-the-same",
        f"{_NAMES[f]} places the same agents as any stable matching does.",
        implies(stable(m, mu), alike),
        RURAL_HOSPITALS.at(nu=f(m)),
        _OPTIMAL,
    )
    of_a_matching = hiding("stable")(
        "beats-a-matching",
        "And nobody on the proposing side does better in such a matching.",
        implies(stable(m, mu) & is_matching(m, partial(matched, mu)), _beats(f, m, partial(matched, mu))),
        rural.for_all(i, h),
        _OPTIMAL,
        STRICT,
    )
    are_its_pairs = every(same(matched(mu, a, g), among(s, a, g)) for a in Applicant for g in Institution)
    of_its_pairs = hiding("stable")(
        "beats-its-pairs",
        "So the same holds of the matching's pairs.",
        implies(are_its_pairs & is_stable(m, partial(among, s)), _beats(f, m, partial(among, s))),
        of_a_matching,
        _TEXTBOOK,
    )
    return step(
        "beats-any-pairs",
        "Any stable pairs are those of a matching.",
        implies(is_stable(m, partial(among, s)), _beats(f, m, partial(among, s))),
        of_its_pairs.for_all(mu),
        axiom("matchings"),
    )


_BEATS = {f: _beats_any_pairs(f) for f in _PROPOSERS}


def beats(
    name: str,
    f: Mechanism,
    market: Market,
    pair: Pairing,
    given: Formula,
    is_it_stable: Proof,
    by: Callable[..., Proof],
) -> Proof:
    """Compares the outcome of DA or IPDA with some pairs. `is_it_stable` shows that, `given` this, they are stable.

    The result is about one pair, of the variables x and y.
    """
    side = "applicant" if f is da else "institution"
    return by(
        name,
        f"So {_NAMES[f]} places the same agents as our matching, and is no worse for any {side}.",
        implies(given, _beats(f, market, pair)),
        is_it_stable,
        _BEATS[f].at(m=market, s=pairs_where(pair)),
    )


@definition
def is_open(m: Market, i: Applicant, h: Institution) -> Formula:
    """h would take i, after institution-proposing DA in which she lists nothing."""
    return lists(m, h, i) & ~has_better(m, partial(matched, ipda(reporting(m, i, NOTHING))), h, i)


SAME_BUT_HERS = step(
    "lists-nothing",
    "Where i lists nothing, all other lists are as they were.",
    ~some(lists(EMPTY, i, g) for g in Institution)
    & every(same(a, i) | same(list_of(EMPTY, a), list_of(m, a)) for a in Applicant)
    & every(same(list_of(EMPTY, g), list_of(m, g)) for g in Institution),
    REPORT.at(r=NOTHING),
    SHORT,
)
MENU = hiding("on_menu", "institution_optimal_without")(
    "menu-is-open",
    "By thrm:phpm-correctness, i's menu is the institutions that are open to her: they would take her after IPDA in "
    "which she lists nothing.",
    same(on_menu(da, m, i, h), is_open(m, i, h)),
    DA_MENU.at(mu=ipda(EMPTY)),
    IS_STABLE[ipda].at(m=EMPTY),
    SAME_BUT_HERS,
)
