"""The search for an obviously strategyproof game, and the two checks of what it finds."""

from itertools import permutations

import pytest

from matchproof.proofs.claim import ClaimRun, Settings
from matchproof.proofs.descriptions import obvious
from matchproof.proofs.descriptions.obvious import DeadEnd, Question, confirm, find_game, play
from matchproof.spec.text.errors import Disagreement

ONE, OTHER = LISTS = tuple(permutations(["h1", "h2"]))
DOMAIN = LISTS, LISTS


def dictatorship(profile):
    return profile[0]  # The first applicant gets her first choice, and the second what is left.


def backwards(profile):
    return profile[0][::-1]


def game_of(outcome):
    return Question(0, {(own,): outcome((own, ONE)) for own in LISTS})


def test_a_game_is_found_only_where_truth_is_obvious():
    assert find_game(dictatorship, DOMAIN) == game_of(dictatorship)
    assert isinstance(find_game(backwards, DOMAIN), DeadEnd)


def test_playing_rejects_a_game_for_another_mechanism():
    with pytest.raises(Disagreement, match="does not give the mechanism's matching"):
        play(game_of(dictatorship), backwards, DOMAIN)


def test_playing_rejects_a_game_in_which_a_lie_pays():
    with pytest.raises(Disagreement, match="not obviously strategyproof"):
        play(game_of(backwards), backwards, DOMAIN)


@pytest.mark.parametrize(
    ("domain", "words"), [(DOMAIN, "allows a safe question"), (((ONE,), LISTS), "needs no question")]
)
def test_a_false_dead_end_is_rejected(domain, words):
    with pytest.raises(Disagreement, match=words):
        confirm(DeadEnd(domain), dictatorship)


@pytest.mark.parametrize("name", ["da", "ttc"])
def test_a_refutation_needs_three_applicants_and_has_two_or_three_lists_for_each(name):
    check = obvious.obviously_strategyproof(name)
    assert check(ClaimRun("x", Settings((2, 3)))).verdict == "bounded"
    assert {len(lists) for lists in check(ClaimRun("x")).figures["lists"].values()} <= {2, 3}


def test_there_are_ten_sets_of_priorities_at_3x3_up_to_renaming():
    assert len(list(obvious._priorities(["d1", "d2", "d3"], ["h1", "h2", "h3"]))) == 10


def test_a_game_that_is_found_is_played(monkeypatch):
    monkeypatch.setattr(obvious, "_parts", lambda lists, gets: [(own,) for own in lists])
    with pytest.raises(Disagreement, match="when it is played"):
        obvious.obviously_strategyproof("da")(ClaimRun("x"))


def test_a_dead_end_that_is_found_is_confirmed(monkeypatch):
    monkeypatch.setattr(obvious, "_parts", lambda lists, gets: [tuple(lists)])
    with pytest.raises(Disagreement, match="allows a safe question"):
        obvious.obviously_strategyproof("sd")(ClaimRun("x", Settings((2, 2))))
