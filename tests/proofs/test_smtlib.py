"""What is put to a solver: a false formula must stay open, and a solver's answer must be passed on as it is."""

from functools import partial
from importlib.util import find_spec
from math import inf

import pytest

from matchproof.harness.targets.forks import Lost
from matchproof.oracles.solving.limits import A_SECOND, OutOfWork, SolverBudget
from matchproof.proofs.kernel import solvers
from matchproof.proofs.kernel.smtlib import Markets, smtlib
from matchproof.proofs.kernel.solvers import Solving
from matchproof.spec.choice import takes
from matchproof.spec.definitions import acceptable, feasible
from matchproof.spec.logic.connectives import every, for_all, has_cycle, how_many, implies, same, some, those
from matchproof.spec.logic.terms import ONE, ZERO, Formula, Number, Set, variable
from matchproof.spec.text.errors import NoConclusion, OutOfTime
from matchproof.spec.vocabulary import (
    Applicant,
    Institution,
    Market,
    Matching,
    Offers,
    among,
    chooses_before,
    has,
    list_of,
    lists,
    matched,
    pairs_of,
    pairs_where,
    placed,
    room,
    seats,
)

m, other, s = variable(Market, "m"), variable(Market, "other"), variable(Offers, "s")
i, j = variable(Applicant, "i"), variable(Applicant, "j")
h, k = variable(Institution, "h"), variable(Institution, "k")
mu, nu = variable(Matching, "mu"), variable(Matching, "nu")
p, q = variable(Formula, "p"), variable(Formula, "q")
needs_cvc5 = pytest.mark.skipif(not find_spec("cvc5"), reason="needs the `cvc5` extra")


def denial(formula, **options):
    """Z3's answer for the formula's negation. "sat" shows that it stays open, which a time-out would not."""
    return Solving().answer("x", smtlib(~formula, **options))


def held_by(g, matching=mu):
    return how_many(matched(matching, a, g) for a in Applicant)


def pairs_before(test):
    return how_many(test(a, b) for a in Applicant for b in Applicant)


def pairs_with(b):
    return pairs_where(lambda a, g: same(a, b) & lists(m, a, g))


def nested(test):
    """For each applicant there is one who passes the test with her."""
    return every(some(test(a, b) for b in Applicant) for a in Applicant)


