"""The best stable matching for a side has no rotation. This is the converse of `rotations.py`, and uses its words.

A bounded check reads `da(m)` as a stable matching with no rotation. Without this theorem, a market might have none, and
would go unchecked.

Say that the applicants are the side in question, and that a stable matching mu has a rotation. Call a pair *protected*
if it is in mu, or joins an institution of the rotation to its best admirer. By induction, DA rejects no protected pair.
For while none is rejected, nobody proposes below her protected pairs. So those who propose to an institution of the
rotation, and beat its best admirer, are its partners in mu. And one of those partners stays away: the one who would
drop it for the institution before it. That leaves a seat for the admirer.

So DA gives each admirer the institution that she wants, and mu is not optimal. The proof serves both sides, with any
numbers of seats.
"""

from functools import partial

from ...spec.certificates import best_admirer, leads_to, rotation_free, would_drop
from ...spec.choice import takes
from ...spec.definitions import optimal, stable, tempts, wants
from ...spec.logic.connectives import every, implies, some
from ...spec.logic.terms import Formula, Set, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Offers,
    among,
    has,
    list_of,
    lists,
    matched,
    others,
    pairs_of,
    pairs_where,
    prefers,
    within,
)
from ..kernel.inference import Proof, axiom, principle, runs
from ..kernel.processes import held, unrejected
from ..variables import m, mu, s, t
from .choice_functions import FEWER, HARDER, any_rule, given
from .da_optimal import OF_DA, OF_IPDA, Correctness, in_every_run
from .finite import STRICT, is_last, last, no_more, one_more
from .rules import SEATS_BEHAVE, ahead, by_seats, takes_listed

c, u = variable(Set, "c"), variable(Offers, "u")  # The members of a rotation, and any offers.
_by_choice = any_rule("well_behaved", "takes", "would_drop")
_in_outline = any_rule("well_behaved", "takes", "would_drop", "best_admirer", "stable")


def _stays_away(x: Agent, y: Agent, z: Agent) -> Proof:
    """x would drop y for z. So x does not take y while z and its partners are on offer."""

    def no_worse(v: Agent) -> Formula:
        return matched(mu, x, v) & ~prefers(m, x, y, v)

    side = others(x)
    is_listed = every(implies(matched(mu, x, v), lists(m, x, v)) for v in side)
    swaps = is_listed & would_drop(m, mu, x, y) & wants(m, mu, x, z)
    prefers_it = by_seats(
        "prefers-it",
        "A full agent that wants someone prefers that one to its worst partner.",
        implies(swaps, prefers(m, x, z, y)),
        no_more(no_worse, ahead(pairs_of(mu), x, z), side),
        STRICT,
    )
    return by_seats(
        "stays-away",
        "Offered that one and its other partners, it has no seat for the worst.",
        implies(swaps & within(pairs_of(mu), u) & among(u, x, z), ~takes(m, x, y, u)),
        prefers_it,
        one_more(no_worse, ahead(pairs_of(mu), x, y), y),
        no_more(ahead(pairs_of(mu), x, y), ahead(u, x, y), side),
        STRICT,
    )


def _has_a_seat(y: Agent, x: Agent, w: Agent) -> Proof:
    """y takes x, if only its partners are ahead of x in t, and its partner w is not on offer."""
    side, in_mu = others(y), partial(matched, mu, y)
    worst = variable(side, "v")
    only_partners = every(implies(ahead(t, y, x)(v), in_mu(v)) for v in side)
    one_is_missing = lists(m, y, x) & only_partners & in_mu(w) & ~among(t, y, w)
    are_taken = every(implies(in_mu(v), takes(m, y, v, mu) & lists(m, y, v)) for v in side)
    given_the_worst = by_seats(
        "has-a-seat",
        "An agent's partners fit in its seats. So if one is missing, and only they are ahead of x, it takes x.",
        implies(one_is_missing & are_taken & is_last(list_of(m, y), worst, in_mu), takes(m, y, x, t)),
        no_more(ahead(t, y, x), in_mu, side),
        one_more(in_mu, ahead(pairs_of(mu), y, worst), worst),
        STRICT,
    )
    return _by_choice(
        "has-a-seat-if-stable",
        "That holds at any stable matching.",
        implies(stable(m, mu) & one_is_missing, takes(m, y, x, t)),
        given_the_worst.for_all(worst),
        last(list_of(m, y), side, in_mu),
        takes_listed(mu, y, worst).for_all(worst),
    )


