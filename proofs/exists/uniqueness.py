"""Whether a built-in mechanism is the only one with the properties."""

from collections.abc import Sequence
from functools import reduce
from math import inf

from ...harness.result import Size
from ...impls.world import implemented
from ...oracles.solving.limits import OutOfWork, SolverBudget
from ...spec.deviations import LEAVING, edited, m
from ...spec.logic.connectives import for_all, implies, same
from ...spec.logic.terms import Formula, Term, substitute
from ...spec.mechanism_properties import MechanismProperty, after, before
from ...spec.vocabulary import Market, Matching, mechanism
from ..bounded.assumptions import meets, sizes
from ..bounded.sweep import Statement, sweep
from ..built_in_mechanisms import LARGEST
from ..claim import Run
from .clashes import Choosing, clashes
from .market_sets import how_many, parts
from .question import Question

_FEW_MARKETS = 5000


def _closed(demand: MechanismProperty) -> Formula:
    return for_all(demand.formula, *(v for v in demand.formula.free if v not in set(demand.given)))


def _allows(question: Question, market: Market, matching: Matching) -> Formula:
    values: dict[Term, Term] = {m: market, before: matching}
    return reduce(Formula.__and__, (substitute(_closed(demand), values) for demand in question.on_one_market))


def _within(question: Question, market: Market, formula: Formula) -> Formula:
    given = meets(question.space, market)
    return formula if given is None else implies(given, formula)


def _is_forced(question: Question, name: str) -> Formula:
    """Any other matching than the mechanism's is not allowed, or clashes with all that some edited market allows."""
    survives = _allows(question, m, before)
    for demand in question.demands:
        edit = demand.edit
        if edit and edit.condition is None and edit is not LEAVING:
            goes_with = _allows(question, edit.result, after) & substitute(_closed(demand), {edited: edit.result})
            survives &= for_all(_within(question, edit.result, ~for_all(~goes_with, after)), *edit.variables)
    return _within(question, m, implies(survives, same(before, mechanism(name)(m))))


def _holds(run: Run, formula: Formula, within: Sequence[Size], effort: SolverBudget) -> bool:
    swept = sweep(run, [Statement(formula, shrinks=False)], within, effort)
    if swept.why:
        raise swept.why
    return not swept.refuted


def _has_a_rival(question: Question, name: str, within: Sequence[Size], runs: float, effort: SolverBudget) -> bool:
    for part in (part for size in within for part in parts(question, size)):
        profiles = part.profiles(question, effort)
        runs -= len(profiles)
        if runs < 0:
            raise OutOfWork("--runs was reached")
        found = clashes(question, profiles, effort)
        own = [implemented(sides := profile.sides())[name](sides) for profile in found.profiles]
        choosing = Choosing(found, effort)
        rivals = (
            (at, j) for at, matchings in enumerate(found.allowed) for j, mu in enumerate(matchings) if mu != own[at]
        )
        choosing.require_one_of(rivals)
        if choosing.core(range(len(own))) is None:
            return True
    return False


def is_the_only_one(run: Run, question: Question, names: Sequence[str]) -> bool | None:
    """`names` are the built-in mechanisms that have the properties.

    None where these methods cannot settle it. Where a limit ends them, it raises NoConclusion.
    """
    within, space = sizes(question.space, LARGEST), question.space
    first, effort = mechanism(names[0])(m), run.settings.solving.effort()
    for other in names[1:]:
        if not _holds(run, _within(question, m, same(first, mechanism(other)(m))), within, effort):
            return False
    is_all = max(space.limit) <= LARGEST
    if is_all and _holds(run, _is_forced(question, names[0]), within, effort):
        return True
    if "applicants" in question.touches:  # A rival on small markets might then not extend to the larger ones.
        return None
    few = [size for size in within if max(size) <= 3 and how_many(question, size) <= _FEW_MARKETS]
    if _has_a_rival(question, names[0], few, run.settings.runs or inf, effort):
        return False
    return True if is_all and few == within else None
