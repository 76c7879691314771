"""A tempting menu description of DA that is wrong on purpose: alg:Phpm, but with the applicants proposing.

This is the pitfall in the example after alg:Phpm. An institution may prefer i to its match and still not be on her
menu, since her proposal can start a chain of rejections that ends by rejecting her. The other functions here find that
chain and put it into words.
"""

from collections.abc import Sequence

from ...spec.markets.lists import Lists, Matching, Reporting
from ...spec.rules import holders
from ...spec.text.quoting import printable
from ..shared_steps import ProposalWatch
from .apda import da

_FIRST_STEPS, _LAST_STEPS = 4, 3  # Of a long chain, only how it starts and how it comes back are told.


def without_i(preferences: Lists, priorities: Lists, i: str, *, watch: ProposalWatch | None = None) -> set[str]:
    match = da(Reporting(preferences, i, ()), priorities, watch=watch)
    return {h for h, holder in holders(priorities, match.items()).items() if holder.would_reject(i, h) != i}


def rejection_chain(
    preferences: Lists, priorities: Lists, i: str, h: str, *, watch: ProposalWatch | None = None
) -> list[tuple[str, str]]:
    """The proposals that follow when i proposes to h after everyone else has settled.

    Each is an applicant and an institution. The applicant is the one whom the previous proposal caused to be rejected.
    """
    proposals: list[tuple[str, str]] = []

    def i_last(unmatched: Sequence[str]) -> int:
        return -2 if unmatched[-1] == i and len(unmatched) > 1 else -1

    def note(d: str, g: str, match: Matching) -> None:
        if proposals or d == i:
            proposals.append((d, g))
        if watch:
            watch(d, g, match)

    da(Reporting(preferences, i, (h,)), priorities, pick=i_last, watch=note)
    return proposals


def in_words(chain: list[tuple[str, str]]) -> str:
    """Describes a rejection chain that ends by rejecting the applicant who began it."""
    rejected = [d for d, _ in [*chain[1:], chain[0]]]
    steps = [f"{d} asks {h}, which rejects {out}" for (d, h), out in zip(chain, rejected, strict=True)]
    if len(middle := steps[_FIRST_STEPS:-_LAST_STEPS]) > 1:
        steps[_FIRST_STEPS:-_LAST_STEPS] = [f"{len(middle):,} more rejections follow"]
    return printable("; ".join(steps))
