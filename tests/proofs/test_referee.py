"""What a referee relies on: no false `proved`, the words for a paper's lemmas, and the bad step shown."""

import re
from functools import partial
from itertools import product

import pytest
from conftest import ROOT, sample

from matchproof import Market, run, stable_matchings
from matchproof.impls.da.apda import da as run_apda
from matchproof.impls.da.ipda import ipda as run_ipda
from matchproof.impls.world import world_of_algorithms
from matchproof.oracles import brute_force
from matchproof.proofs import language as logic
from matchproof.proofs.bounded.sweep import Statement
from matchproof.proofs.claim import ClaimRun
from matchproof.proofs.conjectures import in_python, searching
from matchproof.proofs.kernel import inference
from matchproof.proofs.kernel.axioms import AXIOMS
from matchproof.proofs.kernel.principles import SCHEMAS
from matchproof.proofs.kernel.processes import NO_PROPOSALS, Process
from matchproof.proofs.language import Applicant, Institution, Offers, Preference, da, matched, same, sd
from matchproof.proofs.ledger import THEOREMS
from matchproof.proofs.theorems.menus import any_set
from matchproof.proofs.variables import h, i, m
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.logic.notation import readable
from matchproof.spec.logic.terms import Number, SortError, arbitrary_symbols
from matchproof.spec.markets.market import sides_of

HEAD = """from matchproof.proofs.language import *
from matchproof import Market as Plain, assume, run, stable_matchings
m, i, j = variable(Market, 'm'), variable(Applicant, 'i'), variable(Applicant, 'j')
h, mu, nu = variable(Institution, 'h'), variable(Matching, 'mu'), variable(Matching, 'nu')
def held(mu): return how_many(matched(mu, a, h) for a in Applicant)
"""
FIRST_LINE = HEAD.count("\n") + 1


@pytest.fixture
def prove(cli, write, monkeypatch):
    """Checks the claims in this process, and searches only the small sizes."""
    monkeypatch.setattr(searching, "_SIZES", searching.SMALL)
    monkeypatch.setattr(in_python, "_SAMPLES", 500)
    monkeypatch.setattr(in_python, "_SMALL_MARKETS", 200)
    return lambda source, *words: cli("prove", write("c.py", HEAD + source), "--jobs", 1, *words)


@pytest.fixture
def result(prove):
    return lambda source, *words: prove(source, "--json", *words).json["results"][0]


# The holes.


def always(x, *_):
    return same(x, x)


ARGUMENTS = {
    "least-element": lambda sort: (sort, always, always),
    "closed-walk": lambda sort: (sort, always, always),
    "cycle-members": lambda sort: (sort, always),
    "counting": lambda sort: ([Applicant, sort], always, always, always),
    "totals": lambda sort: (sort, always, always),
}


@pytest.mark.parametrize("sort", [Number, logic.Market, Offers, Preference])
@pytest.mark.parametrize("name", sorted(SCHEMAS.keys() - {"pigeonhole"}))  # That one is given no sort.
def test_a_principle_refuses_a_sort_that_is_not_of_agents(name, sort):
    with pytest.raises(inference.Refused, match="finite sorts only"):
        inference.principle(name, *ARGUMENTS[name](sort))


@pytest.mark.parametrize(
    "source",
    [
        "@with_seats\ndef claim_x(): return implies(prefers(m, h, i, j), gains(m, h, mu, nu))",
        "G = gains(m, h, mu, nu)\n@with_seats\ndef claim_x(): return G | ~G",
        "@with_seats\ndef claim_x(): return step('a', '', same(i, i), step('b', '', ~gains(m, h, mu, mu)))",
        "@with_seats\ndef claim_x(): return satisfies(da, 'institution-non-bossy')",
        "S = satisfies(da, 'institution-non-bossy')\n@with_seats\ndef claim_x(): return S",
        "S = step('s', '', satisfies(da, 'institution-non-bossy')).at(h=variable(Institution, 'g'))\n"
        "@with_seats\ndef claim_x(): return S",
    ],
)
def test_a_word_for_one_seat_is_refused_with_seats_wherever_it_was_built(prove, source):
    ran = prove(source)
    assert ran.code == 2
    assert "is about one seat each" in ran.err


@pytest.mark.parametrize(
    "source",
    [
        "def claim_x(): return ~gains(m, h, mu, mu)",
        "@with_seats\ndef claim_x(): return ~gains(m, i, mu, mu) & unmoved(h, mu, mu)",
    ],
)
def test_those_words_are_kept_where_they_have_a_meaning(result, source):
    assert result(source)["verdict"] == "proved"


