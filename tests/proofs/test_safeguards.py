"""Plants the fault that each safeguard exists to catch, and checks that it is caught."""

import inspect
from itertools import product

import pytest

from matchproof import Market
from matchproof.harness.markets.lazy import each
from matchproof.harness.result import Failure
from matchproof.oracles.solving.unknowns import SymbolicMarket, Unknowns
from matchproof.proofs import verdicts
from matchproof.proofs.bounded import false_statements
from matchproof.proofs.bounded.sweep import Statement
from matchproof.proofs.claim import ClaimRun, Settings, on_small_markets
from matchproof.proofs.kernel import axioms, inference, principles
from matchproof.proofs.kernel.axioms import h, i, m, r
from matchproof.proofs.kernel.processes import APDA
from matchproof.proofs.kernel.smtlib import Markets
from matchproof.proofs.kernel.solvers import Solving
from matchproof.proofs.language import (
    Applicant,
    Institution,
    Matching,
    da,
    every,
    implies,
    ipda,
    lists,
    matched,
    pareto_efficient,
    reporting,
    same,
    sd,
    some,
    stable,
    ttc,
    variable,
)
from matchproof.proofs.ledger import CLAIMS, THEOREMS
from matchproof.proofs.safeguards import code_follows_processes, model_counts, soundness
from matchproof.proofs.safeguards.finite_model import Model
from matchproof.proofs.safeguards.unruly import unruly_markets
from matchproof.spec import vocabulary
from matchproof.spec.choice import kept
from matchproof.spec.logic.connectives import for_all
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.markets.market import sides_of, size_of
from matchproof.spec.text.errors import Disagreement, NoConclusion
from matchproof.spec.vocabulary import above

x, y, z = (variable(Institution, name) for name in "xyz")
FALSE_AXIOMS = {
    "no list has three entries": ~(above(r, x, y) & above(r, y, z)),
    "no institution lists three": ~some(
        vocabulary.prefers(m, h, a, b) & vocabulary.prefers(m, h, b, i) for a in Applicant for b in Applicant
    ),
    "transitivity reversed": implies(above(r, x, y) & above(r, y, z), above(r, z, x)),
    "DA is TTC": same(da(m), ttc(m)),
    "TTC is stable": stable(m, ttc(m)),
    "DA is efficient": pareto_efficient(m, da(m)),
    "DA is IPDA": same(da(m), ipda(m)),
    "applicant-proposing DA without i gives her menu": false_statements.APDA_WITHOUT_I,
    "a report changes nothing for institutions": same(reporting(m, h, axioms.p), m),
    "SD is DA": same(sd(m), da(m)),
    "any pairs are a matching": some(axioms._has_the_pairs(mu) for mu in Matching),
    "nobody proposes three times": ~(
        vocabulary.among(APDA.end(), i, z) & vocabulary.prefers(m, i, x, y) & vocabulary.prefers(m, i, y, z)
    ),
}


@pytest.fixture
def without_principles(monkeypatch):
    monkeypatch.setattr(soundness, "_false_schemas", lambda run: ())


@pytest.mark.parametrize("name", FALSE_AXIOMS)
def test_a_false_axiom_is_refuted(monkeypatch, without_principles, name):
    monkeypatch.setattr(soundness, "AXIOMS", {name: axioms.Axiom(name, FALSE_AXIOMS[name])})
    result = soundness.trusted_facts(ClaimRun("x"), [])
    assert result.verdict == "refuted"
    assert name in result.scope


def test_an_axiom_that_needs_one_seat_is_refuted_with_seats(monkeypatch, without_principles):
    one_each = implies(matched(da(m), i, h), every(implies(matched(da(m), a, h), same(a, i)) for a in Applicant))
    for markets, verdict in ((Markets.ONE_SEAT, "bounded"), (Markets.SEATS, "refuted")):
        monkeypatch.setattr(soundness, "AXIOMS", {"one each": axioms.Axiom("", one_each, markets=markets)})
        assert soundness.trusted_facts(ClaimRun("x"), []).verdict == verdict


