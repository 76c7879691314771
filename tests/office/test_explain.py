"""Every sentence of a letter is checked by running the match again, on the market that the sentence describes."""

import re
from collections import Counter
from itertools import permutations
from random import Random

import pytest
from conftest import PITFALL, ROOT, TABLES, sample

from matchproof import Market, menu, run, stable_matchings
from matchproof.impls import MECHANISMS
from matchproof.impls.da.without_i import rejection_chain
from matchproof.office.explain import applicant as explaining
from matchproof.office.explain.mechanism_run import MechanismRun
from matchproof.office.importer.draft import ImportOptions
from matchproof.office.importer.importing import import_market
from matchproof.spec.markets.edits import reporting, with_lists, with_ties_broken
from matchproof.spec.markets.market import as_json, sides_of

BUDGET_SET = Market.load(ROOT / "examples" / "markets" / "budget-set.json")
TRIAL = r"In a test run without you \(see below\), "
TIE_BREAK = Market.load(TABLES / "tiebreak.json")


def explain(market, applicant, mechanism="da"):
    return explaining.explain(MechanismRun(market, MECHANISMS[mechanism]), applicant)


def sentences(text):
    return re.split(r"(?<=\.)(?<!no\.)\s+", text)


def with_ties(market, rng):
    def tied(entries):
        cut = rng.randint(0, len(entries))
        return [list(part) for part in (entries[:cut], entries[cut:]) if part]

    wishes = {a: tied(row) if rng.random() < 0.2 else row for a, row in market.preferences.items()}
    ranks = {h: tied(row) if rng.random() < 0.6 else row for h, row in market.priorities.items()}
    orders = {"lottery": rng.sample(list(wishes), len(wishes)), "institution_order": list(ranks)}
    return Market(**as_json(market) | {"preferences": wishes, "priorities": ranks} | orders)


def tier(entries, name):
    return next(at for at, entry in enumerate(entries) if name == entry or (isinstance(entry, list) and name in entry))


