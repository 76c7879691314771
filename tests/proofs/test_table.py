"""Properties of mechanisms, `table`, users' own mechanisms and `--blind`."""

import pytest
from conftest import PITFALL, ROOT, sample

import matchproof
from matchproof import Market
from matchproof.app.reports.tex import escaped
from matchproof.harness.specs.edited_markets import tries
from matchproof.impls import MECHANISMS
from matchproof.impls.world import world_of_algorithms
from matchproof.oracles import compiled_spec
from matchproof.spec.logic.values import Pairs, world_of
from matchproof.spec.markets.edits import changed
from matchproof.spec.markets.market import from_json, sides_of
from matchproof.spec.mechanism_properties import MECHANISM_PROPERTIES
from matchproof.spec.violations import waste

CLINCH = ROOT / "examples" / "clinch.py"
FAILS = {  # The properties that each mechanism is known to lack.
    "da": {"pareto", "non-bossy", "institution-strategyproof"},
    "ipda": {
        "pareto",
        "dominates-da",
        "strategyproof",
        "group-strategyproof",
        "priority-monotone",
        "institution-non-bossy",
    },
    "ttc": {
        "stable",
        "dominates-da",
        "resource-monotone",
        "population-monotone",
        "institution-strategyproof",
        "institution-non-bossy",
    },
    "sd": {"stable", "pareto", "dominates-da"},
    "boston": {"stable", "dominates-da", "strategyproof", "group-strategyproof", "institution-strategyproof"},
}
OWN = """
from matchproof.proofs.language import *
def vacuous(m, mu, i, h): return implies(matched(mu, i, h) & ~placed(mu, i), lists(m, h, i))
def two_edits(f, m, i, r): return same(f(reporting(m, i, r)), f(reporting(m, i, NOTHING)))
def some_edit(f, m, i): return some(placed(f(reporting(m, i, r)), i) for r in Preference)
def of_nothing(m, mu, i, h): return lists(m, i, h)
def swapped(mu, m): return stable(m, mu)
def stable_too(f, m, i, h): return stable(m, f(m)) & ~gains(m, i, f(m), f(reporting(m, i, only(h))))
def of_institutions(f, m): return satisfies(f, "institution-strategyproof")
def unsorted(m, mu, x): return placed(mu, x)
def no_lie(f, m, i): return strategyproof(f, m, i)
"""


def as_a_function(name):
    return lambda preferences, priorities, capacities: matchproof.run(Market(preferences, priorities, capacities), name)


@pytest.mark.long
def test_the_built_in_table_agrees_with_the_literature(cli):
    ran = cli("table", *MECHANISMS, "--json")
    cells = {(it["name"], it["against"]): it["verdict"] for it in ran.json["results"]}
    assert ran.code == 0
    assert len(cells) == 60
    assert cells["da", "strategyproof"] == "proved"
    assert {name: {it for it in MECHANISM_PROPERTIES if cells[name, it] == "refuted"} for name in MECHANISMS} == FAILS
    assert set(cells.values()) == {"proved", "bounded", "refuted"}


def test_a_one_seat_theorem_proves_only_a_one_seat_cell(cli):
    words = "table", "ttc", "--against", "pareto", "--size", "2x2", "--json", "--jobs", 1
    assert cli(*words).json["results"][0]["verdict"] == "bounded"
    assert cli(*words, "--assume", "one-seat").json["results"][0]["verdict"] == "proved"


@pytest.mark.long
@pytest.mark.parametrize(
    ("mechanism", "against", "words"),
    [
        ("ipda", "dominates-da", "DA gives"),
        ("boston", "group-strategyproof", "all who lie gain"),
        ("da", "non-bossy", "and not her own"),
        ("ttc", "resource-monotone", "has one more seat"),
        ("ttc", "population-monotone", "leaves, then"),
        ("ipda", "priority-monotone", "hurt by rising"),
        ("da", "institution-strategyproof", "profitable lie"),
        ("ipda", "institution-non-bossy", "and not its own"),
    ],
)
def test_each_property_rejects_a_function_that_lacks_it(mechanism, against, words):
    result = matchproof.check(as_a_function(mechanism), against, first=True, runs=1000)
    found = result["counterexample"]
    assert words in found["reason"]
    assert found["actual"] == matchproof.run(from_json(found["market"]), mechanism)
    if against != "dominates-da":
        assert found["expected"] == matchproof.run(from_json(found["other"]), mechanism)


def test_waste_is_found_as_the_formula_finds_it():
    result = matchproof.check(lambda preferences, priorities: {}, "non-wasteful", first=True)
    assert "has filled 0 of 1" in result.counterexample.reason
    for market in sample(40, 3):
        sides = sides_of(market)
        for pairs in world_of(sides)["Matching"]:
            matching = pairs.matching(market.preferences)
            assert compiled_spec.has("non-wasteful", sides, matching) == (not list(waste(sides, matching)))


