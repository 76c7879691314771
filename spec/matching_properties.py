"""The table of properties. Each is one formula about a matching, which the oracles and `check` all read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from . import definitions, ties
from .certificates import trade_free
from .domain import ANY_RULE, PLAIN, TIES, Domain
from .markets.lists import Matching as Outcome
from .markets.lists import Sides
from .mechanisms import DEFINITIONS
from .mechanisms import OutcomeFormula as OfAMatching
from .violations import Violation, as_instability, inefficiencies, pairs_of, sentence, violations, waste, weak_blocking


@dataclass(frozen=True)
class MatchingProperty:
    name: str
    adjective: str
    formula: OfAMatching
    certificate: OfAMatching | None = None  # The same, but without ranging over other matchings.
    violations: Callable[[Sides, Outcome], Iterator[Violation]] | None = None  # The same in linear time, with reasons.
    domain: Domain = PLAIN
    words: Callable[[Violation, Sides], str] = sentence  # For one of its violations.
    always_exists: bool = True
    # For a kind of stability with ties: a pair blocks if neither loses, and at least this many of the two gain.
    gainers: int | None = None


def _instabilities(sides: Sides, matching: Outcome) -> Iterator[Violation]:
    return violations(sides, pairs_of(matching))


def _ties_count(both: bool) -> Callable[[Sides, Outcome], Iterator[Violation]]:
    return lambda sides, matching: weak_blocking(sides, matching, on_both_sides=both)


MATCHING_PROPERTIES = {
    row.name: row
    for row in (
        MatchingProperty("stable", "stable", definitions.stable, None, _instabilities, ANY_RULE, as_instability),
        MatchingProperty("pareto", "Pareto-efficient", definitions.pareto_efficient, trade_free, inefficiencies),
        MatchingProperty("non-wasteful", "non-wasteful", definitions.non_wasteful, violations=waste),
        MatchingProperty(
            "weakly-stable", "weakly stable", ties.weakly_stable, None, _instabilities, TIES, as_instability, gainers=2
        ),
        MatchingProperty(
            "strongly-stable",
            "strongly stable",
            ties.strongly_stable,
            None,
            _ties_count(False),
            TIES,
            as_instability,
            always_exists=False,
            gainers=1,
        ),
        MatchingProperty(
            "super-stable",
            "super-stable",
            ties.super_stable,
            None,
            _ties_count(True),
            TIES,
            as_instability,
            always_exists=False,
            gainers=0,
        ),
    )
}


def plain_formula(name: str) -> OfAMatching:
    """Of a property, or of a mechanism's outcome."""
    return MATCHING_PROPERTIES[name].formula if name in MATCHING_PROPERTIES else DEFINITIONS[name].outcome
