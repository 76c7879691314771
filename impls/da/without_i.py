"""The pitfall after alg:Phpm. Wrong on purpose: it lets the applicants propose."""

from collections.abc import Sequence

from ...spec.markets.lists import Lists, Matching, Reporting
from ...spec.rules import holders
from ...spec.text.quoting import printable
from .apda import da


def without_i(preferences: Lists, priorities: Lists, i: str) -> set[str]:
    match = da(Reporting(preferences, i, ()), priorities)
    return {h for h, holder in holders(priorities, match.items()).items() if holder.would_reject(i, h) != i}


def rejection_chain(preferences: Lists, priorities: Lists, i: str, h: str) -> list[tuple[str, str]]:
    """The proposals that follow when i asks for h after everyone else has settled.

    Each is by the applicant whom the one before turned away.
    """
    proposals: list[tuple[str, str]] = []

    def i_last(unmatched: Sequence[str]) -> int:
        return -2 if unmatched[-1] == i and len(unmatched) > 1 else -1

    def note(d: str, g: str, _: Matching) -> None:
        if proposals or d == i:
            proposals.append((d, g))

    da(Reporting(preferences, i, (h,)), priorities, pick=i_last, watch=note)
    return proposals


def in_words(chain: list[tuple[str, str]]) -> str:
    """Tells a rejection chain that ends by rejecting the applicant who began it."""
    rejected = [d for d, _ in [*chain[1:], chain[0]]]
    steps = [f"{d} asks {h}, which rejects {out}" for (d, h), out in zip(chain, rejected, strict=True)]
    if len(steps) > 8:
        steps[4:-3] = [f"{len(steps) - 7:,} more rejections follow"]
    return printable("; ".join(steps))