def _no_rotation(name: str, theorems: Correctness) -> Proof:
    side, run = theorems.side, theorems.run
    x, w = variable(side, "x"), variable(side, "w")
    other = others(x)
    y, z = variable(other, "y"), variable(other, "z")

    def is_protected(p: Agent, q: Agent) -> Formula:
        return matched(mu, p, q) | (has(c, q) & best_admirer(m, mu, q, p))

    protected = pairs_where(lambda a, g: is_protected(a, g) if side is Applicant else is_protected(g, a))
    is_reached = every(implies(has(c, q), some(has(c, p) & leads_to(m, mu, p, q) for p in other)) for q in other)
    is_rotation = stable(m, mu) & is_reached
    welcome = every(implies(among(t, p, q), takes(m, p, q, protected)) for p in side for q in other)
    no_lower = _in_outline(
        f"{name}-no-lower",
        "While no protected pair is rejected, each proposes only to those whom she would take beside those pairs.",
        given(implies(run.reaches(s) & run.step(s, t) & within(protected, unrejected(m, s, side)), welcome)),
        theorems.invariants,
        FEWER[side].at(s=protected, t=unrejected(m, s, side)),
        axiom("proposals"),
    )
    proposals_at_mu = every(implies(among(t, p, q), takes(m, p, q, mu)) for p in side for q in other)
    none_below = _in_outline(
        f"{name}-none-below",
        "So nobody proposes below her partners in mu.",
        given(implies(welcome, proposals_at_mu)),
        FEWER[side].at(s=pairs_of(mu), t=protected),
    )
    absent = _by_choice(
        f"{name}-absent",
        "The best admirer of an agent of the rotation does not propose to the partner whom she would drop for it.",
        implies(
            stable(m, mu) & welcome & has(c, z) & best_admirer(m, mu, z, w) & would_drop(m, mu, w, y), ~among(t, w, y)
        ),
        _stays_away(w, y, z).at(u=protected),
        takes_listed(mu, w, y).for_all(y),
    )
    drops_a_partner = any_rule()(
        "drops-a-partner", "An agent drops only a partner.", implies(would_drop(m, mu, w, y), matched(mu, w, y))
    )
    seated = _by_choice(
        f"{name}-seated",
        "So each agent of the rotation has a seat for its best admirer.",
        given(implies(is_rotation & welcome & has(c, y) & best_admirer(m, mu, y, x), takes(m, y, x, t))),
        (absent.for_all(z) & drops_a_partner & _has_a_seat(y, x, w)).for_all(w),
        none_below,
    )
    spared = in_every_run(
        run,
        f"{name}-protected",
        "So no protected pair is ever rejected, as no pair of a stable matching is.",
        lambda s: given(implies(is_rotation, within(protected, unrejected(m, s, side)))),
        no_lower,
        seated.for_all(x, y),
        (theorems.invariants.at(s=t) & runs(run, s, t)).at(nu=mu),
    )
    outcome, end = theorems.outcome, run.end()
    admired = has(c, y) & best_admirer(m, mu, y, x)
    wins = _by_choice(
        f"{name}-admirer-wins",
        "If mu is as good as DA's outcome, each best admirer proposes in DA, and so gets the partner that she wants.",
        given(implies(is_rotation & admired & ~tempts(m, mu, outcome, side), ~held(m, end, outcome, side))),
        spared.at(s=end) & theorems.ends,
        theorems.asks,
        HARDER[side].at(nu=outcome),
    )
    return any_rule("well_behaved", "takes", "would_drop", "best_admirer", "stable", "tempts", "held")(
        f"{name}-no-rotation",
        "So a stable matching with a rotation is not optimal.",
        implies(optimal(m, mu, side), rotation_free(m, mu, side)),
        wins.for_all(c, x, y),
        principle("cycle-members", other, partial(leads_to, m, mu)),
        theorems.stable & axiom("any-rule-outcomes"),
        SEATS_BEHAVE,
    )


OPTIMAL_NO_ROTATION = _no_rotation("applicants", OF_DA) & _no_rotation("institutions", OF_IPDA)
