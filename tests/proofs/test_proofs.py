"""The ledger's verdicts, the kernel's refusals, and the checks at one size."""

import dataclasses
import re
import runpy
from importlib.util import find_spec
from itertools import permutations, product

import pytest
from conftest import ROOT, shell

from matchproof import Market, menu
from matchproof.oracles.solving.z3_session import z3
from matchproof.proofs.bounded import at_one_size, false_statements
from matchproof.proofs.bounded.sweep import Statement
from matchproof.proofs.claim import ClaimRun, Settings
from matchproof.proofs.kernel import inference, processes
from matchproof.proofs.kernel.smtlib import smtlib
from matchproof.proofs.kernel.solvers import Solving
from matchproof.proofs.ledger import CLAIMS, THEOREMS
from matchproof.proofs.theorems import da_menu, da_optimal
from matchproof.spec.definitions import optimal, stable
from matchproof.spec.logic.connectives import implies, same
from matchproof.spec.logic.terms import SortError
from matchproof.spec.text.errors import NoConclusion, OutOfTime
from matchproof.spec.vocabulary import Applicant, da, ipda, lists

m, i, h, mu = da_menu.m, da_menu.i, da_menu.h, da_menu.mu
BY_Z3 = Solving().is_unsatisfiable
needs_cvc5 = pytest.mark.skipif(not find_spec("cvc5"), reason="needs the `cvc5` extra")
STEPS = {part.name: part for proof in THEOREMS.values() for part in proof.parts() if part.by_solver}


@pytest.mark.long
def test_every_claim_gets_its_verdict():
    ran = shell("prove", "--json")
    results = {result["name"]: result for result in ran.json["results"]}
    assert ran.code == 0
    assert list(results) == list(CLAIMS)
    for name in THEOREMS:
        assert results[name]["verdict"] == "proved", name
        assert results[name]["trusts"], name
    assert len(THEOREMS) == 31
    assert {"ttc-pareto", "sd-menu", "many-to-one-menu", "contracts-menu"} <= set(THEOREMS)
    found = results["apda-without-i"]["counterexample"]
    market = Market(**found["market"])
    assert (len(market.preferences), len(market.priorities)) == (3, 2)
    assert menu(market, found["applicant"], "da.without-i") == set(found["actual"])
    assert set(found["actual"]) != menu(market, found["applicant"])
    for page, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"](results).items():
        assert page.read_text() == text, "run docs/generate.py"
    cited = re.findall(r"`([a-z-]+)`: (proved|bounded|sampled|refuted)", (ROOT / "docs" / "paper.md").read_text())
    assert len(cited) > 40
    assert all(results[name]["verdict"] == verdict for name, verdict in cited)


@pytest.mark.long
@pytest.mark.parametrize(
    "solving", [Solving(seed=1), Solving(seed=2), Solving(seed=3), Solving("cvc5")], ids=["1", "2", "3", "cvc5"]
)
def test_the_proofs_do_not_depend_on_luck_or_on_one_solver(solving):
    if not find_spec(solving.solver):
        pytest.skip("needs the `cvc5` extra")
    assert all(inference.check(proof, solving.is_unsatisfiable, proof.markets).queries for proof in THEOREMS.values())


def test_the_kernel_refuses_forgeries():
    false, real = ~same(m, m), THEOREMS["hammond"]
    for forge in (
        lambda: inference.check(inference.Proof(false), BY_Z3),
        lambda: inference.check(dataclasses.replace(real, statement=false), BY_Z3),
        lambda: inference.step("x", "", false, inference.Proof(false)),
        lambda: real & inference.Proof(false),
        lambda: inference.axiom("anything goes"),
        lambda: real.at(m=i),
        lambda: inference.induction(
            "x", "", processes.APDA, lambda s: same(s, da_optimal.t), da_optimal.s, da_optimal.t, start=real
        ),
        lambda: inference.induction("x", "", processes.APDA, lambda s: false, da_optimal.s, da_optimal.s, start=real),
    ):
        with pytest.raises(inference.Refused):
            forge()
    with pytest.raises(SortError):
        processes.Process("apda", processes.NO_PROPOSALS, same)


def has_a_model(step, goal_fails, facts):
    """A time-out would show nothing, so a solver must find a world in which the facts hold and the goal does not."""
    script = smtlib(
        goal_fails, *(fact.statement for fact in facts), markets=step.encoding.markets, hidden=step.encoding.hidden
    )
    return Solving("cvc5").answer("cut", script) == "sat"


@needs_cvc5
@pytest.mark.parametrize("name", ["chain", "da-strategyproof", "ttc-menu", "rural-hospitals", "link-1", "ttc-order"])
def test_a_proof_fails_without_one_of_its_lemmas(name):
    assert has_a_model(STEPS[name], ~STEPS[name].statement, STEPS[name].premises[1:])


