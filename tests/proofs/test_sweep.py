"""A `Statement` is checked on every market of a size, with every number of seats and choice of its variables."""

import pytest

from matchproof.oracles.solving.circuit import FALSE
from matchproof.oracles.solving.ground import Ground
from matchproof.oracles.solving.limits import OutOfWork, SolverBudget
from matchproof.proofs.bounded import sweep
from matchproof.proofs.bounded.sweep import Statement
from matchproof.proofs.claim import ClaimRun
from matchproof.spec import vocabulary
from matchproof.spec.logic.connectives import every, how_many, implies, same, some
from matchproof.spec.logic.terms import ONE, declare, variable
from matchproof.spec.text.errors import Disagreement, NoConclusion
from matchproof.spec.vocabulary import (
    Applicant,
    Institution,
    Market,
    Matching,
    chooses_before,
    da,
    lists,
    placed,
    sd,
    seats,
)

m, other = variable(Market, "m"), variable(Market, "other")
i, j = variable(Applicant, "i"), variable(Applicant, "j")
h, k = variable(Institution, "h"), variable(Institution, "k")
mu, nu = variable(Matching, "mu"), variable(Matching, "nu")

RUN = ClaimRun("x")


@pytest.mark.parametrize("wrong_at", range(4))
def test_a_claim_with_seats_is_tried_with_each_number_of_them(wrong_at):
    result = Statement(~same(seats(m, h), wrong_at), None).at(RUN, (3, 1))
    assert result.verdict == "refuted"
    assert result.counterexample.market.capacities == {"h1": wrong_at}


@pytest.mark.parametrize(
    ("given", "fewest", "most", "words"),
    [((), 1, 1, "1 seat each"), ([(0, 2)], 0, 2, "0 to 2 seats each"), ([(2, 3)], 2, 3, "2 to 3 seats each")],
)
def test_a_claim_covers_the_seats_that_its_scope_names(given, fewest, most, words):
    result = Statement((fewest <= seats(m, h)) & (seats(m, h) <= most), *given).at(RUN, (2, 1))
    assert result.verdict == "bounded"
    assert words in result.scope
    assert result.one_seat == (most == 1)
    assert Statement(fewest < seats(m, h), *given).at(RUN, (2, 1)).verdict == "refuted"
    assert Statement(seats(m, h) < most, *given).at(RUN, (2, 1)).verdict == "refuted"


third = variable(Applicant, "third")
RARE = {
    "one applicant twice": same(i, j),
    "two applicants": ~same(i, j),
    "one institution twice": same(h, k),
    "two institutions": ~same(h, k),
    "three applicants": ~same(i, j) & ~same(j, third) & ~same(i, third),
    "the first is the third": ~same(i, j) & same(i, third),
    "the second is the third": ~same(i, j) & same(j, third),
    "two on each side": ~same(i, j) & ~same(h, k),
    "two on one side only": ~same(i, j) & same(h, k),
    "the last to choose": every(~chooses_before(i, a) for a in Applicant),
    "out of turn": ~same(i, j) & chooses_before(j, i),
    "out of turn, after an institution": lists(m, h, i) & chooses_before(j, i),
    "a loser under SD": lists(m, i, h) & every(~same(seats(m, x), 0) for x in Institution) & ~placed(sd(m), i),
    "two markets": ~same(m, other),
    "two matchings": ~same(mu, nu),
}


@pytest.mark.parametrize("name", RARE)
def test_a_claim_that_fails_for_one_choice_of_its_variables_is_refuted(name):
    assert Statement(~RARE[name], shrinks=False).at(RUN, (3, 2)).verdict == "refuted"


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (implies(lists(m, i, h) & ~same(i, j), lists(m, i, h)), "bounded"),
        (implies(seats(m, h) > ONE, lists(m, i, h)), "unknown"),
        (implies(seats(m, h) > ONE, lists(m, i, h)) & lists(m, h, i), "refuted"),
    ],
)
def test_a_pass_needs_each_hypothesis_to_be_met(formula, verdict):
    assert Statement(formula).at(RUN, (2, 1)).verdict == verdict


def test_a_check_keeps_to_the_work_that_it_is_given():
    with pytest.raises(OutOfWork):
        Statement(same(m, m)).check(RUN, (1, 1), effort=SolverBudget(1))


def test_assumptions_that_contradict_each_other_give_no_pass(monkeypatch):
    monkeypatch.setattr(Ground, "is_outcome", lambda *_: FALSE)
    monkeypatch.setattr("matchproof.oracles.one_outcome.require_at_size", lambda *_: None)
    with pytest.raises(Disagreement, match="contradict each other"):
        Statement(placed(da(m), i)).at(RUN, (1, 1))


@pytest.mark.parametrize(("given", "most"), [(None, 3), ((0, 4), 4)])
def test_a_pass_has_its_definitions_checked_up_to_the_most_seats(monkeypatch, given, most):
    checked = []
    monkeypatch.setattr(sweep, "require_consistent", lambda _, seats: checked.append(seats))
    Statement(same(m, m), given).at(RUN, (3, 1))
    assert checked == [most]


@pytest.mark.parametrize(("shrinks", "applicants"), [((), 1), ((False,), 2)])
def test_a_counterexample_is_shrunk_unless_its_size_matters(shrinks, applicants):
    found = Statement(lists(m, i, h), (1, 1), None, *shrinks).at(RUN, (2, 1)).counterexample
    assert len(found.market.preferences) == applicants


@pytest.mark.parametrize("most", [1, 2, 3, 4])
def test_the_smallest_counterexample_is_sought_at_every_size(most):
    sizes = [(n, 1) for n in range(1, 5)]
    result = Statement(how_many(lists(m, a, h) for a in Applicant) < most, shrinks=False).smallest(RUN, sizes)
    assert len(result.counterexample.market.preferences) == most


def test_a_smaller_size_that_was_not_finished_gives_no_verdict():
    some_matching_is_empty = some(~placed(rho, i) for rho in Matching) & same(m, m)
    with pytest.raises(NoConclusion, match="too many at 9x9"):
        Statement(some_matching_is_empty).smallest(RUN, [(9, 9), (1, 1)])


@pytest.mark.parametrize("sort", ["Matching", "Preference", "Market", "Number"])
def test_a_symbol_with_no_meaning_is_not_read_as_another(sort):
    sorts = vars(vocabulary)
    m, i, j = variable(sorts["Market"], "m"), variable(Applicant, "i"), variable(Applicant, "j")
    of = declare(f"own_{sort}", sorts[sort], (sorts["Market"], Applicant))
    with pytest.raises(NoConclusion, match="has no meaning"):
        Statement(same(of(m, i), of(m, j))).at(ClaimRun("x"), (2, 2))