class Facts:
    """What is true of applicant i and institution h, worked out without the code that writes the letters."""

    def __init__(self, market, mechanism, i, h):
        self.market, self.mechanism, self.i, self.h = market, mechanism, i, h
        self.strict, self.written = with_ties_broken(market), as_json(market)
        self.real = run(market, mechanism)
        self.order = list(market.preferences if mechanism == "sd" else market.priorities[h])
        self.pool = self.owner = None  # The seats of which the latest sentences speak.

    def wins(self, market=None):
        return run(reporting(market or self.strict, self.i, [self.h]), self.mechanism)[self.i] == self.h

    def trial(self):
        others = reporting(self.strict, self.i, [])
        return stable_matchings(others)[-1] if self.market.shared else run(others, "ipda")

    def held(self, matching):
        return [a for a in self.order if matching[a] == self.h]

    def pools(self, matching):
        """Each pool's seats, with those passed to it, and whom it holds."""
        left, found = self.held(matching), {}
        seats = {pool["name"]: pool["seats"] for pool in self.market.pools[self.h]}
        for pool in self.market.pools[self.h]:
            members = [a for a in left if "for" not in pool or a in self.market.groups[pool["for"]]]
            others = [a for a in left if a not in members and pool["unfilled"] == "anyone"]
            taken = (members + others)[: seats[pool["name"]]]
            found[pool["name"]] = seats[pool["name"]], taken
            if "for" in pool and pool["unfilled"] in seats:
                seats[pool["unfilled"]] += seats[pool["name"]] - len(taken)
            left = [a for a in left if a not in taken]
        return found

    def seats(self, matching):
        """The seats in question, whom they hold, and the order by which they are given."""
        if self.owner:
            cap = self.market.shared[self.owner]
            return cap["seats"], [a for a in cap["priority"] if matching[a] in cap["institutions"]], cap["priority"]
        if self.pool:
            return *self.pools(matching)[self.pool["name"]], self.order
        return self.market.capacities[self.h], self.held(matching), self.order

    def is_a_member(self, a):
        return a in self.market.groups[self.pool["for"]]

    def ranked(self, name):
        return tier(self.written["preferences"][self.i], name)

    def level(self, a):
        return tier(self.written["priorities"][self.h], a)

    def first_among_equals(self):
        lifted = sorted(self.order, key=lambda a: (self.level(a), a != self.i))
        return with_lists(self.strict, {}, {self.h: lifted})

    def is_full_of_those_ahead(self):
        return len(self.held(self.real)) == self.market.capacities[self.h] and all(
            self.order.index(a) < self.order.index(self.i) for a in self.held(self.real)
        )

    def would_fill_without_her(self):
        """Under TTC: those ahead of her could account for all its seats, and she cannot get one."""
        return self.order.index(self.i) >= self.market.capacities[self.h] and not self.wins()

    def has_pool(self, matching, seats, name, group):
        self.pool = next(pool for pool in self.market.pools[self.h] if pool["name"] == name)
        return (self.pools(matching)[name][0], self.pool.get("for")) == (int(seats), group)

    def has_limit(self, owner, seats):
        self.owner = owner
        return self.h in self.market.shared[owner]["institutions"] and self.market.shared[owner]["seats"] == int(seats)

    def has_cutoffs(self, matching, text):
        seats, held, order = self.seats(matching)
        text = re.sub(r"\byou\b", str(order.index(self.i) + 1), text)
        is_split = self.pool and self.pool.get("unfilled") == "anyone" and "for" in self.pool
        inside = [a for a in held if not is_split or self.is_a_member(a)]
        outside = [a for a in held if a not in inside]
        numbers = [order.index(some[-1]) + 1 for some in (inside, outside) if some]
        numbers += [seats - len(held)] * (len(held) < seats)
        sides = ("from that group" in text, "outside the group" in text, "left over" in text)
        expected = (bool(is_split and inside), bool(outside), len(held) < seats)
        return list(map(int, re.findall(r"\d+", text))) == numbers and sides == expected

    def claims(self, matching):
        """Each sentence that a reason may have, with a test of what it says. `matching` is that of its numbers."""
        i, h, real, market = self.i, self.h, self.real, self.market
        return {
            r"You got a seat here\.": lambda: real[i] == h,
            r'You got one of its "(.+)" seats\.': lambda pool: i in self.pools(real)[pool][1],
            r"You did not get a seat here\.": lambda: real[i] != h and not self.wins(),
            r"You ranked (\w+) higher\.": lambda g: g == real[i] and self.ranked(g) < self.ranked(h),
            r"You ranked it level with (\w+), and a tie-break put \1 first\.": lambda g: (
                g == real[i] and self.ranked(g) == self.ranked(h)
            ),
            r"Had you put this place first, it would have taken you\.": self.wins,
            r"Even had you put this place first, it would not have taken you\.": lambda: not self.wins(),
            r"You are not among the applicants whom it can take\.": lambda: i not in self.order,
            r"It has no seats\.": lambda: not market.capacities[h],
            r"Its seats went to people ahead of you\.": self.is_full_of_those_ahead,
            r"It was full before your turn\.": self.is_full_of_those_ahead,
            r"People ahead of you in its order kept its seats, or swapped .*": self.would_fill_without_her,
            r"A swap can give a seat to someone behind you\.": lambda: not self.is_full_of_those_ahead(),
            r"It still had a seat at your turn\.": lambda: (
                sum(real[a] == h for a in self.order[: self.order.index(i)]) < market.capacities[h]
            ),
            r"It still had a seat after the swaps without you\.": self.wins,
            r"It had (\d+) empty seats?, which it was not allowed to give you\.": lambda empty: (
                int(empty) == market.capacities[h] - len(self.held(real))
            ),
            r"Its seats count towards a limit: (\w+) has (\d+) seats? to give in all\.": self.has_limit,
            r"You are no\. (\d+) in (?:its order|the order of \w+)\.": lambda number: (
                self.seats(matching)[2][int(number) - 1] == i
            ),
            r"It has (\d+) seats?\.": lambda seats: market.capacities[h] == int(seats),
            r'It has (\d+) "(.+?)" seats?(?: for anyone|, kept for the group "(.+)")\.': lambda *said: self.has_pool(
                matching, *said
            ),
            r"You are (not )?in that group\.": lambda no: self.is_a_member(i) == (not no),
            r"Any that the group does not fill can go to others\.": lambda: self.pool["unfilled"] == "anyone",
            r"That includes (\d+) seats? that a group did not fill\.": lambda passed: (
                self.seats(matching)[0] - self.pool["seats"] == int(passed)
            ),
            r"((?:The last|That seat|\d+ seat).*)": lambda text: self.has_cutoffs(real, text),
            rf"{TRIAL}((?:the last|that seat|\d+ seat).*)": lambda text: self.has_cutoffs(self.trial(), text),
            rf"{TRIAL}it had (no )?room for you\.": lambda no: self.wins() == (not no),
            r"In the real result it may seem to have had room for you\.": lambda: not self.is_full_of_those_ahead(),
            r"But asking for it would have pushed someone out, and started a chain .*": lambda: (
                len(rejection_chain(*sides_of(self.strict), i, h)) > 1 and not self.wins()
            ),
            r"Its rules put you level with no\. (\d+), and a tie-break, such as a lottery, put you later\.": lambda k: (
                self.level(self.order[int(k) - 1]) == self.level(i) and int(k) <= self.order.index(i)
            ),
            r"The tie-break decided this: .*": lambda: self.wins(self.first_among_equals()),
            r"Even had the tie-break put you first there, .*": lambda: not self.wins(self.first_among_equals()),
            r"It had seats left\.": lambda: len(self.held(real)) < market.capacities[h],
            r"This letter cannot say whether you could have had one\.": lambda: i not in self.order,
        }


