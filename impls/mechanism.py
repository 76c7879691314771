"""The records of a mechanism, and of each algorithm that implements it.

To add a mechanism, write its `Definition` (see `spec/mechanisms.py`) and an algorithm, and enter a `Mechanism` in
`MECHANISMS` in `impls/__init__.py`. It then joins `run`, `menu`, `audit`, `check`, `table` and `verify`.

An algorithm may give the matching, one applicant's menu, or everyone's menus. `run`, `menu` and `menus` work from
whichever it gives, and first adapt the market if the algorithm needs a simpler one.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import partial

from ..spec.domain import PLAIN, Domain
from ..spec.markets.lists import Lists, Matching, Sides
from ..spec.mechanisms import DEFINITIONS, Definition
from ..spec.rules import RULE_FORMATS
from ..spec.rules.pools.choosing import Pools
from ..spec.text.errors import BadInput
from ..spec.text.quoting import quoted
from .adapters import Split, can_split, into_pools, into_single_seats
from .brute_force_menus import menu_by_every_report
from .shared_steps import MenuInOutcome, favourite

Menus = Mapping[str, Set[str]]
Tick = Callable[[float], None]  # Is told what share of a long computation is done.


def _counting(found: Iterable[tuple[str, Set[str]]], sides: Sides, tick: Tick) -> Menus:
    menus: dict[str, Set[str]] = {}
    for d, menu in found:
        menus[d] = menu
        tick(len(menus) / len(sides.preferences.agents))
    return menus


def one_by_one(menu: Callable[[Sides, str], Set[str]], sides: Sides, tick: Tick) -> Menus:
    return _counting(((d, menu(sides, d)) for d in sides.preferences.agents), sides, tick)


@dataclass(frozen=True)
class Implementation:
    """It needs at least one of the four functions. Each takes the preferences and the priorities, and perhaps i."""

    name: str  # Its mechanism's name, a dot and a name of its own, such as "da.akl".
    paper: str = "not in the paper"  # Where it comes from, for `matchproof list`: usually a label of the paper.
    outcome: Callable[[Lists, Lists], Matching] | None = None  # An outcome description: gives the matching.
    menu_step: Callable[[Lists, Lists, str], Set[str]] | None = None  # Step 1 of a menu description: gives i's menu.
    menu_in_outcome: Callable[[Lists, Lists, str], MenuInOutcome] | None = None  # Gives i's menu, then the matching.
    every_menu: Callable[[Lists, Lists], Menus] | None = None  # Gives all the applicants' menus at once.
    # With `menu_step`: gives everyone's menu in turn, more quickly than that would one by one.
    each_menu: Callable[[Lists, Lists], Iterable[tuple[str, Set[str]]]] | None = None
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

    def adapted(self, sides: Sides) -> tuple[Sides, list[Split]]:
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
        lists, splits = self.adapted(sides)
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
        lists, splits = self.adapted(sides)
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
        if self.each_menu:
            return _counting(self.each_menu(*sides), sides, tick)
        if not self.every_menu:
            return one_by_one(self.menu, sides, tick)
        lists, splits = self.adapted(sides)
        menus = self.every_menu(*lists)
        for split in splits:
            menus = {d: split.menu(menu) for d, menu in menus.items()}
        return menus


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