def test_no_axiom_speaks_of_an_arbitrary_symbol():
    assert [name for name, axiom in AXIOMS.items() if arbitrary_symbols(axiom.formula)] == []


def test_no_process_depends_on_an_arbitrary_symbol():
    with pytest.raises(SortError, match="arbitrary symbol"):
        Process("own", NO_PROPOSALS, lambda s, t: same(s, t) & logic.some(any_set(g) for g in Institution))


def test_a_given_mechanisms_own_variable_is_not_captured():
    r = logic.variable(Preference, "r")
    general = inference.step("s", "", matched(logic.variable(logic.Mechanism, "f")(logic.reporting(m, i, r)), i, h))
    special = general.for_all(r).at(f=lambda n: da(logic.reporting(n, i, r)))
    assert r in special.statement.free


@pytest.mark.parametrize("mechanism", ["lambda n: ipda(reporting(n, i, NOTHING))", "lambda n: da(m)"])
def test_a_property_does_not_capture_the_mechanisms_variables(result, mechanism):
    assert result(f"def claim_x(): return satisfies({mechanism}, 'strategyproof')")["verdict"] == "refuted"


def test_markets_that_differ_only_in_spare_seats_are_told_apart(result):
    source = (
        "n = variable(Market, 'n')\nalike = same(list_of(m, i), list_of(n, i)) & same(list_of(m, h), list_of(n, h))\n"
    )
    source += "@with_seats\ndef claim_x(): return implies(alike & placed(da(m), i) & placed(da(n), i), same(m, n))"
    assert "m = this market" in result(source, "--size", "1x1")["counterexample"]["reason"]


def test_a_set_cannot_take_the_place_of_a_mechanism():
    with pytest.raises(SortError, match="from Market to Matching"):
        THEOREMS["hammond"].at(any_mechanism=lambda n: same(n, n))


# What a statement and a scope say.


def test_no_theorem_is_counted_twice():
    assert len({readable(proof.statement) for proof in THEOREMS.values()}) == len(THEOREMS)


@pytest.mark.parametrize(
    ("name", "goal"),
    [
        ("da-optimal", "implies(APDA.stops(s) & among(s, i, h) & takes(m, h, i, s), matched(da(m), i, h))"),
        ("da-proposals", "implies(among(IPDA.end(), i, h), proposes(m, h, i))"),
        ("rural-hospitals", "implies(stable(m, mu) & stable(m, nu), held(mu) <= held(nu))"),
        ("rural-hospitals-seats", "implies(stable(m, mu) & stable(m, nu) & (held(mu) < seats(m, h)), same_at_h)"),
    ],
)
def test_a_theorem_says_what_its_sentence_does(result, name, goal):
    source = "s, same_at_h = variable(Offers, 's'), same(matched(mu, i, h), matched(nu, i, h))\n"
    source += f"@with_seats\ndef claim_x(): return step('s', '', {goal}, theorem({name!r}))"
    assert result(source)["verdict"] == "proved"


def test_the_scope_says_that_each_side_has_an_agent(result):
    assert "an agent on each side" in result("def claim_x(): return some(same(g, g) for g in Institution)")["scope"]


def test_steps_say_that_the_sentences_were_not_checked(prove):
    ran = prove("def claim_x(): return step('s', 'TTC is stable.', same(i, i))", "--steps")
    assert "claim_x: proved\n  Only the formulas were checked." in ran.out


@pytest.mark.parametrize(
    ("formula", "verdict", "is_warned"),
    [
        ("~satisfies(da, 'non-bossy')", "refuted", True),
        ("satisfies(ipda, 'strategyproof') | satisfies(ipda, 'non-bossy')", "proved", True),
        ("implies(satisfies(ttc, 'stable'), same(ttc(m), ipda(m)))", "refuted", True),
        ("satisfies(da, 'stable') & implies(lists(m, i, h), satisfies(ipda, 'stable'))", "proved", False),
    ],
)
def test_a_property_that_is_read_case_by_case_gets_a_warning(result, formula, verdict, is_warned):
    found = result(f"def claim_x(): return {formula}")
    assert found["verdict"] == verdict
    assert any("refute_" in warning for warning in found["warnings"]) == is_warned