@pytest.mark.parametrize("name", ["strategyproof", "group-strategyproof", "priority-monotone"])
def test_the_edits_that_are_left_out_could_not_break_the_property(name):
    prop, broken = MECHANISM_PROPERTIES[name], 0

    def outcome(market):
        sides = sides_of(market)
        entries = sum(map(len, [*market.preferences.values(), *market.priorities.values()]))
        return MECHANISMS["boston"].run(sides) if entries % 2 else dict.fromkeys(market.preferences)

    for market in sample(60, 2) + ([] if name == "group-strategyproof" else sample(25, 3)):
        sides, matching = sides_of(market), outcome(market)
        tried = {str(change) for change in tries(prop, sides, matching)}
        for change in prop.edit.every(sides):
            other = changed(market, change)
            values = Pairs(matching.items()), sides_of(other), Pairs(outcome(other).items()), *change.values
            if not prop.holds(world_of_algorithms(sides), sides, *values):
                broken += 1
                assert str(change) in tried
    assert broken


def test_a_property_that_does_not_apply_is_skipped_unless_named(cli):
    words = "table", "da", "--assume", "one-seat", "--size", "2x2", "--jobs", 1
    assert [it["against"] for it in cli(*words, "--json").json["skipped"]] == ["resource-monotone"]
    ran = cli(*words, "--against", "resource-monotone")
    assert ran.code == 2
    assert "adds a seat" in ran.err
    assert cli("table", "da", "--against", "stabel").code == 2


def test_a_cell_with_no_verdict_is_exit_3(cli, write):
    write("o.py", OWN)
    ran = cli("table", "da", "--against", "o.py:vacuous", "--json", "--jobs", 1)
    assert ran.code == 3
    assert "meets its hypotheses" in ran.json["results"][0]["scope"]
    assert cli("table", f"{CLINCH}:clinch", "--against", "pareto", "--budget", 0, "--jobs", 1).code == 3


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("two_edits", "one edit of it"),
        ("some_edit", "for every such edit"),
        ("of_nothing", "says nothing"),
        ("unsorted", "annotate `x`"),
        ("swapped", "wrong way round"),
    ],
)
def test_a_formula_that_is_no_property_is_refused(cli, write, name, cause):
    write("o.py", OWN)
    ran = cli("table", "da", "--against", f"o.py:{name}")
    assert ran.code == 2
    assert cause in ran.err


def test_an_edit_that_leaves_the_space_does_not_make_a_formula_pass(cli, write):
    write("o.py", OWN)
    for words in (["table", "ttc", "--against"], ["exists", "pareto"]):
        ran = cli(*words, "o.py:stable_too", "--assume", "complete")
        assert ran.code == 2
        assert "may rule out" in ran.err


def test_an_institutions_gain_is_judged_with_one_seat(cli, write):
    write("o.py", OWN)
    (result,) = cli("table", "ipda", "--against", "o.py:of_institutions", "--json", "--jobs", 1).json["results"]
    assert result["verdict"] == "bounded"
    assert "1 seat each" in result["scope"]


def test_one_formula_serves_the_logic_and_the_search(cli, write):
    write("o.py", OWN)
    results = cli(
        "table", "da", "boston", "boston.traditional", "--against", "o.py:no_lie", "--json", "--jobs", 1
    ).json["results"]
    assert [it["verdict"] for it in results] == ["bounded", "refuted", "refuted"]
    assert all("other" in it["counterexample"] for it in results[1:])


def test_a_function_is_a_mechanism(cli):
    own = as_a_function("ipda")
    assert matchproof.run(PITFALL, own) == matchproof.run(PITFALL, "ipda")
    assert all(matchproof.menu(PITFALL, a, own) == matchproof.menu(PITFALL, a, "ipda") for a in PITFALL.preferences)
    assert {it.kind for it in matchproof.audit(PITFALL, {}, own)} == {"differs"}
    with pytest.raises(matchproof.BadInput, match="no matching of this market"):
        matchproof.run(PITFALL, lambda preferences, priorities: dict.fromkeys(preferences, "h1"))
    words = "explain", ROOT / "examples" / "markets" / "pitfall.json", "--applicant", "i", "--json", "--mechanism"
    assert cli(*words, f"{CLINCH}:clinch").json["menu"] == cli(*words, "ttc").json["menu"]


def test_blind_refutes_a_menu_that_reads_her_list(brief):
    def peeking(preferences, priorities, applicant):
        menu = matchproof.menu(Market(preferences, priorities), applicant)
        return menu if preferences[applicant] else []

    assert matchproof.check(peeking, "da-menu", assume=["nonempty"]).verdict == "sampled"
    assert matchproof.check(peeking, "da-menu", assume=["nonempty"], blind=True, first=True).verdict == "refuted"
    with pytest.raises(matchproof.BadInput, match="goes with a menu spec"):
        matchproof.check("da.akl", "da", blind=True)


@pytest.mark.long
def test_the_menus_of_a_users_mechanism_reject_those_of_another():
    def of_ttc(preferences, priorities, capacities, applicant):
        return matchproof.menu(Market(preferences, priorities, capacities), applicant, "ttc")

    result = matchproof.check(of_ttc, f"{CLINCH}:clinch-menu", first=True, runs=500)
    assert "report wins it for her" in result.counterexample.reason


def test_names_stay_text_in_latex():
    assert escaped(r"\input{x} 50% d1 ж") == r"\textbackslash{}input\{x\} 50\% $d_{1}$ {[}U+0436{]}"
