"""The theorems about the paper's appendices: a planted fault fails the right step, and the ties to the Python hold."""

import json
import subprocess
import sys
from functools import partial

import pytest
from conftest import PROGRAMS

from matchproof.harness.markets.space import Space
from matchproof.impls.da import akl as python_akl
from matchproof.impls.da import augmented as python_augmented
from matchproof.impls.da.unroll import Unroll
from matchproof.proofs.appendix import akl, augmented, family, unroll
from matchproof.proofs.claim import ONE_SEAT, ClaimRun, Settings
from matchproof.proofs.descriptions import invariants, printed
from matchproof.proofs.descriptions.memory import HardFamily
from matchproof.proofs.kernel.inference import step
from matchproof.proofs.kernel.programs import for_some
from matchproof.proofs.ledger import CLAIMS
from matchproof.proofs.safeguards import code_follows_programs, constructions, proof_invariants, soundness
from matchproof.proofs.safeguards.appendix_cases import CASES
from matchproof.proofs.safeguards.code_follows_programs import akl_follows, unroll_follows
from matchproof.proofs.safeguards.records import is_true
from matchproof.proofs.theorems.appendices import akl_invariant, lower_bound
from matchproof.proofs.variables import h, i, m
from matchproof.spec.definitions import on_menu
from matchproof.spec.logic.connectives import implies, same
from matchproof.spec.markets.edits import with_lists
from matchproof.spec.markets.lists import Reporting, Sides, Written
from matchproof.spec.vocabulary import da, ipda, lists, matched

FAULTS = {  # The claim, its file of definitions, the right text, the wrong text, and the steps that then fail.
    "no end of the rotation": ("akl-correct", "akl", " | (same(a, d) & wants_more)", "", "akl-rotates-goes-back"),
    "the real institution comes last": (
        *("augmented-menu", "augmented", "h_try(w, h), h, h_fail(w, h))", "h_try(w, h), h_fail(w, h), h)"),
        "augmented-open",
    ),
    "a bottom home prefers its own": (
        *("lower-bound-family", "family", "prefers(m, h, twin(w, d), a) & prefers(m, h, a, d)", "prefers(m, h, d, a)"),
        "family-shows",
    ),
    "shared nodes are dropped": ("unroll-menu-in-outcome", "unroll", " & is_the_only(g)", "", "dropped-edges"),
    "a node is added with P empty, as printed": (
        *("unroll-menu-in-outcome", "unroll", " & some(_frontier_left(b, g) for b in Applicant for g in Institution)"),
        *("", "unroll-switches-sources"),
    ),
}


@pytest.mark.long
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_fails_a_named_step(fault):
    claim, file, right, wrong, steps = FAULTS[fault]
    faulty = [sys.executable, PROGRAMS / "with_a_fault.py", f"appendix/{file}.py", right, wrong]
    ran = subprocess.run([*faulty, "prove", claim, "--jobs=1", "--json"], capture_output=True, text=True)
    assert ran.returncode == 3
    assert json.loads(ran.stdout)["results"][0]["scope"] == f"the solver did not prove: {steps}"


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("akl-correct", ["sec:DPDA-AKL-Alg", "WriteRotation"]),
        ("augmented-menu", ["thrm:phpm-correctness", "sec:DPDA-Menu"]),
        ("lower-bound-family", ["  lem:dpda-mtr-lb-must-read: ", "  claim:da-mtr-lb-with-gtc: "]),
        ("unroll-menu-in-outcome", ["  lem:structureOfRejDag: ", "  lem:hpda-mtr-main-technical: ", "theorem akl-"]),
    ],
)
def test_the_steps_follow_the_papers_lemmas(cli, monkeypatch, name, labels):
    monkeypatch.setattr("matchproof.proofs.kernel.inference.script", lambda *_: "(assert false)")
    printed_steps = cli("prove", name, "--steps", "--jobs", 1).out
    assert [label for label in labels if label not in printed_steps] == []


def test_the_family_at_one_size():
    assert CLAIMS["lower-bound-family"].check(ClaimRun("x", Settings((5, 4)))).verdict == "bounded"


