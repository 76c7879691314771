"""Each sentence of an explanation is checked by running the mechanism on the market that it describes."""

from collections import Counter
from random import Random

from conftest import PITFALL, ROOT, TABLES, sample

from matchproof import Market, menu, run
from matchproof.impls import MECHANISMS
from matchproof.office.explain import applicant as explaining
from matchproof.office.explain.mechanism_run import MechanismRun
from matchproof.spec.markets.edits import renamed, reporting, with_lists, with_ties_broken
from matchproof.spec.markets.market import as_json


def explain(market, applicant, mechanism):
    return explaining.explain(MechanismRun(market, MECHANISMS[mechanism]), applicant)


def with_ties(market, rng):
    def tied(entries):
        cut = rng.randint(0, len(entries))
        return [list(part) for part in (entries[:cut], entries[cut:]) if part]

    wishes = {a: tied(row) if rng.random() < 0.2 else row for a, row in market.preferences.items()}
    ranks = {h: tied(row) if rng.random() < 0.6 else row for h, row in market.priorities.items()}
    orders = {"lottery": rng.sample(list(wishes), len(wishes)), "institution_order": list(ranks)}
    return Market(wishes, ranks, market.capacities, **orders)


def tier(entries, name):
    return next(at for at, entry in enumerate(entries) if name == entry or (isinstance(entry, list) and name in entry))


def truth_tests(market, i, h, mechanism):
    """Maps each phrase that a reason may have to a function that says whether it is true."""
    strict, written = with_ties_broken(market), as_json(market)
    outcome, order = run(market, mechanism), written["priorities"][h]
    held = [a for a in outcome if outcome[a] == h]

    def wins(changed):
        return run(reporting(changed, i, [h]), mechanism)[i] == h

    def first_among_equals():
        lifted = sorted(market.priorities[h], key=lambda a: (tier(order, a), a != i))
        return with_lists(strict, {}, {h: lifted})

    def clears(matching):
        above = market.priorities[h][: market.priorities[h].index(i)]
        return sum(matching[a] == h for a in above) < market.capacities[h]

    def ranked(name):
        return tier(written["preferences"][i], name)

    full = len(held) == market.capacities[h]
    return {
        "You got it": lambda: outcome[i] == h,
        "was on your menu": lambda: wins(strict),
        "not on your menu": lambda: not wins(strict),
        "higher.": lambda: ranked(outcome[i]) < ranked(h),
        "ranked it equally": lambda: ranked(outcome[i]) == ranked(h),
        "does not rank you": lambda: i not in market.priorities[h] and not wins(strict),
        "no seats": lambda: market.capacities[h] == 0,
        "people with higher priority there.": lambda: full and all(tier(order, a) < tier(order, i) for a in held),
        "same or higher priority there.": lambda: full and all(tier(order, a) <= tier(order, i) for a in held),
        "keep them or trade them": lambda: full and not wins(strict),
        "comes before yours": lambda: full and all(list(outcome).index(a) < list(outcome).index(i) for a in held),
        "Had it put you first": lambda: wins(first_among_equals()) and not wins(strict),
        "would not have got it": lambda: not wins(first_among_equals()),
        "You clear its cutoff": lambda: clears(outcome),
        "were run without you": lambda: clears(run(reporting(strict, i, []), mechanism)),
        "a chain of moves that costs you the seat": lambda: not wins(strict),
        "had seats left": lambda: not full,
    }


def test_every_sentence_is_true_and_names_nobody_else():
    rng, seen = Random(0), Counter()
    markets = [with_ties(market, rng) for market in sample(250, 5)] + sample(250, 6) + sample(30, 4, "mutual")
    markets.append(
        renamed(
            Market.load(TABLES / "tiebreak.json"), {"ana": "d2", "bo": "d1", "cy": "d3"}, {"north": "h1", "south": "h2"}
        )
    )
    for market in markets:
        for mechanism in ("da", "ttc", "sd"):
            it = explain(market, "d1", mechanism)
            assert it.match == run(market, mechanism)["d1"]
            assert set(it.menu) == menu(market, "d1", mechanism)
            assert tuple(it.reasons) == market.preferences["d1"]
            assert not any(other in repr(it) for other in market.preferences if other != "d1")
            for h, reason in (it.reasons | it.unlisted).items():
                known = truth_tests(market, "d1", h, mechanism)
                said = [words for words in known if words in reason]
                assert said, (market, mechanism, h, reason)
                assert all(known[words]() for words in said), (market, mechanism, h, reason)
                seen.update(said)
    assert seen.keys() == known.keys()


def test_a_tie_that_she_would_not_gain_by_winning_is_not_blamed():
    reason = explain(Market.load(TABLES / "tiebreak.json"), "bo", "da").reasons["north"]
    assert "would not have got it" in reason
    assert "lottery" not in reason
    assert "decided" not in reason


def test_the_menu_covers_only_her_list_where_only_applicants_are_ranked(cli):
    it = cli("explain", TABLES / "only-applicants.json", "--applicant", "bo", "--json").json
    assert it["only_listed"]
    assert "every place" not in it["summary"]
    assert "had seats left" in it["unlisted"]["B"]
    assert not explain(Market({"a": ["x"]}, {"x": ["a"]}), "a", "da").only_listed


def test_each_kind_of_reason():
    wishes = {"me": ["closed", "picky", "lucky", "full", "mine", "spare"], "p": ["lucky"], "q": ["full"]}
    ranks = {
        "closed": ["me"],
        "picky": [],
        "lucky": [["me", "p"]],
        "full": ["q", "me"],
        "mine": ["me"],
        "spare": ["me"],
    }
    market = Market(wishes, ranks, {"closed": 0}, lottery=["p", "me", "q"])
    words = ["no seats", "does not rank you", "tie-break decided", "higher priority", "You got it", "ranked your match"]
    for mechanism in ("da", "ttc"):
        for word, reason in zip(words, explain(market, "me", mechanism).reasons.values(), strict=True):
            assert word in reason


def test_a_cleared_cutoff_that_a_chain_takes_away():
    assert (
        "You clear its cutoff"
        in explain(Market.load(ROOT / "examples" / "markets" / "budget-set.json"), "d3", "da").reasons["h2"]
    )
    assert "chain" in explain(PITFALL, "i", "da").reasons["h1"]
    assert "chain" in explain(Market({**PITFALL.preferences, "i": []}, PITFALL.priorities), "i", "da").unlisted["h1"]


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
    assert list(explain(market, "a", "da").unlisted) == ["free"]


def test_only_the_limit_that_binds_is_given():
    lists = {"a": ["p"], "b": ["p"], "c": ["q"], "d": ["r"]}, {"p": ["a", "b"], "q": ["c"], "r": ["d"]}
    market = Market(*lists, shared={"s": {"institutions": ["p", "q", "r"], "seats": 2, "priority": list("abcd")}})
    assert "shares" not in explain(market, "b", "da").reasons["p"]
    assert "under s has 2 seats, and the last went to no. 3" in explain(market, "d", "da").reasons["r"]