@needs_cvc5
@pytest.mark.parametrize("name", ["rural-hospitals", "stable-partners-in-menu", "menu-unique", "ttc-menu"])
def test_a_proof_fails_without_its_hypothesis(name):
    assert has_a_model(STEPS[name], ~STEPS[name].statement.args[1], STEPS[name].premises)


def test_the_kernel_accepts_no_step_that_a_solver_leaves_open():
    with pytest.raises(NoConclusion, match="did not prove: link-2"):
        inference.check(THEOREMS["da-menu"], lambda name, script: name != "link-2")


OF_OTHER_SIZES = "rules-in-turn", "contracts-menu", "lower-bound-family"


@pytest.mark.parametrize("name", [name for name in THEOREMS if name not in OF_OTHER_SIZES])
def test_with_a_size_each_theorem_gets_a_bounded_verdict(name):
    result = CLAIMS[name].check(ClaimRun(name, Settings((2, 2))))
    assert result.verdict == "bounded"
    assert result.size == (2, 2)


def test_a_bounded_check_rejects_wrong_and_empty_statements():
    assert Statement(same(stable(m, mu), optimal(m, mu, Applicant))).at(ClaimRun("x"), (2, 2)).verdict == "refuted"
    assert Statement(same(da(m), ipda(m))).at(ClaimRun("x"), (2, 1)).verdict == "bounded"
    assert Statement(implies(~stable(m, da(m)), lists(m, i, h))).at(ClaimRun("x"), (2, 2)).verdict == "unknown"


def test_the_symmetry_argument_loses_no_pair_of_matchings():
    n = 4
    matchings = [
        {(a, g) for a, g in enumerate(seats) if g < n} for seats in set(permutations([*range(n), *[n] * n], n))
    ]
    allowed = {
        (frozenset(one), frozenset(other))
        for one, other in product(matchings, repeat=2)
        if all(at_one_size.may_be_matched(True, *pair) for pair in one)
        and all(at_one_size.may_be_matched(False, *pair) for pair in other)
    }
    renamings = list(product([(0, *rest) for rest in permutations(range(1, n))], permutations(range(n))))
    reached = {tuple(frozenset((p[a], q[g]) for a, g in one) for one in both) for both in allowed for p, q in renamings}
    assert len(reached) == len(matchings) * sum(all(a != 0 for a, _ in other) for other in matchings)


@pytest.mark.parametrize(("size", "verdict"), [((2, 2), "bounded"), ((3, 3), "refuted"), ((4, 4), "refuted")])
def test_breaking_symmetry_refutes_the_wrong_menu_at_the_same_sizes(size, verdict):
    assert at_one_size.menu_by_symmetry(ClaimRun("x", Settings(size)), without_i=da).verdict == verdict
    assert Statement(false_statements.APDA_WITHOUT_I).at(ClaimRun("x"), size).verdict == verdict


@pytest.mark.long
def test_steps_and_export(cli, tmp_path):
    ran = cli("prove", "da-menu", "--steps", "--expand", "--export", "out")
    assert ran.code == 0
    assert all(f"link-{k}: " in ran.out for k in (1, 2, 3, 4))
    assert "(on_menu(da, m, i, h) if and only if matched(da(reporting(m, i, only(h))), i, h))\n" in ran.out
    short = cli("prove", "da-menu", "--steps").out
    assert "theorem seats-behave" in short
    assert "seats-demand: " not in short
    assert "seats-demand: " in ran.out
    assert cli("prove", "sd-menu", "--size", "2x2", "--export", "out").code == 0
    files = list((tmp_path / "out").iterdir())
    for file in files:
        solver = z3.Solver()
        solver.from_file(str(file))
        assert solver.check() == z3.unsat
    assert len(files) > 40


@pytest.mark.parametrize("is_late", [False, True])
def test_a_built_in_step_that_is_left_open_is_marked(cli, monkeypatch, is_late):
    def is_unsatisfiable(_, name, script):
        if name == "hammond" and is_late:
            raise OutOfTime("--timeout ran out")
        return name != "hammond"

    monkeypatch.setattr(Solving, "is_unsatisfiable", is_unsatisfiable)
    ran = cli("prove", "hammond", "--steps", "--jobs", 1)
    assert ran.code == 3
    assert "[NOT PROVED from truth]" in ran.out
    (result,) = cli("prove", "hammond", "--json", "--jobs", 1).json["results"]
    assert [step["name"] for step in result["failed_steps"]] == ["hammond"]
    assert result["repeatable"] != is_late


def test_a_time_out_is_unknown(cli):
    ran = cli("prove", "da-menu", "--size", "12x12", "--timeout", 0.2, "--json")
    assert ran.code == 3
    assert ran.json["results"][0]["verdict"] == "unknown"