def test_the_unroll_dag_at_one_size_checks_the_menu_too():
    class OnlyTheFirstOffers(Unroll):
        def phase_1(self):
            return set(list(super().phase_1())[:1])

    found = ClaimRun("x").exhaust(partial(invariants.unroll_finishes, kind=OnlyTheFirstOffers), (2, 2)).counterexample
    assert "which is not her menu" in found.reason


# The Python must take the programs' steps.


def reason_against(test):
    """What the sampled markets of `proof-invariants` have against the code."""
    sizes = proof_invariants._WITH_LONG_CHAINS
    return ClaimRun("x").sample(test, Space((4, 4), ONE_SEAT), sizes).found.reason


def test_an_akl_without_the_end_of_its_rotation_is_caught(monkeypatch):
    whole = python_akl._write_rotation

    def write_rotation(preferences, match, chain, first):
        whole(preferences, match, chain, first)
        chain.pop(first, None)

    monkeypatch.setattr(python_akl, "_write_rotation", write_rotation)
    assert "of the Python akl is not a step of its program" in reason_against(akl_follows)


def not_from_ipda(preferences, priorities, *, pick, watch, on_chain):
    match = dict.fromkeys(preferences.agents)
    return python_akl.improve(preferences, priorities, match, set(match), watch=watch)


def stops_at_once(preferences, priorities, *, pick, watch, on_chain):
    match = python_akl.ipda(preferences, priorities)
    watch(match, {d for d in match if match[d] is None})
    return match


def returns_another(*sides, **options):
    return dict.fromkeys(python_akl.akl(*sides, **options))


def misplaces_its_chain(*sides, on_chain, **options):
    return python_akl.akl(*sides, on_chain=lambda old, *rest: on_chain(dict.fromkeys(old, "h1"), *rest), **options)


@pytest.mark.parametrize(
    ("wrong", "why"),
    [
        (not_from_ipda, "does not start AKL's main loop in the state"),
        (stops_at_once, "stops where its program goes on"),
        (returns_another, "matching that the Python returns is not that of its last state"),
        (misplaces_its_chain, "an institution that she does not hold"),
    ],
)
def test_a_run_that_is_not_the_programs_is_caught(monkeypatch, wrong, why):
    monkeypatch.setattr(code_follows_programs, "akl", wrong)
    assert why in reason_against(akl_follows)


def test_a_state_that_breaks_the_invariant_is_caught(monkeypatch):
    too_strong = akl_invariant.INVARIANT & akl.holds_da(m, akl.s)
    monkeypatch.setitem(code_follows_programs._INVARIANTS, akl.AKL, (too_strong, akl_invariant.t))
    assert "breaks its proof's invariant" in reason_against(akl_follows)


class DropsOneNode(Unroll):
    def drop(self, nodes):
        super().drop(nodes[:1])


class UnrollsOneNode(Unroll):
    def chain_to_unroll(self, choice):
        return super().chain_to_unroll(choice)[:1]


class ReturnsNoMenu(Unroll):
    def phase_1(self):
        return super().phase_1() & set()


class StartsWithAMenu(Unroll):
    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.menu = {"h1"}


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "why"),
    [
        (printed.KeepsDeletedNodes, "of the Python unroll is not a step"),
        (printed.AlwaysAddsANode, "of the Python unroll is not a step"),
        (DropsOneNode, "of the Python unroll is not a step"),
        (UnrollsOneNode, "does not start AKL's main loop in the state"),
        (ReturnsNoMenu, "menu that the Python returns is not that of its last state"),
        (StartsWithAMenu, "does not start Phase 1 from a blank state"),
    ],
)
def test_another_unroll_dag_is_caught(kind, why):
    assert why in reason_against(partial(unroll_follows, kind=kind))


def test_an_augmented_market_with_another_list_is_caught():
    def build(*given):
        applicants, institutions = python_augmented.augment(*given)
        return Sides(Reporting(applicants, "try h1", ["try h1", "fail h1", "real h1"]), institutions)

    assert "not the one of the theorem" in reason_against(partial(constructions.augmented_follows, build=build))


def test_an_augmented_market_that_loses_the_other_applicants_is_caught():
    def build(preferences, priorities, applicant):
        alone = Written({h: [d for d in priorities.read(h) if d == applicant] for h in priorities.agents})
        return python_augmented.augment(Written({applicant: []}), alone, applicant)

    assert "not the one of the theorem" in reason_against(partial(constructions.augmented_follows, build=build))


