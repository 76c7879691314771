"""A new rule needs its own file and one entry in the table. Nothing else lists the rules."""

from dataclasses import dataclass

import pytest

from matchproof import Market, run
from matchproof.impls import MECHANISMS
from matchproof.office.compare import differences
from matchproof.office.explain.institution import intake
from matchproof.office.explain.mechanism_run import MechanismRun
from matchproof.spec.markets.edits import without
from matchproof.spec.rules import RULE_FORMATS
from matchproof.spec.rules.rule import RuleFormat
from matchproof.spec.rules.seats import SeatHolder

LISTS = {"ana": ["north"], "bo": ["north"]}, {"north": ["ana", "bo"]}, {"north": 2}
GROUPS = {"adults": ["bo"]}


@dataclass
class OnlyFor:
    """An institution that takes only the members of one group."""

    institutions: tuple
    members: list
    kind = "only_for"

    def holder(self, priorities):
        return OnlyForHolder(priorities, *self.institutions, self.members)


class OnlyForHolder(SeatHolder):
    def __init__(self, priorities, h, members):
        super().__init__(priorities, h)
        self.members = members

    def offer(self, a, h):
        return super().offer(a, h) if a in self.members else a

    def why_empty(self, a, h):
        yield f"{a} is not in its group."


def read(context):
    written = dict(context.entries("only_for"))
    return written, [OnlyFor((h,), context.groups[group]) for h, group in written.items()]


def changes(old, new, common):
    return [(h, f"{h} is now only for {group}.") for h, group in new["only_for"].items()]


@pytest.fixture
def market(monkeypatch):
    for_a_search = dict.fromkeys(["draw", "every", "every_means", "simpler", "rows"])
    kind = RuleFormat(
        "only_for", "a group", "outsider", read, lambda *_: None, differences=changes, uses_groups=True, **for_a_search
    )
    monkeypatch.setitem(RULE_FORMATS, kind.key, kind)
    return Market(*LISTS, groups=GROUPS, only_for={"north": "adults"})


def test_a_new_rule_is_an_attribute_of_the_market(market):
    assert market.only_for == {"north": "adults"}


def test_a_new_rule_reads_the_groups_of_the_market(market):
    assert run(market) == {"ana": None, "bo": "north"}


def test_an_edit_keeps_the_groups_without_any_pools(market):
    assert without(market, ["bo"]).groups == {"adults": ()}


def test_compare_asks_a_new_rule_for_its_differences(market):
    assert list(differences(Market(*LISTS, groups=GROUPS), market, False)) == ["north is now only for adults."]


def test_explain_asks_a_new_rule_why_a_seat_is_empty(market):
    assert "ana is not in its group." in intake(MechanismRun(market, MECHANISMS["da"]), "north").reason


def test_a_keyword_that_is_no_rule_is_refused():
    with pytest.raises(TypeError, match="unexpected keyword argument 'only_for'"):
        Market(*LISTS, only_for={})


def test_a_mechanism_of_ones_own_gets_groups_without_pools():
    def members_only(preferences, priorities, capacities, groups=None):
        return {a: "north" if a in groups["adults"] else None for a in preferences}

    assert run(Market(*LISTS, groups=GROUPS), members_only) == {"ana": None, "bo": "north"}
