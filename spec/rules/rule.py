"""What every rule provides. A rule says whom an institution takes, of those who are on offer."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple, Protocol

from ..logic.terms import Formula, Term, variable
from ..markets.lists import Lists
from ..markets.parsing import ParseContext
from ..vocabulary import Applicant, Institution, Market, Offers

Data = dict[str, Any]  # A market file's content.
Renaming = Mapping[str, str]
Own = int | frozenset[str] | tuple[str, ...]  # The value of a Number, of a Set or of a list.
Shapes = frozenset[Hashable] | None  # What `check --rules` narrows a kind to, from its `shapes`. None is any.
Difference = tuple[str | None, str]  # For `compare`: the one institution that it is about, if any, and a sentence.
# A rule's formula says: in the market m, offered the pairs s and the applicant a, the institution h takes a.
m = variable(Market, "m")
h = variable(Institution, "h")
a = variable(Applicant, "a")
s = variable(Offers, "s")


class TakesFormula(NamedTuple):
    formula: Formula
    variables: tuple[Term, ...]  # m, h, a and s, and then the rule's own.
    values: tuple[Own, ...]  # Of its own.

    @staticmethod
    def of(formula: Formula, own: Mapping[Term, Own]) -> TakesFormula:
        return TakesFormula(formula, (m, h, a, s, *own), tuple(own.values()))


class Queue(NamedTuple):
    """Seats that are filled in one order: all of an institution's, a pool of them, or some that it shares."""

    seats: int
    held: Sequence[str]  # Best first.
    title: str = "it"
    pool: str | None = None
    is_open: bool = True  # To her.
    places: Mapping[str, int] | None = None  # From 0, where the order is not the institution's own.
    group: str | None = None  # Whom the seats are for, or first for.
    passed: int = 0  # How many of the seats an earlier queue left unfilled.


class Holder(Protocol):
    """Keeps what a rule takes of the offers so far. An offer is an applicant's, to one of the rule's institutions."""

    def offer(self, a: str, h: str) -> str | None:
        """Whom it rejects, if anyone: her, or one that it held."""
        ...

    def would_reject(self, a: str, h: str) -> str | None:
        """What `offer` would answer."""
        ...

    def is_closed(self) -> bool:
        """It would reject anyone who ranks below all that it holds. False is always safe."""
        ...

    def why_taken(self, a: str, h: str) -> str:
        """For an offer that it would take, the reason, as a clause about "her"."""
        ...

    def why_rejected(self, a: str, h: str) -> str:
        """For a listed applicant whom it would reject, the reason, as a clause about "her"."""
        ...

    def queues(self, a: str, h: str) -> list[Queue]:
        """The seats at h, in the parts that decide whether she may have one."""
        ...

    def why_empty(self, a: str, h: str) -> Iterable[str]:
        """Why h has an empty seat although she is waiting, in sentences. None, if the rule is not the cause."""
        ...


class Rule(Protocol):
    """DA and the menu theorem need it to be substitutable, and never to take fewer when more are on offer."""

    @property
    def kind(self) -> str: ...

    @property
    def institutions(self) -> Sequence[str]: ...

    @property
    def choice(self) -> TakesFormula: ...

    def holder(self, priorities: Lists) -> Holder: ...

    def order(self, priorities: Lists) -> Iterable[str]:
        """All whom it may take, best first."""
        ...


def _nothing(*_: object) -> Any:
    return ()


def _nothing_closed(data: Data) -> None:
    return None


@dataclass(frozen=True)
class RuleFormat:
    """A kind of rule, as a market file has it. Each function that is given data may change it."""

    key: str  # In a market file.
    title: str
    overflow: str  # The kind of finding, where an institution is given one whom the rule would reject.
    read: Callable[[ParseContext], tuple[Data, Sequence[Rule]]]  # The value of its key in plain form, and the rules.
    rename: Callable[[Data, Renaming, Renaming], None]  # Applicants and institutions that get no name leave.
    draw: Callable[[Data, Sequence[str], Shapes, Random], None]  # Gives rules to some of these institutions.
    every: Callable[[Data, Sequence[str], Shapes], Iterator[Data]]  # The values of its keys, for a tiny market.
    every_means: str  # For a scope: what `every` gives, where there are no shapes.
    simpler: Callable[[Data], Iterator[Data]]  # Other values of its keys, for the shrinker.
    rows: Callable[[Data], Iterable[tuple[str, str]]]  # For a report.
    differences: Callable[[Data, Data, Collection[str]], Iterable[Difference]]  # Old, new, and the applicants in both.
    uses_groups: bool = False  # It reads the market's groups, and its queues look alike to those in the same ones.
    other_words: tuple[str, ...] = ()  # What people call it in a parameter's name, for "did you mean".
    hints: Mapping[str, str] = field(default_factory=dict[str, str])  # From a pattern of mistaken keys to advice.
    draw_means: str = ""  # For a scope: any limit on what `draw` gives.
    repair_after_edit: Callable[[Data], None] = _nothing  # After an edit of the lists or the capacities.
    shapes: Callable[[Data], Iterable[Hashable]] = _nothing  # The shapes that it has in this market.
    # Ways to get it wrong, in words. Each gives other values of its keys.
    misreadings: Mapping[str, Callable[[Data], Data]] = field(default_factory=dict[str, Any])
    encode_capacities: Callable[[Data], None] | None = None  # For a target with no `capacities`: says them in its keys.
    institutions_can_propose: bool = True
    # Where the rule itself leaves an institution with no seat at all: other values of its keys, which give it one.
    reopened: Callable[[Data], Data | None] = _nothing_closed

    @property
    def parameters(self) -> tuple[str, ...]:
        """A target with parameters of these names gets such markets."""
        return ("groups", self.key) if self.uses_groups else (self.key,)
