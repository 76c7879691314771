"""Institution-proposing DA and the menu description, for institutions that choose by any rule (alg:Phpm-contracts).

An institution with pools or shared seats cannot simply go down its list, since whom it wants next depends on who has
rejected it. So each rule chooses afresh among all who have not rejected it, whenever it loses an applicant.
"""

from collections import deque
from itertools import takewhile

from ...spec.markets.lists import Lists, Matching, Reporting, prefers
from ...spec.rules import holders, rule_of
from ...spec.rules.rule import Rule
from ..shared_steps import ProposalWatch


class _Proposer:
    """Makes the offers for all the institutions under one rule."""

    def __init__(self, rule: Rule, preferences: Lists, priorities: Lists) -> None:
        self.rule = rule
        self.institutions = frozenset(rule.institutions)
        self.preferences = preferences
        self.priorities = priorities
        self.unrejected = list(rule.order(priorities))  # Best first.

    def choose(self, match: Matching) -> dict[str, str]:
        """The applicants whom the rule takes, each with her institution, of all who would now accept an offer."""
        holder = self.rule.holder(self.priorities)
        chosen: dict[str, str] = {}
        willing: list[str] = []
        rest = iter(self.unrejected)
        while not holder.is_closed() and (d := next(rest, None)) is not None:
            options = self.options(d, match[d])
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


def ipda_by_rule(preferences: Lists, priorities: Lists, *, watch: ProposalWatch | None = None) -> Matching:
    """`watch` sees each offer that is accepted, and the tentative matching after it."""
    match: Matching = dict.fromkeys(preferences.agents)
    rules = {h: rule_of(priorities, h) for h in priorities.agents}
    proposers = {rule: _Proposer(rule, preferences, priorities) for rule in dict.fromkeys(rules.values())}
    waiting, is_waiting = deque(proposers), set(proposers)
    while waiting:
        rule = waiting.popleft()
        for d, h in proposers[rule].choose(match).items():
            left, match[d] = match[d], h
            if watch and left != h:
                watch(h, d, match)
            if left is not None and rules[left] not in is_waiting:
                waiting.append(rules[left])
                is_waiting.add(rules[left])
        is_waiting.remove(rule)
    return match


def menu_by_rule(preferences: Lists, priorities: Lists, i: str, *, watch: ProposalWatch | None = None) -> set[str]:
    """The institutions that would take her, in the matching that is best for them while she lists nothing."""
    match = ipda_by_rule(Reporting(preferences, i, ()), priorities, watch=watch)
    return {h for h, holder in holders(priorities, match.items()).items() if holder.would_reject(i, h) != i}
