"""One row of the table of implementations, and the ways to call it."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass

from ..spec.domain import PLAIN, Domain
from ..spec.markets.lists import Lists, Matching, Sides
from ..spec.mechanisms import DEFINITIONS
from ..spec.rules import RULE_FORMATS
from ..spec.rules.pools.choosing import Pools
from ..spec.text.errors import BadInput
from ..spec.text.quoting import quoted
from .adapters.pools_as_institutions import Split, can_split
from .adapters.single_seats import SingleSeats
from .choices import MenuInOutcome, favourite

Menus = Mapping[str, Set[str]]
Tick = Callable[[float], None]  # Is told what share of a long computation is done.


@dataclass(frozen=True)
class Implementation:
    """Has a function for each outline of description that the algorithm fits."""

    name: str
    paper: str
    outcome: Callable[[Lists, Lists], Matching] | None = None
    menu_step: Callable[[Lists, Lists, str], Set[str]] | None = None
    menu_in_outcome: Callable[[Lists, Lists, str], MenuInOutcome] | None = None
    every_menu: Callable[[Lists, Lists], Menus] | None = None
    domain: Domain = PLAIN  # Of the algorithm as it is written. If that needs one seat each, seats are split for it.
    splits_pools: bool = False  # It stays right if each pool is made an institution, so it takes such pools too.
    wrong: bool = False

    @property
    def mechanism(self) -> str:
        return self.name.partition(".")[0]

    @property
    def has_menu(self) -> bool:
        return bool(self.menu_step or self.menu_in_outcome or self.every_menu)

    def knows(self, kind: str) -> bool:
        """It takes every market with rules of this kind."""
        return self.domain.knows(kind)

    def refusal(self, sides: Sides) -> str | None:
        """What the market has that it does not take, if anything."""
        for h, rule in sides.priorities.rules.items():
            if not (self.knows(rule.kind) or (self.splits_pools and can_split(rule))):
                what = (
                    "seats that pass on"
                    if self.splits_pools and isinstance(rule, Pools)
                    else RULE_FORMATS[rule.kind].title
                )
                return f"{what}, which {quoted(h)} has"
        return None

    def _adapted(self, sides: Sides) -> tuple[Sides, list[Split | SingleSeats]]:
        """A market that the algorithm can take, and the adapters that translate its answer back, in turn."""
        adapters: list[Split | SingleSeats] = []
        if sides.priorities.rules:
            if why := self.refusal(sides):
                raise BadInput(f"{self.name} does not support {why}")
            if self.splits_pools:
                adapters.append(Split(*sides))
                sides = Sides(adapters[0].preferences, adapters[0].priorities)
        if self.domain.one_seat:
            adapters.insert(0, SingleSeats(*sides, stable=DEFINITIONS[self.mechanism].stable))
            sides = Sides(adapters[0].preferences, adapters[0].priorities)
        return sides, adapters

    def run(self, sides: Sides, applicant: str | None = None) -> Matching:
        """`applicant` is the i of a menu-in-outcome description, by default the first."""
        if self.wrong:
            raise BadInput(f"{self.name} is wrong on purpose, and gives only menus")
        applicants = sides.preferences.agents
        lists, adapters = self._adapted(sides)
        if not applicants:
            return {}
        if self.outcome:
            match = self.outcome(*lists)
        elif self.menu_in_outcome:
            match = self.menu_in_outcome(*lists, applicant or applicants[0]).finish()
        else:
            menus = self.menus(sides)
            return {d: favourite(sides.preferences, d, menus[d]) for d in applicants}
        for adapter in adapters:
            match = adapter.matching(match)
        return match

    def menu(self, sides: Sides, applicant: str) -> frozenset[str]:
        lists, adapters = self._adapted(sides)
        if self.menu_step:
            menu = self.menu_step(*lists, applicant)
        elif self.menu_in_outcome:
            menu = self.menu_in_outcome(*lists, applicant).menu
        elif self.every_menu:
            menu = self.every_menu(*lists)[applicant]
        else:
            raise BadInput(f"{self.name} gives no menus; use the mechanism {self.mechanism}")
        for adapter in adapters:
            menu = adapter.menu(menu)
        return frozenset(menu)

    def menus(self, sides: Sides, tick: Tick = lambda share: None) -> Menus:
        if not self.every_menu:
            one_by_one: dict[str, Set[str]] = {}
            for d in sides.preferences.agents:
                tick(len(one_by_one) / len(sides.preferences.agents))
                one_by_one[d] = self.menu(sides, d)
            return one_by_one
        lists, adapters = self._adapted(sides)
        menus = self.every_menu(*lists)
        for adapter in adapters:
            menus = {d: adapter.menu(menu) for d, menu in menus.items()}
        return menus
