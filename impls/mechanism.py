"""The record of one mechanism: its definition, its implementations, and how to explain its outcome.

To add a mechanism, write its `Definition` (see `spec/mechanisms.py`) and an algorithm, and enter a `Mechanism` in
`MECHANISMS` in `impls/__init__.py`. It then joins `run`, `menu`, `audit`, `check` and `verify`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ..spec.domain import Domain
from ..spec.markets.lists import Matching, Sides
from ..spec.mechanisms import Definition
from ..spec.text.errors import BadInput
from .brute_force_menus import menu_by_every_report
from .implementation import Implementation, Menus, Tick

# Takes the right matching and a wrong one. Gives the applicant whose step is the first to differ, and a sentence on it.
FirstWrongStep = Callable[[Sides, Matching, Matching], tuple[str, str]]


def _any_difference(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    return next(a for a in expected if expected[a] != actual[a]), "The matching is not the mechanism's."


@dataclass(frozen=True)
class Mechanism:
    """Only the first two fields are needed.

    It is called just as an `Implementation` is, and hands each market to the first of its own that supports it.
    """

    definition: Definition  # Its name, and the formula that says which matching is right.
    # All the algorithms that `verify` checks. The first must be named "NAME.traditional", and must have an `outcome`.
    implementations: Sequence[Implementation]
    # The algorithms that give its menus, quickest first: `check` judges menus by the first. With none, a menu is found
    # by trying every report, which is possible only with up to 7 institutions.
    menus_by: Sequence[Implementation] = ()
    # Every applicant gets her favourite from her menu. Only then does `explain` work, and `check` offer a menu spec.
    strategyproof: bool = False
    # What `explain` tells an applicant of a full institution. "{higher}" stands for words such as "higher priority".
    why_full: str = "Its seats go to people whose claim comes before yours."
    # How `check` explains a wrong matching (see `first_wrong_step.py`). A stable mechanism does not need it.
    first_wrong_step: FirstWrongStep = _any_difference
    # Gives the round in which each applicant leaves. It is needed only if the definition is `scheduled`.
    rounds: Callable[[Sides], Mapping[str, int]] = lambda sides: {}
    # It is applicant-proposing DA, so a chain of rejections can explain why an institution is not on a menu.
    by_rejections: bool = False
    by_trading: bool = False  # Seats can be traded, so `explain` does not say that they go in order of priority.
    wrong: bool = False  # Leave this False. It is here so that any `Algorithm` can be asked.

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def mechanism(self) -> str:
        return self.name

    @property
    def domain(self) -> Domain:
        return Domain(rules=lambda kind: any(impl.domain.rules(kind) for impl in self.implementations if impl.outcome))

    def knows(self, kind: str) -> bool:
        return self.domain.knows(kind)

    def _runner(self, sides: Sides) -> Implementation:
        """The implementation that computes the matching on this market."""
        impls = [impl for impl in self.implementations if impl.outcome and not impl.splits_pools]
        return self._first(impls, sides)

    def _first(self, impls: Sequence[Implementation], sides: Sides) -> Implementation:
        impl = next((impl for impl in impls if not impl.refusal(sides)), None)
        if impl is None:
            raise BadInput(f"{self.name} does not support {impls[-1].refusal(sides)}")
        return impl

    def _for_menus(self, sides: Sides) -> Sequence[Implementation]:
        runner = self._runner(sides)
        assert runner.outcome
        by_trying = partial(menu_by_every_report, runner.outcome)
        return self.menus_by or [Implementation(self.name, "def:menu", menu_step=by_trying, domain=runner.domain)]

    def run(self, sides: Sides, applicant: str | None = None) -> Matching:
        return self._runner(sides).run(sides, applicant)

    def menu(self, sides: Sides, applicant: str) -> frozenset[str]:
        return self._first(self._for_menus(sides), sides).menu(sides, applicant)

    def menus(self, sides: Sides, tick: Tick = lambda share: None) -> Menus:
        at_once_first = sorted(self._for_menus(sides), key=lambda impl: impl.every_menu is None)
        return self._first(at_once_first, sides).menus(sides, tick)


Algorithm = Mechanism | Implementation
