"""One row of the table of implementations, and the ways to call it."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass

from ..spec.lists import Lists, Matching, Sides
from ..text.errors import BadInput
from .choices import MenuInOutcome, favourite
from .seats import Seats


@dataclass(frozen=True)
class Implementation:
    """Has a function for each outline of description that the algorithm fits."""

    name: str
    paper: str
    outcome: Callable[[Lists, Lists], Matching] | None = None
    menu_step: Callable[[Lists, Lists, str], Set[str]] | None = None
    menu_in_outcome: Callable[[Lists, Lists, str], MenuInOutcome] | None = None
    every_menu: Callable[[Lists, Lists], Mapping[str, Set[str]]] | None = None
    one_seat: bool = False  # The paper gives it for one-to-one markets, so seats are split.
    wrong: bool = False

    @property
    def mechanism(self) -> str:
        return self.name.partition(".")[0]

    @property
    def has_menu(self) -> bool:
        return bool(self.menu_step or self.menu_in_outcome or self.every_menu)

    def run(self, sides: Sides, applicant: str | None = None) -> Matching:
        """`applicant` is the i of a menu-in-outcome description, by default the first."""
        if self.wrong:
            raise BadInput(f"{self.name} is wrong on purpose, and gives only menus")
        applicants = sides.preferences.agents
        if not applicants:
            return {}
        seats = Seats(*sides) if self.one_seat else None
        lists = (seats.preferences, seats.priorities) if seats else sides
        if self.outcome:
            match = self.outcome(*lists)
        elif self.menu_in_outcome:
            match = self.menu_in_outcome(*lists, applicant or applicants[0]).finish()
        else:
            menus = self.menus(sides)
            return {d: favourite(sides.preferences, d, menus[d]) for d in applicants}
        return seats.matching(match) if seats else match

    def menu(self, sides: Sides, applicant: str) -> frozenset[str]:
        seats = Seats(*sides) if self.one_seat else None
        lists = (seats.preferences, seats.priorities) if seats else sides
        if self.menu_step:
            menu = self.menu_step(*lists, applicant)
        elif self.menu_in_outcome:
            menu = self.menu_in_outcome(*lists, applicant).menu
        elif self.every_menu:
            menu = self.every_menu(*lists)[applicant]
        else:
            raise BadInput(f"{self.name} gives no menus; use the mechanism {self.mechanism}")
        return frozenset(seats.menu(menu) if seats else menu)

    def menus(self, sides: Sides) -> Mapping[str, Set[str]]:
        if self.every_menu:
            return self.every_menu(*sides)
        return {d: self.menu(sides, d) for d in sides.preferences.agents}
