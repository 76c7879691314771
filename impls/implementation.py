"""The record of one algorithm for a mechanism, and the ways to call it.

An algorithm may give the matching, one applicant's menu, or everyone's menus. `run`, `menu` and `menus` work from
whichever it gives, and first adapt the market if the algorithm needs a simpler one.
"""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass

from ..spec.domain import PLAIN, Domain
from ..spec.markets.lists import Lists, Matching, Sides
from ..spec.mechanisms import DEFINITIONS
from ..spec.rules import RULE_FORMATS
from ..spec.rules.pools.choosing import Pools
from ..spec.text.errors import BadInput
from ..spec.text.quoting import quoted
from .adapters import Split, can_split, into_pools, into_single_seats
from .shared_steps import MenuInOutcome, favourite

Menus = Mapping[str, Set[str]]
Tick = Callable[[float], None]  # Is told what share of a long computation is done.


@dataclass(frozen=True)
class Implementation:
    """It needs at least one of the four functions. Each takes the preferences and the priorities, and perhaps i."""

    name: str  # Its mechanism's name, a dot and a name of its own, such as "da.akl".
    paper: str = "not in the paper"  # Where it comes from, for `matchproof list`: usually a label of the paper.
    outcome: Callable[[Lists, Lists], Matching] | None = None  # An outcome description: gives the matching.
    menu_step: Callable[[Lists, Lists, str], Set[str]] | None = None  # Step 1 of a menu description: gives i's menu.
    menu_in_outcome: Callable[[Lists, Lists, str], MenuInOutcome] | None = None  # Gives i's menu, then the matching.
    every_menu: Callable[[Lists, Lists], Menus] | None = None  # Gives all the applicants' menus at once.
    # The markets that the algorithm takes as it is written. If it needs one seat each, seats are split for it.
    domain: Domain = PLAIN
    splits_pools: bool = False  # It stays right if each pool is made an institution, so it can take pools that way.
    wrong: bool = False  # It is wrong on purpose, so `verify` expects to refute it.

    @property
    def mechanism(self) -> str:
        return self.name.partition(".")[0]

    @property
    def has_menu(self) -> bool:
        return bool(self.menu_step or self.menu_in_outcome or self.every_menu)

    def knows(self, kind: str) -> bool:
        """Whether it takes every market with rules of this kind."""
        return self.domain.knows(kind)

    def refusal(self, sides: Sides) -> str | None:
        """Words for the rule in this market that it does not support, or None if it can run on the market."""
        for h, rule in sides.priorities.rules.items():
            if not (self.knows(rule.kind) or (self.splits_pools and can_split(rule))):
                passes_on = self.splits_pools and isinstance(rule, Pools)
                what = "seats that pass on" if passes_on else RULE_FORMATS[rule.kind].title
                return f"{what}, which {quoted(h)} has"
        return None

    def _adapted(self, sides: Sides) -> tuple[Sides, list[Split]]:
        """A market that the algorithm can take, and the splits that translate its answer back, in that order."""
        splits: list[Split] = []
        if sides.priorities.rules and (why := self.refusal(sides)):
            raise BadInput(f"{self.name} does not support {why}")
        if self.splits_pools and sides.priorities.rules:
            splits.append(into_pools(sides))
            sides = splits[0].sides
        if self.domain.one_seat and any(sides.priorities.seats(h) != 1 for h in sides.priorities.agents):
            splits.insert(0, into_single_seats(sides, stable=DEFINITIONS[self.mechanism].stable))
            sides = splits[0].sides
        return sides, splits

    def run(self, sides: Sides, applicant: str | None = None) -> Matching:
        """The matching. `applicant` is the i of a menu-in-outcome description, by default the first applicant.

        An algorithm that gives only menus runs by letting each applicant take her favourite from her own.
        """
        if self.wrong:
            raise BadInput(f"{self.name} is wrong on purpose, and gives only menus")
        applicants = sides.preferences.agents
        lists, splits = self._adapted(sides)
        if not applicants:
            return {}
        if self.outcome:
            match = self.outcome(*lists)
        elif self.menu_in_outcome:
            match = self.menu_in_outcome(*lists, applicant or applicants[0]).finish()
        else:
            menus = self.menus(sides)
            return {d: favourite(sides.preferences, d, menus[d]) for d in applicants}
        for split in splits:
            match = split.matching(match)
        return match

    def menu(self, sides: Sides, applicant: str) -> frozenset[str]:
        lists, splits = self._adapted(sides)
        if self.menu_step:
            menu = self.menu_step(*lists, applicant)
        elif self.menu_in_outcome:
            menu = self.menu_in_outcome(*lists, applicant).menu
        elif self.every_menu:
            menu = self.every_menu(*lists)[applicant]
        else:
            raise BadInput(f"{self.name} gives no menus; use the mechanism {self.mechanism}")
        for split in splits:
            menu = split.menu(menu)
        return frozenset(menu)

    def menus(self, sides: Sides, tick: Tick = lambda share: None) -> Menus:
        if not self.every_menu:
            one_by_one: dict[str, Set[str]] = {}
            for d in sides.preferences.agents:
                tick(len(one_by_one) / len(sides.preferences.agents))
                one_by_one[d] = self.menu(sides, d)
            return one_by_one
        lists, splits = self._adapted(sides)
        menus = self.every_menu(*lists)
        for split in splits:
            menus = {d: split.menu(menu) for d, menu in menus.items()}
        return menus