WITH_P = how_many(placed(mu, a) & p for a in Applicant)
FALSE = {
    "or is and": implies(p | q, p & q),
    "two variables are one": same(i, j),
    "some is every": implies(placed(mu, h), every(matched(mu, a, h) for a in Applicant)),
    "an inner variable is the outer one": nested(lambda a, b: same(a, b) & chooses_before(a, b))
    | ~nested(chooses_before),
    "two bound variables are one": every(same(a, b) for a in Applicant for b in Applicant),
    "a bound variable is the free one": implies(placed(mu, i), for_all(placed(mu, i), i)),
    "a deep variable is an outer one": every(
        every(same(a, c) | same(b, c) for c in Applicant) for a in Applicant for b in Applicant
    ),
    "two matchings are one": same(matched(mu, i, h), matched(nu, i, h)),
    "the sides list each other": same(lists(m, i, h), lists(m, h, i)),
    "counts of two formulas": same(held_by(h), how_many(lists(m, h, a) for a in Applicant)),
    "counts of a formula and its negation": same(held_by(h), how_many(~matched(mu, a, h) for a in Applicant)),
    "counts with `and` and `or`": same(
        how_many(placed(mu, a) & p for a in Applicant), how_many(placed(mu, a) | p for a in Applicant)
    ),
    "counts of two objects": same(held_by(h), held_by(k)),
    "counts with two free truths": same(*(how_many(placed(mu, a) & it for a in Applicant) for it in (p, q))),
    "counts over two sorts": same(*(how_many(same(x, x) for x in sort) for sort in (Applicant, Institution))),
    "counts of two bound variables": same(
        pairs_before(lambda a, b: chooses_before(a, b) & placed(mu, a)),
        pairs_before(lambda a, b: chooses_before(a, b) & placed(mu, b)),
    ),
    "counts of an inner and an outer variable": same(
        how_many(some(chooses_before(a, b) for b in Applicant) for a in Applicant),
        how_many(some(chooses_before(b, a) for b in Applicant) for a in Applicant),
    ),
    "counts that bind a variable again": same(
        *(Number("count", (placed(mu, i) & for_all(placed(nu, i), inner),), (i,)) for inner in (i, j))
    ),
    "counts under a quantifier": every(same(held_by(g), held_by(h)) for g in Institution),
    "counts in markets that agree on one list": implies(
        same(list_of(m, i), list_of(other, i)), same(*(Number("count", (lists(it, i, h),), (i,)) for it in (m, other)))
    ),
    "a count under a bound truth": implies(same(WITH_P, ZERO), for_all(same(WITH_P, ZERO), p)),
    "one name in two sorts": matched(mu, variable(Applicant, "x"), variable(Institution, "x")),
    "two cycles": same(
        has_cycle(chooses_before(a, b) for a in Applicant for b in Applicant),
        has_cycle(same(a, b) for a in Applicant for b in Applicant),
    ),
    "two sets": same(has(those(Applicant, partial(placed, mu)), i), has(those(Applicant, partial(lists, m, h)), i)),
    "a set is empty": ~has(those(Applicant, partial(placed, mu)), i),
    "a set of applicants has no institution": ~has(those(Applicant, partial(placed, mu)), h),
    "sets under a quantifier": every(has(those(Applicant, partial(same, b)), i) for b in Applicant),
    "sets of sets are defined": ~same(*(those(Set, lambda c, it=it: same(c, c) & it) for it in (p, ~p))),
    "sets of other pairs are defined": ~same(*(Offers("pairs", (it,), (h, i)) for it in (p, ~p))),
    "two sets of pairs": same(pairs_where(partial(matched, mu)), pairs_where(partial(lists, m))),
    "a set of pairs is empty": ~among(pairs_where(partial(among, s)), i, h),
    "sets of pairs under a quantifier": every(same(among(pairs_with(b), i, h), lists(m, i, h)) for b in Applicant),
    "a number is below itself": ONE < ONE,
    "fewer than two is none": implies(held_by(h) < 2, ~placed(mu, h)),
    "a sum with one is one": same(held_by(h) + ONE, ONE),
}
TRUE = {
    "and implies or": implies(p & q, p | q),
    "every implies some": implies(every(matched(mu, a, h) for a in Applicant), placed(mu, h)),
    "a matching is its pairs": same(matched(mu, i, h), among(s, i, h)) | ~same(s, pairs_of(mu)),
    "a count is a function of its objects": implies(same(h, k) & same(mu, nu), same(held_by(h), held_by(k, nu))),
    "a count is a function of terms": implies(
        same(s, pairs_of(mu)), same(held_by(h), how_many(among(s, a, h) for a in Applicant))
    ),
    "a count written twice is one": same(*(how_many(lists(m, a, h) for a in Applicant) for _ in range(2))),
    "a set has its members": same(has(those(Applicant, partial(placed, mu)), i), placed(mu, i)),
    "sets under a quantifier": every(has(those(Applicant, partial(same, b)), b) for b in Applicant),
    "a set of pairs has its members": same(among(pairs_where(partial(lists, m)), i, h), lists(m, i, h)),
    "sets of pairs under a quantifier": every(implies(among(pairs_with(b), i, h), same(i, b)) for b in Applicant),
    "arithmetic": (ZERO < ONE) & same(ONE + ONE, 2),
    "fewer than one is none": same(held_by(h) < ONE, ~placed(mu, h)),
    "an applicant has one seat": same(room(m, i, (matched(mu, i, g) for g in Institution)), ~placed(mu, i)),
    "zero is below an applicant's seats": seats(m, i) > ZERO,
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_formula_stays_open(name):
    assert denial(FALSE[name]) == "sat"


@pytest.mark.parametrize("name", TRUE)
def test_a_true_formula_is_proved_for_any_rule(name):
    assert denial(TRUE[name], markets=Markets.ANY_RULE) == "unsat"


@pytest.mark.parametrize(
    ("formula", "answers"),
    [
        (implies(room(m, h, (matched(mu, a, h) for a in Applicant)), ~placed(mu, h)), ["unsat", "sat", "sat"]),
        (same(seats(m, h), ONE), ["unsat", "sat", "sat"]),
        (implies(takes(m, h, i, s), lists(m, h, i)), ["unsat", "unsat", "sat"]),
    ],
)
def test_a_formula_is_proved_only_in_the_markets_where_it_holds(formula, answers):
    classes = Markets.ONE_SEAT, Markets.SEATS, Markets.ANY_RULE
    assert [denial(formula, markets=markets) for markets in classes] == answers


def test_a_hidden_definition_is_a_function_of_its_arguments_and_no_more():
    hiding = partial(denial, hidden=("placed", "feasible", "acceptable"))
    assert hiding(implies(matched(mu, i, h), placed(mu, i))) == "sat"
    assert hiding(same(placed(mu, i), placed(mu, j))) == "sat"
    assert hiding(same(feasible(m, mu), acceptable(m, mu))) == "sat"
    assert hiding(implies(same(i, j), same(placed(mu, i), placed(mu, j)))) == "unsat"


@pytest.mark.parametrize("solver", ["z3", pytest.param("cvc5", marks=needs_cvc5)])
@pytest.mark.parametrize(("formula", "answer"), [(held_by(h) < ONE + ONE, "sat"), (ONE < ZERO, "unsat")])
def test_each_solver_says_which_scripts_are_satisfiable(solver, formula, answer):
    assert Solving(solver).answer("x", smtlib(formula)) == answer
    assert Solving(solver).is_unsatisfiable("x", smtlib(formula)) == (answer == "unsat")


@needs_cvc5
@pytest.mark.parametrize(("truth", "answer"), [("true", "sat"), ("false", "unsat")])
def test_cvc5_answers_a_script_with_no_quantifiers(truth, answer):
    assert Solving("cvc5").answer("x", f"(set-logic QF_LIA) (assert {truth})", SolverBudget()) == answer


def test_a_script_is_exported_as_it_is_asked(tmp_path):
    Solving(export=tmp_path).answer("x", smtlib(p & q))
    (file,) = tmp_path.iterdir()
    assert smtlib(p & q) in file.read_text()


def raising(error):
    def call(*_, **__):
        raise error

    return call


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(solvers.Session, "check", raising(NoConclusion("gave up")))
    assert not Solving(seed=7).is_unsatisfiable("x", "; It gives up.\n(assert false)")


def test_a_query_gets_no_more_work_than_it_is_given():
    assert Solving().answer("x", "(assert false)", SolverBudget(1)) == "unknown"


def test_a_clock_that_ends_a_query_is_reported():
    with pytest.raises(OutOfTime):
        Solving().answer("x", "(assert false)", SolverBudget(deadline=0))


def cvc5_replying(monkeypatch, *replies):
    """Each run of cvc5 takes a thousand of its units, and gives the next reply. The last is repeated."""
    waiting = list(replies)
    monkeypatch.setattr(solvers, "require_cvc5", lambda: None)
    monkeypatch.setattr(solvers, "in_copy", lambda *_: (waiting.pop(0) if waiting[1:] else waiting[0], 1000))


@pytest.mark.parametrize("logic", ["UF", "QF_LIA"])
@pytest.mark.parametrize("reply", ["INCOMPLETE", "RESOURCEOUT", "MEMOUT"])
def test_cvc5_without_an_answer_is_unknown(monkeypatch, logic, reply):
    cvc5_replying(monkeypatch, reply)
    assert Solving("cvc5").answer("x", f"(set-logic {logic})", SolverBudget(A_SECOND)) == "unknown"


def test_cvc5_that_crashes_is_unknown(monkeypatch):
    cvc5_replying(monkeypatch)
    monkeypatch.setattr(solvers, "in_copy", raising(Lost()))
    assert Solving("cvc5").answer("x", "(set-logic UF)", SolverBudget()) == "unknown"


def test_cvc5_goes_on_while_more_work_may_help(monkeypatch):
    cvc5_replying(monkeypatch, *["RESOURCEOUT"] * 4, "sat")
    assert solvers.answer_by_cvc5("(set-logic UF)", SolverBudget(inf), 0) == "sat"


@pytest.mark.parametrize(("reply", "why"), [("RESOURCEOUT", OutOfWork), ("TIMEOUT", OutOfTime)])
def test_cvc5_says_which_limit_ended_it(monkeypatch, reply, why):
    cvc5_replying(monkeypatch, reply)
    with pytest.raises(why):
        solvers.answer_by_cvc5("(set-logic UF)", SolverBudget(A_SECOND), 0)


@needs_cvc5
def test_the_real_cvc5_with_too_little_work_proves_nothing():
    script = smtlib(~TRUE["sets of pairs under a quantifier"])
    assert Solving("cvc5").answer("x", script, SolverBudget(1)) == "unknown"
