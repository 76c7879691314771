"""Checks that each built-in algorithm reads the lists as its class in the paper allows (fig:All-Delicate-DA-Algs).

The watchers are those that judge a user's description. A description is also pick-an-object if each agent of the
proposing side ends up matched to the entry last read from her list (def:pick-an-object).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...harness.markets.lazy import each
from ...harness.result import Failure
from ...harness.specs import descriptions
from ...harness.watchers.observation import Observation, observe_built_in
from ...harness.watchers.reads import APPLICANTS, INSTITUTIONS
from ...impls import IMPLEMENTATIONS
from ...impls.mechanism import Implementation
from ...spec.markets.market import Market, sides_of

# The side that proposes in each algorithm, according to the paper.
CLAIMED = {
    **dict.fromkeys(("da.traditional", "ttc.traditional", "sd.traditional", "boston.traditional"), APPLICANTS),
    **dict.fromkeys(("ttc.menu", "da.augmented", "da.remember-all"), APPLICANTS),
    **dict.fromkeys(("ipda.traditional", "da.menu", "da.akl", "da.unroll"), INSTITUTIONS),
}


@dataclass(frozen=True)
class InItsClass:
    """The test that each description reads the lists as its class allows, and that no menu step reads i's list."""

    classes: Sequence[tuple[Implementation, int]]

    def __call__(self, market: Market) -> Failure | None:
        sides = sides_of(market)
        for impl, side in each(market, self.classes):
            applicants = sides.preferences.agents if impl.has_menu else sides.preferences.agents[:1]
            # One that finishes the matching reads much the same for each i, so they share a lazy run.
            for i in applicants if impl.menu_in_outcome else each(market, applicants):
                seen = observe_built_in(impl, sides, i)
                if failure := descriptions.out_of_order(seen, side) or descriptions.too_early(seen):
                    return replace(failure, reason=f"{impl.name} is not in its class. {failure.reason}", applicant=i)
        return None


PAPERS_CLASSES = InItsClass([(IMPLEMENTATIONS[name], side) for name, side in CLAIMED.items()])


def picks_an_object(seen: Observation, side: int) -> bool:
    """Whether each agent of the side is matched to the entry last read from her list, in this run."""
    assert seen.matching is not None
    pairs = [(a, h) for a, h in seen.matching.items() if h]
    partners = dict(pairs) if side == APPLICANTS else {h: a for a, h in pairs}
    return partners == {x: entry for x, entry in seen.last_entry[side].items() if entry}
