"""Deferred acceptance ends in the proposing side's optimal stable matching, in any order of proposals (def:DA).

This is Gale and Shapley's argument, for choice functions, and it is written once for both sides. By substitutability, a
rejected proposal stays rejected. By induction, no proposer is ever rejected by a stable partner, since whoever
displaced her would block that stable matching. Nobody proposes twice to the same agent, so the run ends.

At the end, each proposer has been rejected by all whom she prefers to her match. So no pair blocks, and no stable
matching gives her anything better. Only one stable matching is optimal, so the order of proposals does not matter.
It does not even change which proposals are made, since no run can get ahead of one that has stopped.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...spec.choice import takes
from ...spec.definitions import optimal, proposes, stable, tempts
from ...spec.logic.connectives import definition, every, implies, named, same
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Mechanism,
    Offers,
    among,
    da,
    ipda,
    matched,
    others,
    pairs_of,
    within,
)
from ..kernel.inference import Proof, axiom, induction, termination
from ..kernel.processes import APDA, IPDA, Process, held, unrejected
from ..variables import h, i, m, mu, nu, s, t
from .choice_functions import BY_CHOICE, FEWER, HARDER, alike, any_rule, by_choice, given, union
from .rules import with_seats

u = variable(Offers, "u")
_PROPOSALS = axiom("proposals")
_in_outline = any_rule("well_behaved", "takes", "stable", "tempts", "held")  # For steps that only combine lemmas.


@definition
def still_wanted(m: Market, s: Offers, side: type[Agent]) -> Formula:
    """Each proposer would still choose everyone she has proposed to, from among those who have not rejected her."""
    left = unrejected(m, s, side)
    return every(implies(among(s, x, y), takes(m, x, y, left)) for x in side for y in others(x))


@definition
def spares(m: Market, s: Offers, nu: Matching, side: type[Agent]) -> Formula:
    """If nu is stable, nobody has been rejected by her partner in it."""
    return implies(stable(m, nu), within(pairs_of(nu), unrejected(m, s, side)))


def in_every_run(
    run: Process[Offers], name: str, says: str, holds: Callable[[Offers], Formula], *facts: Proof
) -> Proof:
    return induction(name, says, run, holds, s, t, *facts, start=_PROPOSALS, encoding=BY_CHOICE)


def _invariants(name: str, run: Process[Offers], side: type[Agent], other: type[Agent]) -> Proof:
    by_induction = partial(in_every_run, run)
    before, after = unrejected(m, s, side), unrejected(m, t, side)
    fewer_left = by_choice(
        f"{name}-rejections-stand",
        "A proposal that was rejected stays rejected.",
        given(implies(run.step(s, t), within(after, before))),
        FEWER[other],
        _PROPOSALS,
    )
    wanted = by_induction(
        f"{name}-still-wanted",
        "So each proposer would still choose everyone she has proposed to, from those who have not rejected her.",
        lambda s: given(still_wanted(m, s, side)),
        fewer_left,
        FEWER[side].at(s=after, t=before),
        _PROPOSALS,
    )
    welcome = every(implies(among(t, x, y), takes(m, x, y, nu)) for x in side for y in other)
    prefers_them = by_choice(
        f"{name}-would-block",
        "While nobody has been rejected by a partner in nu, each proposes only to those whom she would take at nu.",
        given(implies(run.reaches(s) & run.step(s, t) & within(pairs_of(nu), before), welcome)),
        wanted,
        FEWER[side].at(s=pairs_of(nu), t=before),
        _PROPOSALS,
    )
    both = union(t, pairs_of(nu))
    no_displacing = by_choice(
        f"{name}-no-displacing",
        "If nu is stable, such proposals displace none of its pairs, since the proposer would block nu.",
        given(implies(stable(m, nu) & welcome, within(pairs_of(nu), after))),
        alike(other, pairs_of(nu), both),
        FEWER[other].at(s=t, t=both),
    )
    return wanted & by_induction(
        f"{name}-spares",
        "So nobody is ever rejected by a stable partner.",
        lambda s: given(spares(m, s, nu, side)),
        prefers_them,
        no_displacing,
    )


def _same_proposals(name: str, run: Process[Offers], side: type[Agent], other: type[Agent]) -> Proof:
    """If the runs that end at s and at u have both stopped, they have made the same proposals."""
    no_further = by_choice(
        f"{name}-no-further",
        "A run that has made only proposals of a stopped run can next make only another of them.",
        given(implies(run.stops(u) & within(s, u) & run.step(s, t), within(t, u))),
        FEWER[other].at(t=u),
        FEWER[side].at(s=unrejected(m, u, side), t=unrejected(m, s, side)),
        _PROPOSALS,
    )
    says = "So no run makes a proposal that a stopped run has not made."
    behind = in_every_run(run, f"{name}-behind", says, lambda s: given(implies(run.stops(u), within(s, u))), no_further)
    return behind & behind.at(s=u, u=s)


class Correctness(NamedTuple):
    """The theorems about DA from one side. All but `ends` and `grows` have the hypothesis `well_behaved(m)`."""

    side: type[Agent]  # The side that proposes.
    run: Process[Offers]
    outcome: Matching
    invariants: Proof  # Every state that a run reaches is `still_wanted`, and `spares` nu.
    stable: Proof  # The outcome is stable.
    best: Proof  # No proposer prefers the stable matching nu.
    optimal: Proof  # Both of those, for every nu.
    any_order: Proof  # A matching in which a run ends is this outcome.
    every_run: Proof  # Every run that stops holds this outcome, and has made the same proposals.
    asks: Proof  # x proposes to y exactly when x would take y, given the outcome.
    ends: Proof  # The process stops.
    grows: Proof  # Each step adds a proposal, so no run is endless.


def _correctness(name: str, f: Mechanism, run: Process[Offers], side: type[Agent], other: type[Agent]) -> Correctness:
    x, y = variable(side, "x"), variable(other, "y")
    invariants, left = _invariants(name, run, side, other), unrejected(m, s, side)
    says = "Nobody proposes twice to the same agent, so the proposals come to an end."
    ends = termination(f"{name}-ends", says, run, among, s, t, _PROPOSALS, encoding=BY_CHOICE)

    result = run.stops(s) & held(m, s, mu, side)
    exhausted = every(same(among(s, z, w), takes(m, z, w, left)) for z in side for w in other)
    finished = by_choice(
        f"{name}-finished",
        "At the end, each has proposed to exactly those whom she would choose, given who has not rejected her.",
        given(implies(run.stops(s), exhausted)),
        invariants,
    )
    tried = every(same(among(s, z, w), takes(m, z, w, mu)) for z in side for w in other)
    has_tried = by_choice(
        f"{name}-tried",
        "Those are her match, and all whom she prefers.",
        given(implies(held(m, s, mu, side) & exhausted, tried)),
        alike(side, pairs_of(mu), left),
    )
    any_stable = by_choice(
        f"{name}-no-blocking",
        "Everyone whom she prefers has rejected her, and still would, so no pair blocks.",
        given(implies(held(m, s, mu, side) & tried, stable(m, mu))),
        alike(other, pairs_of(mu), s),
    )
    any_best = by_choice(
        f"{name}-no-rival",
        "No stable partner has rejected her, so she prefers none of them to her match.",
        implies(held(m, s, mu, side) & tried & spares(m, s, nu, side) & stable(m, nu), ~tempts(m, mu, nu, side)),
    )
    any_run = _in_outline(
        f"{name}-any-run",
        "So every run ends in a stable matching, and no proposer prefers another stable matching.",
        given(implies(result, tried & stable(m, mu) & implies(stable(m, nu), ~tempts(m, mu, nu, side)))),
        finished,
        has_tried,
        any_stable,
        any_best,
        invariants,
    )
    equally_good = stable(m, mu) & stable(m, nu) & ~tempts(m, mu, nu, side) & ~tempts(m, nu, mu, side)
    unique = by_choice(
        f"{name}-unique",
        "If no proposer prefers either of two stable matchings to the other, they are the same.",
        given(implies(equally_good, same(matched(mu, x, y), matched(nu, x, y)))),
        HARDER[side] & HARDER[side].at(mu=nu, nu=mu),
    )

    this_run = any_run.at(s=run.end(), mu=f(m)) & ends & axiom("any-rule-outcomes")
    is_stable = _in_outline(f"{name}-is-stable", "So the outcome is stable.", given(stable(m, f(m))), this_run)
    best = _in_outline(
        f"{name}-best",
        "No stable matching is better for any proposer.",
        given(implies(stable(m, nu), ~tempts(m, f(m), nu, side))),
        this_run,
    )
    says = "So it is the optimal stable matching."
    is_optimal = _in_outline(f"{name}-is-optimal", says, given(optimal(m, f(m), side)), is_stable, best.for_all(nu))
    any_order = _in_outline(
        f"{name}-any-order",
        "Every order of proposals ends in the optimal stable matching, and so in the same one.",
        given(implies(result, same(matched(mu, x, y), matched(f(m), x, y)))),
        (any_run & unique).at(nu=f(m)),
        is_stable,
        best.at(nu=mu),
    )
    asks = _in_outline(
        f"{name}-asks",
        "In the whole run, each proposes to exactly her match and those whom she prefers.",
        given(same(among(run.end(), x, y), takes(m, x, y, f(m)))),
        this_run,
    )
    as_proposed = every(same(among(s, z, w), takes(m, z, w, f(m))) for z in side for w in other)
    every_run = by_choice(
        f"{name}-every-run",
        "So every run that stops has made those same proposals, and holds the same matching.",
        given(implies(run.stops(s), held(m, s, f(m), side) & as_proposed)),
        _same_proposals(name, run, side, other).at(u=run.end()),
        FEWER[other].at(t=run.end()) & FEWER[other].at(s=run.end(), t=s),
        asks.for_all(x, y),
        ends & axiom("any-rule-outcomes"),
    )
    says = "Each step makes a new proposal, and there are only finitely many to make."
    is_step = named(f"{run.name}.step", run.step(s, t), s, t, m)
    grows = by_choice(f"{name}-grows", says, implies(is_step, within(s, t) & ~within(t, s)), _PROPOSALS)
    return Correctness(
        side, run, f(m), invariants, is_stable, best, is_optimal, any_order, every_run, asks, ends, grows
    )


OF_DA = _correctness("da", da, APDA, Applicant, Institution)
OF_IPDA = _correctness("ipda", ipda, IPDA, Institution, Applicant)
ANY_RULE_OPTIMAL = any_rule("well_behaved", "optimal")(
    "both-optimal",
    "So DA from either side gives that side's optimal stable matching.",
    given(optimal(m, da(m), Applicant) & optimal(m, ipda(m), Institution)),
    OF_DA.optimal,
    OF_IPDA.optimal,
)


def _ends_in_the_optimum(name: str, theorems: Correctness) -> Proof:
    """Whatever the order of proposals, the run ends, and it ends in the outcome."""
    side, run = theorems.side, theorems.run
    goal = given(implies(run.stops(s), held(m, s, theorems.outcome, side)))
    holds = _in_outline(f"{name}-holds", "So every run that stops holds that matching.", goal, theorems.every_run)
    in_any_order = with_seats(f"{name}-in-any-order", theorems.any_order)
    matching = with_seats(f"{name}-best", theorems.optimal) & with_seats(f"{name}-in-every-run", holds) & in_any_order
    return theorems.grows & theorems.ends & matching


def _proposals(name: str, theorems: Correctness, x: Agent, y: Agent) -> Proof:
    def are_made(made: Offers) -> Formula:
        return same(among(made, x, y), proposes(m, x, y))

    run = theorems.run
    goal = given(are_made(run.end()) & implies(run.stops(s), are_made(s)))
    says = "So those are the proposals, in any order."
    every_run = theorems.every_run & theorems.every_run.at(s=run.end())
    return with_seats(
        f"{name}-proposals", any_rule("well_behaved", "held")(f"{name}-proposed", says, goal, every_run, theorems.ends)
    )


DA_OPTIMAL = _ends_in_the_optimum("da", OF_DA) & _ends_in_the_optimum("ipda", OF_IPDA)
PROPOSALS = _proposals("da", OF_DA, i, h) & _proposals("ipda", OF_IPDA, h, i)