def falsehoods(market, mechanism, i, h, reason, seen=None):
    """The sentences of a reason that are false, or that no claim covers."""
    facts = Facts(market, mechanism, i, h)
    is_of_the_trial = mechanism == "da" and "you put this place first" in reason
    claims = facts.claims(facts.trial() if is_of_the_trial else facts.real)
    for sentence in sentences(reason):
        said = [(pattern, found) for pattern in claims if (found := re.fullmatch(pattern, sentence))]
        if len(said) != 1 or not claims[said[0][0]](*said[0][1].groups()):
            yield sentence
        elif seen is not None:
            seen[said[0][0]] += 1


def test_every_sentence_is_true_and_names_nobody_else(monkeypatch):
    rng, seen = Random(0), Counter()
    plain = [with_ties(market, rng) for market in sample(40, 5)] + sample(25, 6) + sample(15, 4, "mutual")
    pools = sample(60, 5, rules=["pools"])
    with_rules = pools[:35] + [with_ties(market, rng) for market in pools[35:]] + sample(30, 4, rules=["shared"])
    cases = [(market, mechanism) for market in [*plain, TIE_BREAK, BUDGET_SET] for mechanism in ("da", "ttc", "sd")]
    for at, (market, mechanism) in enumerate(cases + [(market, "da") for market in with_rules]):
        monkeypatch.setattr(explaining, "_MOST_FOR_THOROUGH", 0 if at % 4 == 1 else 2000)  # As in a large market.
        for it in explaining.explain_all(MechanismRun(market, MECHANISMS[mechanism]), lambda share: None):
            i = it.applicant
            assert it.match == run(market, mechanism)[i]
            assert set(it.menu) == menu(market, i, mechanism)
            assert tuple(it.reasons) == market.preferences[i]
            assert set(re.findall(r"\w+", repr(it))) & market.preferences.keys() == {i}
            for h, reason in (it.reasons | it.unlisted).items():
                assert not list(falsehoods(market, mechanism, i, h, reason, seen)), (market, mechanism, i, h, reason)
    assert seen.keys() == Facts(PITFALL, "da", "i", "h1").claims({}).keys()


@pytest.mark.parametrize(
    "reason",
    [
        "Had you put this place first, it would have taken you.",
        "You are no. 1 in its order.",
        "In a test run without you (see below), that seat went to no. 3.",  # So it is if the applicants propose.
        "Better luck next year.",
    ],
)
def test_a_false_sentence_is_caught(reason):
    assert list(falsehoods(PITFALL, "da", "i", "h1", reason)) == sentences(reason)[-1:]


RULES = ["lottery:low", "sibling:high,lottery:low", "rank:low,lottery:low", "first choice:high,lottery:low"]