@pytest.mark.parametrize(
    ("name", "true", "false"),
    [
        ("least-element", "transitive & ~some", "~some"),
        ("least-element", "transitive & ~some(earlier(x, x) for x in sort)", "transitive"),
        (
            "least-element",
            "implies(earlier(x, y) & earlier(y, z), earlier(x, z)) for x in sort for y in sort for z in sort",
            "~(earlier(x, y) & earlier(y, x)) for x in sort for y in sort",
        ),
        ("cycle-members", "implies(has_cycle(points(x, y) for", "implies(some(points(x, y) for"),
        ("pigeonhole", "implies(cycles(points), closed)", "closed"),
        ("closed-walk", "some(passes(x) for x in sort) & goes_on", "goes_on"),
        ("closed-walk", "some(passes(y) & points(x, y)", "some(points(x, y)"),
        ("counting", " & ~(part(*xs) & rest(*xs))", ""),
        ("counting", "same(left <= ONE, no_two)", "same(left <= ONE + ONE, no_two)"),
        ("totals", "implies(high <= low, each_equal)", "each_equal"),
        ("totals", "every(of(x, fewer) <= of(x, more)", "some(of(x, fewer) <= of(x, more)"),
    ],
)
def test_a_false_principle_is_refuted(monkeypatch, name, true, false):
    source, planted = inspect.getsource(principles), {"__package__": principles.__package__, "__name__": "planted"}
    assert source.count(true) == 1
    exec(source.replace(true, false), planted)
    monkeypatch.setattr(soundness, "AXIOMS", {})
    monkeypatch.setattr(soundness, "SCHEMAS", planted["SCHEMAS"])
    result = soundness.trusted_facts(ClaimRun("x"), [])
    assert result.verdict == "refuted"
    assert f"`{name}` is false" in result.scope


@pytest.mark.parametrize(
    "false", ["gain(s, t)", "grows", "(gain(s, t) & ~gain(t, s)) | grows & ~gain(s, t)", "~gain(t, s)"]
)
def test_a_false_principle_of_termination_is_refuted(monkeypatch, false):
    source, true, planted = inspect.getsource(inference.advances), "grows & ~gain(t, s)", dict(vars(inference))
    assert source.count(true) == 1
    exec(source.replace(true, false), planted)
    monkeypatch.setattr(soundness, "advances", planted["advances"])
    monkeypatch.setattr(soundness, "_schema_instances", tuple)
    monkeypatch.setattr(soundness, "SCHEMAS", {})
    assert "`termination` is false" in soundness.trusted_facts(ClaimRun("x"), []).scope


def test_a_principle_with_no_test_gives_no_verdict(monkeypatch):
    monkeypatch.setitem(principles.SCHEMAS, "new", principles.SCHEMAS["pigeonhole"])
    with pytest.raises(NoConclusion, match="no test of the principle new"):
        soundness.trusted_facts(ClaimRun("x"), [])


def test_das_outcome_is_false_if_it_is_listed_for_any_rule(monkeypatch, without_principles):
    too_wide = axioms.AXIOMS["da-outcome"]._replace(markets=Markets.ANY_RULE)
    monkeypatch.setattr(soundness, "AXIOMS", {"too wide": too_wide})
    assert "`too wide` is false" in soundness.trusted_facts(ClaimRun("x"), []).scope


def test_a_statement_is_tried_in_every_run():
    """Where h1 takes its applicants only together, just one order of proposals leaves an applicant with two places."""
    model = Model(2, 2, all_states=False)
    complements = [model.market(next(unruly_markets(model["Applicant"], model["Institution"])))]
    end = APDA.end()
    one_place = implies(kept(m, end, x, i) & kept(m, end, y, i), same(x, y))
    first_run = {a: compiled(for_all(one_place, x, y), m, i)(model, *complements, a) for a in model["Applicant"]}
    (spared,) = (a for a, holds in first_run.items() if holds)
    is_spared = ~some(vocabulary.chooses_before(*((b, i) if spared == "d1" else (i, b))) for b in Applicant)
    assert list(model.failures(implies(is_spared, one_place), complements))


def test_a_vacuous_theorem_is_unknown(monkeypatch, without_principles):
    monkeypatch.setattr(soundness, "AXIOMS", {})
    empty = every(implies(lists(m, a, h), implies(~lists(m, a, h), lists(m, h, a))) for a in Applicant)
    assert soundness.trusted_facts(ClaimRun("x"), [inference.step("empty", "", empty)]).verdict == "unknown"


def never_two_seats(market):
    return SymbolicMarket(market.preferences, market.priorities, {g: seats[:1] for g, seats in market.seats.items()})


def third_has_the_firsts_list(market):
    priorities = {g: market.priorities["h1" if g == "h3" else g] for g in market.priorities}
    return SymbolicMarket(market.preferences, priorities, market.seats)


@pytest.mark.parametrize("fault", [never_two_seats, third_has_the_firsts_list])
def test_a_grounding_that_loses_markets_is_refuted(monkeypatch, fault):
    sound = Unknowns.unknown_market
    monkeypatch.setattr(Unknowns, "unknown_market", lambda *args: fault(sound(*args)))
    result = model_counts.grounding_counts(ClaimRun("x"))
    assert result.verdict == "refuted"
    assert "markets of" in result.scope


