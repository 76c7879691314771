"""Deferred acceptance ends in the stable matching that is best for the proposers (def:DA)."""

from typing import NamedTuple

from ...spec.definitions import optimal, stable, tempts, wants
from ...spec.logic import every, implies, named, same
from ...spec.terms import Formula, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Mechanism,
    da,
    ipda,
    list_of,
    lists,
    matched,
    others,
    placed,
    prefers,
    room,
)
from .kernel import Proof, axiom, induction, least, pigeonhole, step, termination
from .menus import STRICT
from .processes import APDA, IPDA, Process, Proposals, Relation, cycles, held, holds, proposed

m, i, h = variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h")
s, t, mu, nu = (variable(Proposals, "s"), variable(Proposals, "t"), variable(Matching, "mu"), variable(Matching, "nu"))


def in_order(asked: Relation, side: type[Agent]) -> Formula:
    """Each goes down her list, and moves on only while she has a seat free."""

    def may_have_tried(x: Agent, y: Agent) -> Formula:
        earlier = every(implies(prefers(m, x, z, y), asked(x, z)) for z in type(y))
        return lists(m, x, y) & earlier & room(m, x, (prefers(m, x, z, y) & holds(asked, z, x) for z in type(y)))

    return every(implies(asked(x, y), may_have_tried(x, y)) for x in side for y in others(x))


def unrejected(asked: Relation, side: type[Agent]) -> Formula:
    """Nobody has been rejected by her partner in the stable matching nu."""
    kept = every(implies(matched(nu, x, y) & asked(x, y), holds(asked, y, x)) for x in side for y in others(x))
    return implies(stable(m, nu), kept)


class Correctness(NamedTuple):
    stable: Proof
    best: Proof
    unique: Proof
    optimal: Proof
    asks: Proof


def _correctness(
    name: str, f: Mechanism, run: Process[Proposals], side: type[Agent], other: type[Agent]
) -> Correctness:
    x, y, asked, sets = variable(side, "x"), variable(other, "y"), proposed(s), axiom("proposals")
    best_offer = least(list_of(m, y), side, lambda z: asked(z, y)).for_all(y)
    next_choice = least(list_of(m, x), other, lambda z: ~asked(x, z)).for_all(x)

    says = "Nobody proposes twice to the same agent, so the proposals come to an end."
    ends = termination(f"{name}-ends", says, run, lambda s, a, g: proposed(s)(a, g), s, t, sets)
    says = "Each proposer goes down her list, and moves on only when she is rejected."
    ordered = induction(
        f"{name}-in-order", says, run, lambda s: in_order(proposed(s), side), s, t, sets, STRICT, start=sets
    )
    says = "Nobody is rejected by a stable partner: whoever displaced her would block that stable matching."
    kept = induction(
        f"{name}-unrejected",
        says,
        run,
        lambda s: unrejected(proposed(s), side),
        s,
        t,
        ordered,
        sets,
        STRICT,
        start=sets,
    )

    # Small hypotheses keep each query easy: `final` is all that matters about a run that has stopped.
    tried = every(same(asked(z, w), matched(mu, z, w) | wants(m, mu, z, w)) for z in side for w in other)
    result, final = (
        run.stops(s) & named("held", held(asked, mu, side), m, s, mu, side),
        run.reaches(s) & held(asked, mu, side) & tried,
    )
    finished = step(
        f"{name}-finished",
        "At the end, each has proposed to her match and to everyone whom she prefers.",
        implies(result, final),
        ordered,
        next_choice,
        STRICT,
    )
    any_stable = step(
        f"{name}-no-blocking",
        "Everyone whom she prefers has rejected her for someone better, so no pair blocks.",
        implies(final, stable(m, mu)),
        ordered,
        best_offer,
        STRICT,
    )
    any_best = step(
        f"{name}-no-rival",
        "No stable partner has rejected her, so she prefers none of them to her match.",
        implies(final & stable(m, nu), ~tempts(m, mu, nu, side)),
        ordered,
        kept,
        STRICT,
    )
    possible = stable(m, mu) & stable(m, nu)
    contained = step(
        f"{name}-unique",
        "Two stable matchings that the proposers like equally are the same.",
        implies(possible & ~tempts(m, mu, nu, side) & ~tempts(m, nu, mu, side) & matched(mu, x, y), matched(nu, x, y)),
        STRICT,
    )
    unique = contained & contained.at(mu=nu, nu=mu)

    any_run = finished & any_stable & any_best
    this_run = any_run.at(s=run.end(), mu=f(m)) & ends & axiom(f"{name}-outcome")
    is_stable = step(f"{name}-stable", "So the outcome is stable.", stable(m, f(m)), this_run)
    best = step(
        f"{name}-best",
        "No stable matching is better for any proposer.",
        implies(stable(m, nu), ~tempts(m, f(m), nu, side)),
        this_run,
    )
    is_optimal = step(
        f"{name}-is-optimal",
        "So it is the optimal stable matching.",
        optimal(m, f(m), side),
        is_stable,
        best.for_all(nu),
    )
    any_order = step(
        f"{name}-any-order",
        "Every order of proposals ends in the optimal stable matching, and so in the same one.",
        implies(result, same(matched(mu, x, y), matched(f(m), x, y))),
        (any_run & unique).at(nu=f(m)),
        is_stable,
        best.at(nu=mu),
    )
    asks = step(
        f"{name}-asks",
        "In the whole run, each proposes to exactly her match and those whom she prefers.",
        same(proposed(run.end())(x, y), matched(f(m), x, y) | wants(m, f(m), x, y)),
        this_run,
    )
    return Correctness(is_stable, best, unique, is_optimal & any_order, asks)


OF_DA = _correctness("da", da, APDA, Applicant, Institution)
OF_IPDA = _correctness("ipda", ipda, IPDA, Institution, Applicant)
DA_OPTIMAL = OF_DA.optimal & OF_IPDA.optimal


def _rural_hospitals() -> Proof:
    def like_nu(mu: Matching) -> Formula:
        return same(placed(mu, i), placed(nu, i)) & same(placed(mu, h), placed(nu, h))

    def zigzag(x: Agent, y: Agent) -> Formula:
        return matched(da(m) if isinstance(x, Applicant) else nu, x, y)

    closed = step(
        "zigzag",
        "Go from an applicant to her DA match, then to its match in another stable matching: this never stops.",
        implies(stable(m, nu), cycles(zigzag)),
        OF_DA.stable,
        OF_DA.best,
        STRICT,
    )
    like_da = step(
        "like-da",
        "So these paths are cycles, and the two matchings place the same agents.",
        implies(cycles(zigzag), like_nu(da(m))),
        pigeonhole(zigzag),
    )
    return step(
        "rural-hospitals",
        "Any two stable matchings place the same agents, since each places those that DA does.",
        implies(stable(m, mu) & stable(m, nu), like_nu(mu)),
        closed & like_da,
        (closed & like_da).at(nu=mu),
    )


RURAL_HOSPITALS = _rural_hospitals()