@pytest.mark.parametrize("eligible", [None, "grade"])
@pytest.mark.parametrize("rule", RULES)
def test_what_a_letter_says_of_her_own_list_holds_when_her_form_is_imported_again(tmp_path, rule, eligible):
    """Priority may be worked out from the lists, so the market file alone cannot show this."""
    rng, path, gains = Random(1), tmp_path / "t.csv", 0

    def imported(lists):
        rows = [
            f"{a},{h},{grade[a]},{rank},{int((a, h) in siblings)},{int(rank == 1)},{number}"
            for number, (a, own) in enumerate(lists.items())
            for rank, h in enumerate(own, 1)
        ]
        path.write_text("\n".join(["student,school,grade,rank,sibling,first choice,lottery", *rows]))
        columns = {"applicant_column": "student", "institution_columns": ["school", "grade"], "rank_column": "rank"}
        options = ImportOptions(preferences=path, priority=rule, eligible=eligible, **columns)
        return Market(**import_market(options)[0])

    for _ in range(5):
        lists = {a: rng.sample("xyz", rng.randint(2, 3)) for a in "abcde"}
        grade = {a: rng.choice("KKK9") for a in lists}
        siblings = {(a, own[-1]) for a, own in lists.items() if rng.random() < 0.4}
        market = imported(lists)
        for a, own in lists.items():
            it = explain(market, a)
            assert (it.menu is None) == ("choice" in rule or "rank" in rule)
            assert ("could not change" in it.summary) == (it.menu is not None)
            assert "how high you put it" not in explain(market, a, "sd").summary
            assert not eligible or all(h.endswith(grade[a]) for h in [*(it.menu or ()), *it.unlisted])
            for order in permutations(own):
                other = imported(lists | {a: order})
                got = run(other)[a]
                assert it.menu is None or got == next((h for h in other.preferences[a] if h in it.menu), None)
                gains += got in market.preferences[a][: [*market.preferences[a], None].index(it.match)]
    assert bool(gains) == ("choice" in rule or "rank" in rule)


def test_a_tie_that_she_would_not_gain_by_winning_is_not_blamed():
    reason = explain(TIE_BREAK, "bo").reasons["north"]
    assert "Even had the tie-break put you first" in reason
    assert "decided" not in reason


def test_the_menu_covers_only_her_list_where_only_applicants_are_ranked(cli):
    it = cli("explain", TABLES / "only-applicants.json", "--applicant", "bo", "--json").json
    assert it["only_listed"]
    assert "covers only the places on your list" in it["summary"]
    assert "had seats left" in it["unlisted"]["B"]
    assert not explain(Market({"a": ["x"]}, {"x": ["a"]}), "a").only_listed


def test_a_cleared_cutoff_that_a_chain_takes_away():
    assert "chain" in explain(BUDGET_SET, "d3").reasons["h2"]
    assert "chain" in explain(Market({**PITFALL.preferences, "i": []}, PITFALL.priorities), "i").unlisted["h1"]


def test_a_place_on_her_menu_whose_cutoff_she_misses_gets_the_numbers_of_the_match_without_her():
    reason = explain(BUDGET_SET, "d1").reasons["h2"]
    assert reason.endswith("It has 1 seat. In a test run without you (see below), 1 seat was left over.")


def test_seats_that_are_first_for_a_group_have_two_cutoffs():
    pools = {"north": [{"name": "reserved", "seats": 2, "for": "g", "unfilled": "anyone"}]}
    market = Market({a: ["north"] for a in "abc"}, {"north": list("abc")}, groups={"g": ["c"]}, pools=pools)
    reason = explain(market, "c").reasons["north"]
    assert "from that group to get one was you" in reason
    assert "from outside the group to get one was no. 1" in reason


def test_explain_says_first_that_the_published_result_differs(cli, write):
    words = ["explain", write("m.json", as_json(PITFALL)), "--applicant", "d1"]
    assert cli(*words, "--matching", write("r.json", {"d1": "h1"})).out.startswith("The published result gives you h1")
    assert cli(*words, "--mechanism", "boston").code == 2


def test_a_seat_is_left_only_if_the_rule_could_give_it_to_her():
    closed = {"name": "reserved", "seats": 1, "for": "g", "unfilled": "empty"}
    market = Market(
        {"a": ["x"], "b": ["p"]},
        {"x": ["a"], "free": [], "reserved": [], "p": ["b"], "q": []},
        groups={"g": ["b"]},
        pools={"reserved": [closed]},
        shared={"s": {"institutions": ["p", "q"], "seats": 1, "priority": ["b"]}},
    )
    assert list(explain(market, "a").unlisted) == ["free"]


def test_only_the_limit_that_binds_is_given():
    lists = {"a": ["p"], "b": ["p"], "c": ["q"], "d": ["r"]}, {"p": ["a", "b"], "q": ["c"], "r": ["d"]}
    market = Market(*lists, shared={"kim": {"institutions": ["p", "q", "r"], "seats": 2, "priority": list("abcd")}})
    assert "kim" not in explain(market, "b").reasons["p"]
    reason = explain(market, "d").reasons["r"]
    assert "It had 1 empty seat" in reason
    assert "kim has 2 seats to give in all" in reason
