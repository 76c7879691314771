"""Institution-proposing DA and the menu description, for institutions that choose by any rule (alg:Phpm-contracts).

An institution with pools or shared seats cannot simply go down its list, since whom it wants next depends on who has
rejected it. So each rule chooses afresh among all who have not rejected it, whenever it loses an applicant.
"""

from collections.abc import Iterable, Iterator
from copy import copy
from itertools import takewhile

from ...spec.markets.lists import Lists, Matching, Reporting, prefers
from ...spec.rules import holders, rule_of
from ...spec.rules.rule import Holder, Rule
from ..shared_steps import ProposalWatch


class _Proposer:
    """Makes the offers for all the institutions under one rule."""

    def __init__(self, rule: Rule, preferences: Lists, priorities: Lists) -> None:
        self.rule = rule
        self.institutions = frozenset(rule.institutions)
        self.preferences = preferences
        self.priorities = priorities
        self.unrejected = list(rule.order(priorities))  # Best first.
        self.holder = rule.holder(priorities)  # It holds those whom the rule chose last.

    def choose(self, match: Matching, absent: str | None) -> dict[str, str]:
        """The applicants whom the rule takes, each with her institution, of all who would now accept an offer."""
        holder = self.holder = self.rule.holder(self.priorities)
        chosen: dict[str, str] = {}
        willing: list[str] = []
        rest = iter(self.unrejected)
        while not holder.is_closed() and (d := next(rest, None)) is not None:
            options = [] if d == absent else self.options(d, match[d])
            if options:
                willing.append(d)
            if h := next((h for h in options if holder.would_reject(d, h) != d), None):
                chosen[d] = h
                if rejected := holder.offer(d, h):
                    del chosen[rejected]
        self.unrejected = [*willing, *rest]
        return chosen

    def options(self, d: str, own: str | None) -> list[str]:
        """The rule's institutions that d would accept, best first: any that she prefers, then her present match."""
        if len(self.institutions) == 1:
            return [h for h in self.institutions if h == own or prefers(self.preferences, d, h, own)]
        # An owner may have thousands of institutions, so this goes by her list.
        better = takewhile(lambda h: h != own, self.preferences.read(d))
        return [h for h in (*better, own) if h is not None and h in self.institutions]


class _Offers:
    """Institution-proposing DA, run to its end. It can go on from there as if one applicant rejected every offer."""

    def __init__(self, preferences: Lists, priorities: Lists, watch: ProposalWatch | None = None) -> None:
        self.watch = watch
        self.match: Matching = dict.fromkeys(preferences.agents)
        self.rules = {h: rule_of(priorities, h) for h in priorities.agents}
        self.proposers = {rule: _Proposer(rule, preferences, priorities) for rule in dict.fromkeys(self.rules.values())}
        self.settle(self.proposers)

    def settle(self, rules: Iterable[Rule], absent: str | None = None) -> tuple[Matching, dict[Rule, _Proposer]]:
        """These rules choose again, and then any that loses an applicant. Returns the old values of what changed."""
        match, waiting = self.match, dict.fromkeys(rules)
        old_match: Matching = {}
        old_proposers: dict[Rule, _Proposer] = {}
        while waiting:
            rule = next(iter(waiting))
            old_proposers.setdefault(rule, copy(self.proposers[rule]))
            for d, h in self.proposers[rule].choose(match, absent).items():
                if (left := match[d]) != h:
                    old_match.setdefault(d, left)
                    match[d] = h
                    if self.watch:
                        self.watch(h, d, match)
                    if left is not None:
                        waiting[self.rules[left]] = None
            del waiting[rule]
        return old_match, old_proposers


def ipda_by_rule(preferences: Lists, priorities: Lists, *, watch: ProposalWatch | None = None) -> Matching:
    """`watch` sees each offer that is accepted, and the tentative matching after it."""
    return _Offers(preferences, priorities, watch).match


def menu_by_rule(preferences: Lists, priorities: Lists, i: str, *, watch: ProposalWatch | None = None) -> set[str]:
    """The institutions that would take her, in the matching that is best for them while she lists nothing."""
    match = ipda_by_rule(Reporting(preferences, i, ()), priorities, watch=watch)
    return {h for h, holder in holders(priorities, match.items()).items() if holder.would_reject(i, h) != i}


def without_each(preferences: Lists, priorities: Lists) -> Iterator[tuple[str, dict[str, Holder]]]:
    """Each applicant, with the holder of each institution that lists her, in the match without her.

    DA's outcome does not depend on the order of offers, so she may as well reject hers last. One run then serves
    everyone, and only the chain of moves that her empty seat sets off is followed, and undone, for each.
    """
    offers = _Offers(preferences, priorities)
    listing: dict[str, list[str]] = {d: [] for d in preferences.agents}
    for h in priorities.agents:
        for d in priorities.read(h):
            listing[d].append(h)
    for i, institutions in listing.items():
        own = offers.match[i]
        old_match, old_proposers = offers.settle([] if own is None else [offers.rules[own]], i)
        yield i, {h: offers.proposers[offers.rules[h]].holder for h in institutions}
        offers.match.update(old_match)
        offers.proposers.update(old_proposers)


def menus_by_rule(preferences: Lists, priorities: Lists) -> Iterator[tuple[str, set[str]]]:
    for i, holder_of in without_each(preferences, priorities):
        yield i, {h for h, holder in holder_of.items() if holder.would_reject(i, h) != i}