def test_a_family_of_one_market_is_caught():
    class DropsNothing(HardFamily):
        def market(self, dropped=()):
            return super().market()

    assert "does not lack just the entries" in constructions.outside_the_family(DropsNothing(8))


def test_a_menu_that_is_misread_off_the_augmented_market_is_caught(monkeypatch):
    monkeypatch.setattr(constructions, "menu_in", lambda _: set())
    assert "reads another menu" in reason_against(constructions.augmented_follows)


@pytest.mark.parametrize("n", [*constructions.FAMILY_SIZES, 40])
def test_the_real_family_meets_the_hypothesis(n):
    assert constructions.outside_the_family(HardFamily(n)) is None


@pytest.mark.parametrize("owner", ["d1", "d1'", "d3", "d3'", "h1", "h1'", "h3", "h3'"])
def test_a_market_with_one_list_reversed_is_not_in_the_family(owner):
    class Changed(HardFamily):
        def market(self, dropped=()):
            market = super().market(dropped)
            side = "preferences" if owner in market.preferences else "priorities"
            return with_lists(market, **{side: {owner: getattr(market, side)[owner][::-1]}})

    assert "at n = 8 is not in the theorem's family" in constructions.outside_the_family(Changed(8))


@pytest.mark.parametrize(
    ("name", "fault", "verdict", "why"),
    [
        ("follows_the_appendices", lambda *_, **__: None, "unknown", "no sampled run took the rule akl.declines"),
        ("outside_the_family", lambda hard: f"not at {hard.n}", "refuted", "not at 4"),
    ],
)
def test_proof_invariants_needs_every_rule_and_the_family(monkeypatch, name, fault, verdict, why):
    for test in ("follows_the_proofs", "follows_the_appendices"):
        monkeypatch.setattr(proof_invariants, test, lambda *_, **__: None)
    monkeypatch.setattr(proof_invariants, name, fault)
    result = proof_invariants.proof_invariants(ClaimRun("x", Settings((1, 1))))
    assert result.verdict == verdict
    assert why in result.scope


# `trusted-facts` evaluates the theorems.


def on_the_cases(monkeypatch, *proofs):
    for name in ("_false_schemas", "_false_axioms", "_false_in_proofs"):
        monkeypatch.setattr(soundness, name, lambda *_: ())
    return soundness.trusted_facts(ClaimRun("x"), proofs)


@pytest.mark.parametrize("sort", [akl.AklState, unroll.DagState])
def test_the_cases_take_akl_through_a_rotation(sort):
    rotates = for_some(akl.AKL.guards["rotates"], akl.AKL.rules["rotates"].choices)
    assert any(is_true(rotates, *case) for case in CASES[sort]())


W, D = augmented.w, lower_bound.d
IS_ON_MENU = partial(on_menu, da, m, i)
FALSE = {
    "AKL moves nobody": implies(akl.AKL.stops(akl.s), akl.after_ipda(m, akl.start) & akl.holds_da(m, akl.start)),
    "her menu is those who list her": implies(
        unroll.UNROLL.stops(unroll.u), same(unroll.menu(unroll.u, h), lists(m, h, i))
    ),
    "the applicant-optimal matching will do": implies(
        augmented.augments(m, augmented.aug, i, W) & augmented.is_real(W, h),
        same(IS_ON_MENU(h), matched(da(augmented.aug), augmented.d_try(W, h), augmented.h_try(W, h))),
    ),
    "every top home is on her menu": implies(
        family.in_family(m, family.w, i) & family.is_top(family.w, D), IS_ON_MENU(family.home(family.w, D))
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_theorem_is_refuted(monkeypatch, name):
    assert f"`{name}` is false" in on_the_cases(monkeypatch, step(name, "", FALSE[name])).scope


def test_a_theorem_about_no_real_market_is_unknown(monkeypatch):
    never = augmented.augments(m, augmented.aug, i, W) & matched(ipda(augmented.aug), i, h)
    assert on_the_cases(monkeypatch, step("empty", "", implies(never, IS_ON_MENU(h)))).verdict == "unknown"