@pytest.mark.parametrize(
    ("hypothesis", "verdict"), [("blocks(m, mu, i, h)", "bounded"), ("prefers(m, i, h, h)", "unknown")]
)
def test_a_hypothesis_of_a_property_need_only_be_met_by_some_mechanism(cli, write, hypothesis, verdict):
    file = write("p.py", f"{HEAD}def fair(m, mu, i, h): return implies({hypothesis}, placed(mu, i))")
    ran = cli("table", "da", "--against", f"{file}:fair", "--size", "2x2", "--jobs", 1, "--json")
    assert ran.json["results"][0]["verdict"] == verdict


# Failed steps.

WRONG_LEMMA = (ROOT / "examples" / "wrong_lemma.py").read_text()


def test_a_false_lemma_gets_a_counterexample_and_a_forgotten_fact_none(prove):
    ran = prove(WRONG_LEMMA, "--json")
    false, forgetful = ran.json["results"]
    assert ran.code == 3
    assert [false["verdict"], forgetful["verdict"]] == ["unknown", "unknown"]
    assert [(step["name"], step["counterexample"]) for step in forgetful["failed_steps"]] == [("fewer", None)]
    (step,) = false["failed_steps"]
    market = Market(**step["counterexample"]["market"])
    assert step["name"] == "unique"
    assert (len(market.preferences), len(market.priorities)) == (2, 2)
    assert run(market, "da") != run(market, "ipda")


def test_every_report_shows_the_bad_step(prove, tmp_path):
    ran = prove(WRONG_LEMMA, "--steps", "--html", "r.html", "--latex", "r.tex", "--junit", "r.xml")
    reports = {name: (tmp_path / name).read_text() for name in ("r.html", "r.tex", "r.xml")} | {"terminal": ran.out}
    for name, text in reports.items():
        assert "The step unique fails: its goal is false" in text, name
        assert "goal is false on this market, for mu" in text, name
        assert "The step fewer fails: its goal holds" in text, name
    assert "<svg" in reports["r.html"]
    assert "\\begin{tabular}" in reports["r.tex"]
    assert "partner. [NOT PROVED from strict-lists]" in ran.out


def test_the_bad_step_of_a_false_claim_is_shown_once(result):
    source = "def bad(): return step('bad', '', ~placed(da(m), i))\n"
    found = result(source + "def claim_x(): return step('end', '', ~matched(da(m), i, h), bad(), bad())")
    assert found["verdict"] == "refuted"
    assert [step["name"] for step in found["failed_steps"]] == ["bad"]


@pytest.mark.parametrize(
    ("invariant", "name", "is_false"),
    [
        ("every(among(s, a, h) for a in Applicant)", "i.start", True),
        ("every(implies(among(s, a, h), takes(m, h, a, s)) for a in Applicant)", "i.kept", True),
        ("every(implies(among(s, a, h), proposes(m, a, h)) for a in Applicant)", "i.kept", False),
    ],
)
def test_an_invariant_is_searched_on_the_states_that_a_run_reaches(result, invariant, name, is_false):
    source = f"def claim_x(): return step('s', '', same(i, i), induction('i', '', APDA, lambda s: {invariant}))"
    (step,) = result(source)["failed_steps"]
    assert step["name"] == name
    assert bool(step["counterexample"]) == is_false


def test_a_goal_that_cannot_be_searched_is_not_said_to_hold(result):
    goal = "some(~stable(n, da(m)) for n in Market)"
    (step,) = result(f"def claim_x(): return step('s', '', same(i, i), step('t', '', {goal}))")["failed_steps"]
    assert "could not be searched" in step["scope"]


# The words.


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("held(da(m)) <= seats(m, h)", "proved"),
        ("held(da(m)) < seats(m, h)", "refuted"),
        ("same(held(da(m)), held(ipda(m)))", "proved"),
        ("same(held(da(m)), held(boston(m)))", "refuted"),
        ("held(da(m)) + 1 <= 3", "refuted"),
        ("seats(m, h) <= 7", "refuted"),
        ("seats(m, h) <= how_many(same(a, a) for a in Applicant)", "refuted"),
        ("how_many(same(a, i) for a in Applicant for g in Institution) <= 1", "refuted"),
        ("how_many(some(stable(m, x) & matched(x, i, g) for x in Matching) for g in Institution) <= 1", "refuted"),
        ("~lists(reporting(m, i, better_than(list_of(m, i), h)), i, h)", "proved"),
        ("implies(proposes(m, i, h), lists(m, i, h))", "proved"),
        ("implies(proposes(m, i, h), lists(m, h, i))", "refuted"),
        ("implies(among(APDA.end(), i, h), matched(da(m), i, h))", "refuted"),
    ],
)
def test_counts_seats_truncation_and_proposals(result, formula, verdict):
    assert result(f"@with_seats\ndef claim_x(): return {formula}")["verdict"] == verdict


