"""Decides whether a built-in mechanism is the only one with the properties.

It tries three things in turn. If two built-in mechanisms have the properties and ever differ, there is more than one.
If Z3 shows that each market's matching is forced, there is only one. Otherwise it solves the small sizes in full, and
asks for a way to pick that differs from the mechanism somewhere.
"""

from collections.abc import Sequence
from functools import reduce
from math import inf

from ...harness.result import Size
from ...impls.world import world_of_algorithms
from ...oracles.solving.limits import OutOfWork, SolverBudget
from ...spec.deviations import LEAVING, edited, m
from ...spec.logic.connectives import for_all, implies, same
from ...spec.logic.terms import Formula, Term, substitute
from ...spec.mechanism_properties import MechanismProperty, after, before
from ...spec.vocabulary import Market, Matching, mechanism
from ..bounded.assumptions import meets, sizes
from ..bounded.sweep import Statement, sweep
from ..built_in_mechanisms import LARGEST
from ..claim import ClaimRun
from .clashes import PickingProblem, clashes
from .market_sets import FEW_MARKETS, closed_sets, count_markets
from .question import Question


def _closed(prop: MechanismProperty) -> Formula:
    """The property's formula, for all values of its variables other than the markets, matchings and edit."""
    return for_all(prop.formula, *(v for v in prop.formula.free if v not in set(prop.given)))


def _allows(question: Question, market: Market, matching: Matching) -> Formula:
    """Says that the matching has all the properties which need no edit."""
    values: dict[Term, Term] = {m: market, before: matching}
    return reduce(Formula.__and__, (substitute(_closed(prop), values) for prop in question.on_one_market))


def _within(question: Question, market: Market, formula: Formula) -> Formula:
    """Says that the formula holds if the market meets the assumptions."""
    given = meets(question.space, market)
    return formula if given is None else implies(given, formula)


def _is_forced(question: Question, name: str) -> Formula:
    """Says that the named mechanism's matching is the only possible pick on the market.

    Any other matching is either not allowed, or clashes with everything that some edited market allows.
    """
    survives = _allows(question, m, before)
    for prop in question.properties:
        edit = prop.edit
        if edit and edit.condition is None and edit is not LEAVING:
            goes_with = _allows(question, edit.result, after) & substitute(_closed(prop), {edited: edit.result})
            survives &= for_all(_within(question, edit.result, ~for_all(~goes_with, after)), *edit.variables)
    return _within(question, m, implies(survives, same(before, mechanism(name)(m))))


def _holds(run: ClaimRun, formula: Formula, within: Sequence[Size], effort: SolverBudget) -> bool:
    swept = sweep(run, [Statement(formula, shrinks=False)], within, effort)
    if swept.why:
        raise swept.why
    return not swept.refuted


def _has_a_rival(question: Question, name: str, within: Sequence[Size], runs: float, effort: SolverBudget) -> bool:
    """Whether there is a way to pick, with no clash, that differs from the named mechanism on some market."""
    for closed_set in (it for size in within for it in closed_sets(question, size)):
        markets = closed_set.markets(question, effort)
        runs -= len(markets)
        if runs < 0:
            raise OutOfWork("--runs was reached")
        found = clashes(question, markets, effort)
        own = [world_of_algorithms(sides := market.sides())[name](sides) for market in found.markets]
        problem = PickingProblem(found, effort)
        rivals = ((at, j) for at, allowed in enumerate(found.allowed) for j, mu in enumerate(allowed) if mu != own[at])
        problem.require_one_of(rivals)
        if problem.core(range(len(own))) is None:
            return True
    return False


def is_the_only_one(run: ClaimRun, question: Question, names: Sequence[str]) -> bool | None:
    """Whether only one mechanism has the properties. `names` are the built-in ones that have them.

    It returns None if these methods cannot settle it, and raises NoConclusion if a limit stops them.
    """
    within, space = sizes(question.space, LARGEST), question.space
    first, effort = mechanism(names[0])(m), run.settings.solving.effort()
    for other in names[1:]:
        if not _holds(run, _within(question, m, same(first, mechanism(other)(m))), within, effort):
            return False
    covers_all = max(space.limit) <= LARGEST  # Z3 can reach every size that was asked for.
    if covers_all and _holds(run, _is_forced(question, names[0]), within, effort):
        return True
    if "applicants" in question.touches:  # A rival on small markets might then not extend to the larger ones.
        return None
    few = [size for size in within if max(size) <= 3 and count_markets(question, size) <= FEW_MARKETS]
    if _has_a_rival(question, names[0], few, run.settings.runs or inf, effort):
        return False
    return True if covers_all and few == within else None
