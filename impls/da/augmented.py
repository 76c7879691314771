"""The applicant-proposing menu description of DA (alg:dpdaMenu). Each institution must have one seat.

It removes i, and adds four agents for each institution h: a "try" and a "fail" applicant, and a "try" and a "fail"
institution. The try applicant takes i's place on h's list, and so tries for h on her behalf. Then h is on i's menu
exactly if its two try agents are matched to each other in the institutions' best stable matching.

A name in the augmented market is a role and a real name, such as "real d1", "try h1" or "fail h1".
"""

from collections.abc import Iterator, Mapping, Sequence

from ...spec.markets.lists import NO_RULES, Lists, Matching, Score, Sides
from ..shared_steps import ProposalWatch
from .akl import ChainWatch, akl


class _Side:
    """One side of the augmented market. Real agents keep their lists, under new names. Added ones have their own."""

    rules = NO_RULES

    def __init__(
        self, lists: Lists, owners: Sequence[str], others: Sequence[str], added: Mapping[str, list[str]], i: str | None
    ) -> None:
        self.lists = lists
        self.real_owners = {f"real {name}": name for name in owners}
        self.real_others = {f"real {name}": name for name in others}
        self.added = added
        self.i = i  # On h's list, h's try applicant takes her place. None if these are the applicants' lists.
        self.agents: Sequence[str] = [*self.real_owners, *added]

    def seats(self, owner: str) -> int:
        return 1

    def read(self, owner: str) -> Iterator[str]:
        if owner in self.added:
            return iter(self.added[owner])
        real = self.real_owners[owner]
        return (f"try {real}" if name == self.i else f"real {name}" for name in self.lists.read(real))

    def score(self, owner: str, other: str) -> Score | None:
        if owner in self.added:
            return self.added[owner].index(other) if other in self.added[owner] else None
        real = self.real_owners[owner]
        name = self.real_others.get(other) or (self.i if other == f"try {real}" else None)
        return None if name is None else self.lists.score(real, name)


def augment(preferences: Lists, priorities: Lists, i: str) -> Sides:
    """The augmented market, which the paper calls P'."""
    institutions = priorities.agents
    others = [d for d in preferences.agents if d != i]
    wishes = {f"try {h}": [f"try {h}", f"real {h}", f"fail {h}"] for h in institutions}
    wishes |= {f"fail {h}": [f"fail {h}", f"try {h}"] for h in institutions}
    ranks = {f"try {h}": [f"fail {h}", f"try {h}"] for h in institutions}
    ranks |= {f"fail {h}": [f"try {h}", f"fail {h}"] for h in institutions}
    applicants = _Side(preferences, others, institutions, wishes, i=None)
    return Sides(applicants, _Side(priorities, institutions, others, ranks, i))


def menu_in(augmented: Sides, on_proposal: ProposalWatch | None = None, on_chain: ChainWatch | None = None) -> set[str]:
    applicants, institutions = augmented
    # The sides are flipped, so that applicants propose.
    applicant_of: Matching = akl(institutions, applicants, on_proposal=on_proposal, on_chain=on_chain)
    return {h.removeprefix("try ") for h, d in applicant_of.items() if h == d and h.startswith("try ")}


def augmented_menu(preferences: Lists, priorities: Lists, i: str) -> set[str]:
    return menu_in(augment(preferences, priorities, i))