def test_a_step_may_count_under_a_quantifier(result):
    fewer = "how_many(lists(m, a, g) & placed(mu, a) for a in Applicant) <= how_many(lists(m, a, g) for a in Applicant)"
    assert result(f"def claim_x(): return step('s', '', every({fewer} for g in Institution))")["verdict"] == "proved"


def test_a_counterexample_gives_the_lie_that_pays(result):
    found = result("def claim_x(): return strategyproof(ipda, m, i)")["counterexample"]
    market, liar = Market(**found["market"]), found["applicant"]
    lie = re.search(r"r = \[(.*?)\]", found["reason"])[1].split(", ")
    won = run(Market({**market.preferences, liar: lie}, market.priorities), "ipda")[liar]
    assert won == market.preferences[liar][0] != run(market, "ipda")[liar]


def test_seats_in_a_claim_about_one_seat_get_a_warning(result):
    assert "@with_seats" in result("def claim_x(): return seats(m, h) <= 1")["warnings"][0]


@pytest.mark.parametrize(("algorithm", "pair"), [(run_apda, (i, h)), (run_ipda, (h, i))])
def test_proposes_names_the_proposals_of_the_real_algorithm(algorithm, pair):
    proposes = compiled(logic.proposes(m, *pair), m, *pair)
    for market in sample(60, 4):
        sides, made = sides_of(market), set()
        algorithm(*sides, watch=lambda x, y, _, made=made: made.add((x, y)))
        own, other = (side.agents for side in (sides if pair[0] is i else sides[::-1]))
        holds = partial(proposes, world_of_algorithms(sides), sides)
        assert {(x, y) for x, y in product(own, other) if holds(x, y)} == made


BEST = "gets_favourite({f}, m, i, lambda g: on_menu({f}, m, i, g))"


@pytest.mark.parametrize(
    "claim",
    [
        f"same(strategyproof(boston, m, i), {BEST.format(f='boston')})",
        f"step('s', '', implies(strategyproof(sd, m, i), {BEST.format(f='sd')}), theorem('hammond'))",
        "theorem('singleton-menu').at(any_mechanism=ipda)",
        "theorem('menu-unique').at(any_mechanism=da, any_set=lambda g: lists(m, g, i))",
        "theorem('hammond').at(any_mechanism=variable(Mechanism, 'f'))",
    ],
)
def test_a_theorem_about_any_mechanism_applies_to_a_given_one(result, claim):
    found = result(f"def claim_x(): return {claim}")
    assert found["verdict"] == "proved"
    assert "any_mechanism" not in found["statement"]


def test_a_variable_for_a_mechanism_is_any_mechanism_whatever_its_name(result):
    found = result("f = variable(Mechanism, 'da')\ndef claim_x(): return acceptable(m, f(m))")
    assert "any_da gives {d1 -> h1} on this market" in found["counterexample"]["reason"]


def test_a_mechanism_that_plays_no_part_in_the_counterexample(result):
    found = result("def claim_x(): return ~same(i, i) & placed(variable(Mechanism, 'f')(m), i)")
    assert "any_f matches nobody" in found["counterexample"]["reason"]


def test_applicants_are_told_apart_where_their_order_matters():
    """The first applicant always gets her first choice under SD, so to try her alone would pass this."""
    gets_it = logic.implies(logic.lists(m, i, h), matched(sd(m), i, h))
    assert Statement(gets_it).at(ClaimRun("x"), (2, 1)).verdict == "refuted"


def test_when_the_work_runs_out_the_largest_size_is_still_tried(monkeypatch):
    fewer_than_five = logic.how_many(same(a, a) for a in Applicant) < 5
    monkeypatch.setattr(searching, "_SIZES", [*searching.SMALL, (4, 60), (5, 5)])
    statement = Statement(fewer_than_five & logic.stable(m, da(m)), shrinks=False)
    swept = searching.further(ClaimRun("x"), statement, searching.Sweep(), 3_000_000)
    assert swept.ended_at == (4, 60)
    assert len(swept.refuted.counterexample.market.preferences) == 5


