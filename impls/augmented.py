"""The applicant-proposing menu description of DA (alg:dpdaMenu). One seat each.

Each institution h gets a try and a fail applicant, and a try and a fail institution. Its try applicant
stands in for i on h's list. A name in the augmented market is a role, a space and a real name.
"""

from collections.abc import Iterator, Sequence

from ..spec.lists import NO_RULES, Lists, Matching, Score, Sides
from .akl import akl


class _Side:
    rules = NO_RULES

    def __init__(self, real: Sequence[str], added: dict[str, list[str]]) -> None:
        self.added = added
        self.agents: Sequence[str] = [*(f"real {name}" for name in real), *added]

    def seats(self, owner: str) -> int:
        return 1

    def added_score(self, owner: str, other: str) -> int | None:
        return self.added[owner].index(other) if other in self.added[owner] else None


class _Applicants(_Side):
    def __init__(self, preferences: Lists, institutions: Sequence[str], i: str) -> None:
        added = {f"try {h}": [f"try {h}", f"real {h}", f"fail {h}"] for h in institutions}
        added |= {f"fail {h}": [f"fail {h}", f"try {h}"] for h in institutions}
        super().__init__([d for d in preferences.agents if d != i], added)
        self.real = preferences

    def read(self, owner: str) -> Iterator[str]:
        if owner in self.added:
            return iter(self.added[owner])
        return (f"real {h}" for h in self.real.read(owner.removeprefix("real ")))

    def score(self, owner: str, other: str) -> Score | None:
        if owner in self.added:
            return self.added_score(owner, other)
        role, _, h = other.partition(" ")
        return self.real.score(owner.removeprefix("real "), h) if role == "real" else None


class _Institutions(_Side):
    def __init__(self, priorities: Lists, i: str) -> None:
        added = {f"try {h}": [f"fail {h}", f"try {h}"] for h in priorities.agents}
        added |= {f"fail {h}": [f"try {h}", f"fail {h}"] for h in priorities.agents}
        super().__init__(priorities.agents, added)
        self.real, self.i = priorities, i

    def read(self, owner: str) -> Iterator[str]:
        if owner in self.added:
            return iter(self.added[owner])
        h = owner.removeprefix("real ")
        return (f"try {h}" if d == self.i else f"real {d}" for d in self.real.read(h))

    def score(self, owner: str, other: str) -> Score | None:
        if owner in self.added:
            return self.added_score(owner, other)
        h, (role, _, d) = owner.removeprefix("real "), other.partition(" ")
        if role == "real":
            return self.real.score(h, d)
        return self.real.score(h, self.i) if other == f"try {h}" else None


def augment(preferences: Lists, priorities: Lists, i: str) -> Sides:
    """The paper's P'."""
    return Sides(_Applicants(preferences, priorities.agents, i), _Institutions(priorities, i))


def augmented_menu(preferences: Lists, priorities: Lists, i: str) -> set[str]:
    applicants, institutions = augment(preferences, priorities, i)
    applicant_of: Matching = akl(institutions, applicants)  # Flipped, so that applicants propose.
    return {h for h in priorities.agents if applicant_of[f"try {h}"] == f"try {h}"}
