"""Chooses the narrator for a mechanism or an implementation, and records its run on one market."""

from collections.abc import Callable, Set
from dataclasses import replace

from ...harness.targets.own_mechanism import OwnMechanism, asking
from ...harness.watchers.observation import observe_built_in
from ...impls import MECHANISMS, boston, sd
from ...impls.da import akl, apda, augmented, by_rule, ipda, menu, unroll, without_i
from ...impls.mechanism import Algorithm, Implementation, Mechanism
from ...impls.shared_steps import favourite
from ...impls.ttc import menu_in_outcome, traditional
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, as_json, sides_of
from ...spec.text.errors import BadInput, NoConclusion
from . import appendix, proposals, trading
from .reads import by_reads
from .recording import Recording, in_words, joined, say_choice

MOST_APPLICANTS = 30  # With more, nobody could follow the steps, and the market would not fit on a page.
Both = tuple[Set[str], Matching | None]
# The narrator of each function of `impls/`, by its form. A function that is not here is shown by its reads.
_OF_OUTCOMES: dict[object, Callable[[Recording, Sides], Matching]] = {
    apda.da: proposals.applicants_propose,
    ipda.ipda: proposals.institutions_propose,
    by_rule.ipda_by_rule: proposals.institutions_propose_by_rule,
    sd.sd: proposals.turns,
    boston.boston: proposals.immediate_acceptance,
    traditional.ttc: trading.cycles,
    akl.akl: appendix.improving,
}
_OF_MENUS: dict[object, Callable[[Recording, Sides, str], Set[str]]] = {
    menu.da_menu: proposals.da_menu,
    by_rule.menu_by_rule: proposals.da_menu_by_rule,
    without_i.without_i: proposals.pitfall,
    sd.sd_for: proposals.turns_before,
    augmented.augmented_menu: appendix.augmented_market,
}
_OF_MENUS_IN_OUTCOME: dict[object, Callable[[Recording, Sides, str, bool], Both]] = {
    menu_in_outcome.ttc_for: trading.hers_last,
    unroll.unroll: appendix.unrolling,
}
ForOne = Callable[[str, bool], Both]  # Records a run for one applicant. The flag says to go on to any matching.


def _require_small(market: Market) -> None:
    if not 0 < len(market.preferences) <= MOST_APPLICANTS:
        number = f"{len(market.preferences):,}"
        raise BadInput(f"--steps: shows a market of 1 to {MOST_APPLICANTS} applicants, and this one has {number}")


def _implementation(algorithm: Algorithm, sides: Sides, *, of_menus: bool) -> Implementation:
    """One that takes the market's rules as they are, since the steps on a market split into pools would mislead."""
    options = [algorithm] if isinstance(algorithm, Implementation) else algorithm.implementations
    if isinstance(algorithm, Mechanism):
        options = algorithm.menus_by if of_menus else [impl for impl in options if impl.outcome]
    why = "menus that are found by trying every report"
    for impl in options:
        if not (why := replace(impl, splits_pools=False).refusal(sides)):
            return impl
    raise BadInput(f"--steps: {algorithm.name} cannot be shown with {why}; --mechanism da can")


def _built_in(recording: Recording, impl: Implementation, sides: Sides) -> ForOne:
    def for_one(i: str, finishing: bool) -> Both:
        if narrator := _OF_MENUS_IN_OUTCOME.get(impl.menu_in_outcome):
            return narrator(recording, sides, i, finishing)
        if of_menu := _OF_MENUS.get(impl.menu_step or impl.menu_in_outcome):
            return of_menu(recording, sides, i), None
        seen = observe_built_in(impl, sides, i, "every read")
        by_reads(recording, sides, impl.name, i, seen, finishing)
        return seen.menu or set(), seen.matching

    return for_one


def _own(recording: Recording, mechanism: OwnMechanism) -> ForOne:
    def for_one(i: str, finishing: bool) -> Both:
        with asking(mechanism.name, mechanism.program, mechanism.market, "answer") as target:
            seen = target.observe(mechanism.market, i, "every read")
        by_reads(recording, sides_of(mechanism.market), mechanism.name, i, seen, finishing)
        return seen.menu or set(), seen.matching

    return for_one


