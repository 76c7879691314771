"""What every rule provides. A rule says whom an institution takes, of those who are on offer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class Queue(NamedTuple):
    """Seats that are filled in one order: all of an institution's, or a part."""

    name: str | None
    seats: int
    held: Sequence[str]  # Best first.


class Holder(Protocol):
    """Keeps what a rule takes of the offers so far. An offer is an applicant's, to one of the rule's institutions."""

    def offer(self, a: str, h: str) -> str | None:
        """Whom it rejects, if anyone: her, or one that it held."""
        ...

    def would_reject(self, a: str, h: str) -> str | None:
        """What `offer` would answer. Of two that a list ties, it keeps the one that it has."""
        ...

    def why_taken(self, a: str, h: str) -> str:
        """For an offer that it would take, the reason, as a clause about "her"."""
        ...

    def queues(self, a: str, h: str) -> list[Queue]:
        """The seats at h that she may have."""
        ...