@pytest.mark.long
def test_a_fifth_stable_partner_is_found_by_default(cli, write):
    partners = "how_many(some(stable(m, x) & matched(x, i, g) for x in Matching) for g in Institution)"
    ran = cli("prove", write("c.py", f"{HEAD}def claim_x(): return {partners} <= 4"), "--json")
    found = ran.json["results"][0]["counterexample"]
    assert len({matching[found["applicant"]] for matching in stable_matchings(Market(**found["market"]))}) == 5


# Claims in plain Python.

PLAIN = "run(market) == run(Plain(market.preferences, market.priorities, market.capacities))"


@pytest.mark.parametrize(
    ("body", "key"),
    [
        (f"return not market.pools or {PLAIN}", "pools"),
        (f"return not market.groups or {PLAIN}", "pools"),
        ("return not __import__('copy').deepcopy(market).pools", "pools"),
        (f"assume(market.shared); return {PLAIN}", "shared"),
    ],
)
def test_a_python_claim_gets_the_rules_that_it_reads(result, body, key):
    assert key in result(f"def claim_x(market): {body}")["counterexample"]["market"]


def test_a_hang_is_not_forgotten_when_the_search_starts_again_with_rules(result):
    source = "calls = []\ndef claim_x(market):\n    calls.append(market.pools)\n"
    source += "    while len(calls) == 1: pass\n    return True"
    assert "no answer within" in result(source, "--timeout", 1)["scope"]


def test_a_python_claim_that_reads_no_rule_is_sampled_on_plain_markets(result):
    found = result(f"def claim_x(market): return {PLAIN}")
    assert found["verdict"] == "sampled"
    assert "pools" not in found["scope"]


def test_stable_matchings_lists_them_all_from_the_applicants_best_to_their_worst():
    for market in sample(30, 4) + sample(10, 3, rules=["pools"]):
        found = stable_matchings(market)
        assert sorted(map(str, found)) == sorted(map(str, brute_force.matchings("stable", sides_of(market))))
        assert [found[0], found[-1]] == [run(market, "da"), run(market, "ipda")]


def test_stable_matchings_of_a_market_that_needs_the_solver():
    names = "abcdef"
    turned = [names[k:] + names[:k] for k in range(6)]
    preferences = {a: list(turned[k].upper()) for k, a in enumerate(names)}
    priorities = {g: list(turned[(k + 1) % 6]) for k, g in enumerate(names.upper())}
    assert [matching["a"] for matching in stable_matchings(Market(preferences, priorities))] == list("ABCDEF")


# Claims that cannot be understood.


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        ("(): return lists(m, i, j)", "write lists(m: Market, x: Applicant | Institution"),
        ("(): return stable(mu)", "write stable(m: Market, mu: Matching)"),
        ("(): return seats(h) <= 1", "seats(Market, Institution)"),
        ("(): return stabel(m, mu)", 'did you mean "stable"'),
        ("(): return same(i, h)", "two terms of one sort"),
        ("(): return held(mu) <= 1 & stable(m, mu)", "put brackets"),
        ("(): return held(mu) <= -1", "write a whole number"),
        ("(): return m.preferences[i]", "lists(m, x, y)"),
        ("(): return sum(placed(mu, a) for a in Applicant) <= 1", "how_many"),
        ("(): return strategyproof(da, m, h)", "i: Applicant"),
        ("(): return strategyproof(lambda n: mu, m, i)", "uses its market"),
        ("(): return held(mu)", "return a formula"),
        ("(): return satisfies(lambda preferences, priorities: {}, 'stable')", "matchproof table path.py:function"),
        ("(): return on_menu('da', m, i, h)", "with no quotes"),
        ("(): return variable('Applicant', 'k')", "must be Market, Applicant"),
        ("(): return theorem('hammond').at(mu=da(m))", "name one of Market m, Applicant i, any_mechanism"),
        ("(): return step('s', stable(m, mu), theorem('da-stable'))", 'write step("its-name"'),
        ("(): return every(stable(n, da(n)) for n in Market)", "write variable(Market, ...)"),
        ("(m, i): return lists(m, i, h)", "variable(sort, name)"),
        ("(m): return lists(m, i, h)", "a function that takes none"),
        ("(market): market.preferences", "end it with `return`"),
    ],
)
def test_a_refusal_has_the_name_the_line_and_what_to_write(prove, claim, advice):
    ran = prove(f"def claim_x{claim}\ndef refute_y(): return placed(mu, i)", "--json")
    assert ran.code == 2
    assert f"c.py, line {FIRST_LINE}: claim_x: " in ran.err
    assert advice in ran.err
    assert ran.json["results"][1]["verdict"] == "refuted"