def test_a_matching_means_the_same_free_or_bound():
    def one_each(mu):
        return implies(matched(mu, i, x) & matched(mu, i, y), same(x, y))

    for formula in (one_each(variable(Matching, "mu")), every(one_each(mu) for mu in Matching)):
        assert Statement(formula).at(ClaimRun("x"), (2, 2)).verdict == "bounded"


def test_a_lazy_search_takes_each_case():
    seen = set()
    result = ClaimRun("x").exhaust(lambda market: seen.update(product(each(market, "abc"), each(market, "de"))), (1, 1))
    assert result.verdict == "bounded"
    assert seen == set(product("abc", "de"))


def test_a_proof_of_another_statement_gives_no_verdict():
    claim = verdicts.proved("x", "", "", "strategyproof(ttc, m, i)", THEOREMS["da-strategyproof"])
    with pytest.raises(NoConclusion, match=r"another statement.*strategyproof\(da, m, i\)"):
        claim.check(ClaimRun("x"))


@pytest.mark.parametrize("name", ["ipda-strategyproof", "boston-strategyproof"])
def test_the_negative_controls_use_the_theorems_own_definition(name):
    result = CLAIMS[name].check(ClaimRun(name))
    assert result.verdict == "refuted"
    assert result.statement.startswith("strategyproof(")


def test_solvers_that_disagree_give_no_verdict(monkeypatch):
    monkeypatch.setattr(Solving, "answer", lambda *_: "sat")
    with pytest.raises(Disagreement, match="cvc5 finds a counterexample, and Z3 finds none"):
        Statement(stable(m, da(m))).at(ClaimRun("x", Settings(solving=Solving("cvc5"))), (2, 2))


def test_a_counterexample_that_python_does_not_confirm_gives_no_verdict(cli, write, monkeypatch):
    monkeypatch.setattr("matchproof.proofs.bounded.confirming._failure", lambda *_: None)
    source = "from matchproof.proofs.language import *\nm = variable(Market, 'm')\n"
    source += "def claim_x(): return same(da(m), ipda(m))"
    ran = cli("prove", write("c.py", source), "--json")
    assert ran.code == 3
    assert "did not recur" in ran.json["results"][0]["scope"]


def test_the_invariants_reject_another_algorithm(monkeypatch):
    market = Market({"d1": ["h1", "h2"], "d2": ["h2"]}, {"h1": ["d1"], "h2": ["d1", "d2"]})
    assert code_follows_processes.follows_the_proofs(market) is None
    monkeypatch.setattr(code_follows_processes, "ttc", lambda *sides, pick, watch: watch({"d2": "h2"}))
    assert code_follows_processes.follows_the_proofs(market)


@pytest.mark.parametrize("plain_seats", [1, 2])
def test_the_invariants_reject_a_da_that_misreads_the_rule(monkeypatch, plain_seats):
    pools = {"h1": [{"name": "r", "seats": 1, "for": "g", "unfilled": "empty"}, {"name": "o", "seats": 1}]}
    lists = {a: ["h1"] for a in "abc"}, {"h1": list("abc")}
    market = Market(*lists, groups={"g": ["c"]}, pools=pools)
    assert code_follows_processes.follows_the_proofs(market) is None
    real, other = code_follows_processes.da, sides_of(Market(*lists, {"h1": plain_seats}))

    def wrong(*_, pick, watch):
        return real(*other, pick=pick, watch=watch)

    monkeypatch.setitem(code_follows_processes._AFTER_PROPOSAL, wrong, code_follows_processes._AFTER_PROPOSAL[real])
    monkeypatch.setattr(code_follows_processes, "da", wrong)
    assert "breaks a step or an invariant" in code_follows_processes.follows_the_proofs(market).reason


def test_deep_reaches_what_the_default_does_not():
    def no_one_sided_pair_at_3x3(market):
        if size_of(market) != (3, 3):
            return None
        preferences, priorities = sides_of(market)
        one_sided = preferences.score("d1", "h1") is not None and priorities.score("h1", "d1") is None
        return Failure("one-sided") if one_sided else None

    check = on_small_markets(no_one_sided_pair_at_3x3)
    assert check(ClaimRun("x", Settings(deep=False))).verdict == "bounded"
    assert check(ClaimRun("x", Settings(deep=True))).verdict == "refuted"


def test_the_menu_differs_from_the_stable_partners_on_what_she_lists():
    found = CLAIMS["menu-is-stable-partners"].check(ClaimRun("x")).counterexample
    assert size_of(found.market) == (1, 2)
    assert len(found.market.preferences["d1"]) == 2