def _whole(recording: Recording, for_one: ForOne, sides: Sides, first: str) -> Matching:
    """A description that gives only menus is run for each applicant in turn."""
    match: Matching = {}
    for i in dict.fromkeys([first, *sides.preferences.agents]):
        found, matching = for_one(i, True)
        if matching is not None:
            return matching
        match[i] = favourite(sides.preferences, i, found)
        say_choice(recording, i, match[i])
    match = {i: match[i] for i in sides.preferences.agents}
    drawn = match if recording.scenes[-1].sides is sides else None
    recording.say(f"Everyone has chosen from her own menu, so the matching is {in_words(match)}.", drawn)
    return match


def _recording(algorithm: Algorithm, market: Market) -> Recording:
    mechanism = MECHANISMS[algorithm.mechanism] if isinstance(algorithm, Implementation) else algorithm
    recording = Recording(is_strategyproof=mechanism.strategyproof)
    if {"lottery", "institution_order"} & as_json(market).keys():
        recording.preface = "Any ties in the lists have first been broken, by the order that the market gives."
    return recording


def _require_same(shown: object, computed: object) -> None:
    if shown != computed:
        raise NoConclusion("--steps: the run that was recorded ended differently from an ordinary run")


def steps_of_run(algorithm: Algorithm, market: Market, applicant: str | None) -> tuple[Matching, Recording]:
    _require_small(market)
    computed = algorithm.run(sides_of(market), applicant)
    recording, sides = _recording(algorithm, market), sides_of(market)
    first = applicant or sides.preferences.agents[0]
    if isinstance(algorithm, OwnMechanism):
        _require_same(_whole(recording, _own(recording, algorithm), sides, first), computed)
        return computed, recording
    impl = _implementation(algorithm, sides, of_menus=False)
    sides, splits = impl.adapted(sides)
    narrator = _OF_OUTCOMES.get(impl.outcome)
    match = (
        narrator(recording, sides) if narrator else _whole(recording, _built_in(recording, impl, sides), sides, first)
    )
    for split in splits:
        match = split.matching(match)
        recording.say(f"Each seat stood for its institution, so that is {in_words(match)}.")
    _require_same(match, computed)
    return computed, recording


def steps_of_menu(algorithm: Algorithm, market: Market, i: str) -> tuple[Set[str], Recording]:
    _require_small(market)
    computed = algorithm.menu(sides_of(market), i)
    recording, sides = _recording(algorithm, market), sides_of(market)
    if isinstance(algorithm, OwnMechanism):
        if not algorithm.program.takes_applicant:
            raise BadInput(f"--steps: {algorithm.name} takes no `applicant`, so it has no steps to a menu; use `run`")
        _require_same(_own(recording, algorithm)(i, False)[0], computed)
        return computed, recording
    impl = _implementation(algorithm, sides, of_menus=True)
    sides, splits = impl.adapted(sides)
    found, _ = _built_in(recording, impl, sides)(i, False)
    for split in splits:
        found = split.menu(found)
        listed = joined(h for h in market.priorities if h in found)
        recording.say(f"Each seat stood for its institution, so she can get: {listed}.")
    _require_same(found, computed)
    return computed, recording


def pitfall_beside(algorithm: Algorithm, market: Market, i: str, computed: Set[str]) -> list[str]:
    """For the page of DA's menu: the rejection cycle, if letting the applicants propose would give a wrong menu."""
    sides = sides_of(market)
    is_the_papers = isinstance(algorithm, Mechanism) and algorithm.by_rejections
    if not (is_the_papers or (isinstance(algorithm, Implementation) and algorithm.menu_step is menu.da_menu)):
        return []
    wrongly = [h for h in market.priorities if h in without_i.without_i(*sides, i) - set(computed)]
    cycles = ((h, without_i.in_words(without_i.rejection_chain(*sides, i, h))) for h in wrongly)
    return [
        f"{h} would seem to be on {i}'s menu, but her proposal sets off a rejection cycle: {it}." for h, it in cycles
    ]
