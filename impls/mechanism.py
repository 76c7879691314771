"""All that is known of one mechanism."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ..spec.domain import Domain
from ..spec.markets.lists import Matching, Sides
from ..spec.mechanisms import Definition
from ..spec.text.errors import BadInput
from .brute_force import menu_by_every_report
from .implementation import Implementation, Menus, Tick

# From the right matching and a wrong one: whose step is the first to differ, and that step in words.
Departure = Callable[[Sides, Matching, Matching], tuple[str, str]]


def _any_difference(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    return next(a for a in expected if expected[a] != actual[a]), "The matching is not the mechanism's."


@dataclass(frozen=True)
class Mechanism:
    """It is called as an implementation is, and leaves each market to the first of its own that supports it."""

    definition: Definition
    implementations: Sequence[Implementation]  # The first is NAME.traditional.
    menus_by: Sequence[Implementation] = ()  # The quickest first. With none, every report is tried.
    strategyproof: bool = False  # Everyone gets her favourite from her menu. It then has `explain`, and a menu spec.
    why_full: str = "Its seats go to people whose claim comes before yours."  # For `explain`.
    departure: Departure = _any_difference
    rounds: Callable[[Sides], Mapping[str, int]] = lambda sides: {}  # For a definition that is `scheduled`.
    by_rejections: bool = False  # Applicants propose, so a rejection chain explains what is off a menu.
    by_trading: bool = False  # A seat can be got by a trade, so seats need not go in order of priority.
    wrong: bool = False

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def mechanism(self) -> str:
        return self.name

    @property
    def domain(self) -> Domain:
        return Domain(rules=lambda kind: any(row.domain.rules(kind) for row in self.implementations if row.outcome))

    def knows(self, kind: str) -> bool:
        return self.domain.knows(kind)

    def _runner(self, sides: Sides) -> Implementation:
        rows = [row for row in self.implementations if row.outcome and not row.splits_pools]
        return self._first(rows, sides)

    def _first(self, rows: Sequence[Implementation], sides: Sides) -> Implementation:
        row = next((row for row in rows if not row.refusal(sides)), None)
        if row is None:
            raise BadInput(f"{self.name} does not support {rows[-1].refusal(sides)}")
        return row

    def _menu_rows(self, sides: Sides) -> Sequence[Implementation]:
        runner = self._runner(sides)
        assert runner.outcome
        by_trying = partial(menu_by_every_report, runner.outcome)
        return self.menus_by or [Implementation(self.name, "def:menu", menu_step=by_trying, domain=runner.domain)]

    def run(self, sides: Sides, applicant: str | None = None) -> Matching:
        return self._runner(sides).run(sides, applicant)

    def menu(self, sides: Sides, applicant: str) -> frozenset[str]:
        return self._first(self._menu_rows(sides), sides).menu(sides, applicant)

    def menus(self, sides: Sides, tick: Tick = lambda share: None) -> Menus:
        at_once_first = sorted(self._menu_rows(sides), key=lambda row: row.every_menu is None)
        return self._first(at_once_first, sides).menus(sides, tick)


Algorithm = Mechanism | Implementation
