"""The two lemmas of the impossibility theorem, for every n (sec:proof-of-MTR-DA-LB).

Let i list only the home of the top applicant d. The paper follows DA's rejections. This proof writes down where they
end: the bottom cycles whose homes d lists are rotated, d's own cycle is rotated if she lists her `away`, and no other
cycle is. That matching is stable, so DA places the same agents, and is no worse for any applicant.

So i gets d's home exactly if d does not list her `away`, which is lem:dpda-mtr-lb-must-read. A bottom cycle whose home
d does not list stays as it is, since its twin has her first choice. One whose home she lists must be rotated, or she
would block. So the outcomes show all of d's list, which is claim:da-mtr-lb-with-gtc.
"""

from functools import partial

from ....spec.definitions import on_menu
from ....spec.logic.connectives import definition, every, implies, same, some
from ....spec.logic.terms import Formula, variable
from ....spec.vocabulary import Applicant, Institution, Market, da, lists, matched, only, reporting
from ...appendix.family import Cycles, away, heads, home, in_family, is_bottom, is_top, same_outcomes, twin, w
from ...appendix.reading import would_move
from ...kernel.inference import Proof
from ...variables import h, i, m, r
from ..da_menu import DA_STRATEGYPROOF
from ..finite import STRICT
from ..menus import REPORT, SHORT, SINGLETON_MENU
from .one_seat import IS_MATCHING, NO_BLOCK, beats, does_not_block, hiding, is_one_to_one, is_stable
from .rule_by_rule import Words

other = variable(Market, "other")
d, e = variable(Applicant, "d"), variable(Applicant, "e")  # d heads the top cycle whose home i lists. e heads any.
a = variable(Applicant, "a")
_PARTS = "splits_into_cycles", "has_twins_lists", "has_top_lists", "has_bottom_lists"
using = Words((*_PARTS, "expected", "is_rotated")).opening


@definition
def lists_only(m: Market, i: Applicant, h: Institution) -> Formula:
    return every(same(lists(m, i, g), same(g, h)) for g in Institution)


_GIVEN = in_family(m, w, i) & is_top(w, d) & lists_only(m, i, home(w, d))


def _lemma(name: str, says: str, goal: Formula, opened: str, *facts: Proof) -> Proof:
    return using(opened)(f"family-{name}", says, implies(_GIVEN, goal), *facts)


@definition
def is_rotated(m: Market, w: Cycles, d: Applicant, e: Applicant) -> Formula:
    return (same(e, d) & lists(m, d, away(w, d))) | (is_bottom(w, e) & lists(m, d, home(w, e)))


@definition
def expected(m: Market, w: Cycles, i: Applicant, d: Applicant, a: Applicant, h: Institution) -> Formula:
    """In a rotated cycle, the twin has the home. In any other, its head has, except that i takes d's place."""

    def in_cycle(e: Applicant) -> Formula:
        rotated = (same(a, twin(w, e)) & same(h, home(w, e))) | (same(a, e) & same(h, away(w, e)))
        at_home = (same(e, d) & same(a, i)) | (~same(e, d) & same(a, e))
        as_it_was = (same(a, twin(w, e)) & same(h, away(w, e))) | (at_home & same(h, home(w, e)))
        return (is_rotated(m, w, d, e) & rotated) | (~is_rotated(m, w, d, e) & as_it_was)

    return some(heads(w, e) & in_cycle(e) for e in Applicant)


_EXPECTED, _DA = partial(expected, m, w, i, d), partial(matched, da(m))
_ROTATED = _EXPECTED(twin(w, e), home(w, e)) & _EXPECTED(e, away(w, e))
_AT_HOME = (same(e, d) & _EXPECTED(i, home(w, d))) | (~same(e, d) & _EXPECTED(e, home(w, e)))
_pairs = _lemma(
    "pairs",
    "Every agent of every cycle has a partner in it, except d if i has her place.",
    implies(
        heads(w, e),
        (is_rotated(m, w, d, e) & _ROTATED) | (~is_rotated(m, w, d, e) & _AT_HOME & _EXPECTED(twin(w, e), away(w, e))),
    ),
    "expected",
)
_apart = using("splits_into_cycles")(
    "family-apart",
    "No head or twin is i, no twin is a head, and no cycle is both top and bottom.",
    implies(
        in_family(m, w, i) & heads(w, d) & heads(w, e),
        ~same(d, i) & ~same(twin(w, d), i) & ~same(twin(w, d), e) & ~(is_top(w, d) & is_bottom(w, d)),
    ),
)
_APART = _apart & _apart.at(d=e, e=d) & _apart.at(d=e)
_one_each = _lemma(
    "one-each",
    "Let i list only the home of d, the head of a top cycle. Our matching, `expected`, rotates the bottom cycles whose "
    "homes d lists, and her own if she lists her `away`. If her own is not rotated, i has her place. Nobody has two "
    "partners in it.",
    is_one_to_one(_EXPECTED),
    "expected splits_into_cycles",
)
_listed = _lemma(
    "listed",
    "Partners list each other.",
    implies(_EXPECTED(a, h), lists(m, a, h) & lists(m, h, a)),
    "expected is_rotated has_twins_lists has_top_lists has_bottom_lists",
    STRICT,
)


def _no_block(x: Applicant) -> Formula:
    return does_not_block(m, _EXPECTED, x, h)


_twins_content = _lemma(
    "twins-content",
    "No twin blocks: she has her first choice, or it has its own.",
    implies(heads(w, e), _no_block(twin(w, e))),
    "has_twins_lists",
    _pairs,
    STRICT,
)
_others_content = _lemma(
    "others-content",
    "Nor does a head other than d: she is at home, or her twin is.",
    implies(heads(w, e) & ~same(e, d), _no_block(e)),
    "is_rotated has_top_lists has_bottom_lists",
    _pairs,
    STRICT,
)
_d_content = _lemma(
    "d-content",
    "Nor do d and i: each home that they list and lack has a twin, or has i, whom it prefers to d.",
    _no_block(d) & _no_block(i),
    "is_rotated has_top_lists has_bottom_lists",
    _pairs.for_all(e),
    STRICT,
)
_content = _lemma(
    "content",
    "That is every applicant.",
    _no_block(a),
    "splits_into_cycles",
    (_twins_content & _others_content).for_all(e),
    _d_content,
)
_stable = _lemma(
    "stable",
    "So that matching is stable.",
    is_stable(m, _EXPECTED),
    "",
    _one_each,
    _listed.for_all(a, h),
    _content.for_all(a, h),
)
_BEATEN = beats("family-beaten", da, m, _EXPECTED, _GIVEN, _stable, using())
_hers = _lemma(
    "hers",
    "Our matching places i exactly if d does not list her `away`.",
    implies(_EXPECTED(i, h), ~lists(m, d, away(w, d))) & (lists(m, d, away(w, d)) | _EXPECTED(i, home(w, d))),
    "expected is_rotated splits_into_cycles",
)
_WINS = _lemma(
    "wins",
    "So DA gives i the home of d exactly then.",
    same(_DA(i, home(w, d)), ~lists(m, d, away(w, d))),
    "",
    _BEATEN.at(x=i, y=home(w, d)),
    _hers.for_all(h),
    IS_MATCHING[da],
)
_firsts_stay = _lemma(
    "firsts-stay",
    "The head of another cycle that is not rotated has her first choice, and so keeps it in DA.",
    implies(heads(w, e) & ~same(e, d) & ~is_rotated(m, w, d, e), _DA(e, home(w, e))),
    "has_top_lists has_bottom_lists",
    _pairs,
    _BEATEN.at(x=e, y=home(w, e)),
    STRICT,
)
_not_below = _lemma(
    "not-below",
    "DA gives d no bottom home, since that cycle's head would displace the twin, who would then displace d.",
    implies(is_bottom(w, e), ~_DA(d, home(w, e))),
    "has_twins_lists has_bottom_lists",
    _APART,
    NO_BLOCK[da].at(x=e, y=away(w, e)) & NO_BLOCK[da].at(x=twin(w, e), y=home(w, e)),
    IS_MATCHING[da],
    STRICT,
)
_homes = _lemma(
    "homes",
    "A bottom home is not an institution of a top cycle.",
    implies(is_top(w, a) & is_bottom(w, e), ~same(home(w, e), home(w, a)) & ~same(home(w, e), away(w, a))),
    "splits_into_cycles",
)
_tops_stay = _lemma(
    "tops-stay",
    "No other top applicant gets one either, since she is at home.",
    implies(is_top(w, a) & ~same(a, d) & is_bottom(w, e), ~_DA(a, home(w, e))),
    "is_rotated",
    _firsts_stay.at(e=a),
    _apart.at(d=a),
    _homes,
    IS_MATCHING[da],
)
_turned_away = _lemma(
    "turned-away",
    "Nor does it give d her own home, which prefers i. So she wants every bottom home that she lists.",
    implies(is_bottom(w, e) & lists(m, d, home(w, e)), would_move(m, _DA, d, home(w, e))),
    "has_top_lists",
    _APART,
    _not_below.for_all(e),
    NO_BLOCK[da].at(x=i, y=home(w, d)),
    IS_MATCHING[da],
    _homes.at(a=d),
    STRICT,
)
_SHOWS = _lemma(
    "shows",
    "Such a home must hold someone better, and only its twin is left. So DA rotates exactly those bottom cycles.",
    implies(is_bottom(w, e), same(_DA(twin(w, e), home(w, e)), lists(m, d, home(w, e)))),
    "is_rotated has_bottom_lists",
    _turned_away,
    _APART,
    _firsts_stay,
    _tops_stay.for_all(a),
    NO_BLOCK[da].at(x=d, y=home(w, e)),
    IS_MATCHING[da],
    STRICT,
)

# Now i's list in m may be anything, and she reports d's home alone.

_SINGLE = reporting(m, i, only(home(w, d)))
_LIE = reporting(m, i, r)
_not_her = using("splits_into_cycles")(
    "family-not-her",
    "i is in no cycle.",
    implies(in_family(m, w, i), every(implies(heads(w, x), ~same(x, i) & ~same(twin(w, x), i)) for x in Applicant)),
)
_stays = using("has_twins_lists has_top_lists has_bottom_lists")(
    "family-any-report",
    "So a market stays in the family whatever she reports.",
    implies(in_family(m, w, i), in_family(_LIE, w, i)),
    _not_her,
    REPORT,
)
_in_outline = hiding("in_family", "on_menu", "strategyproof")
_REPORTS = (_stays & REPORT).at(r=only(home(w, d))) & _not_her & SHORT.at(h=home(w, d))
_MUST_READ = _in_outline(
    "lem:dpda-mtr-lb-must-read",
    "Its first sentence: i's menu has d's home exactly if she wins it by listing it alone, and so exactly if "
    "d does not list her `away`.",
    implies(in_family(m, w, i) & is_top(w, d), same(on_menu(da, m, i, home(w, d)), ~lists(m, d, away(w, d)))),
    _WINS.at(m=_SINGLE),
    _REPORTS,
    SINGLETON_MENU.at(any_mechanism=da).at(h=home(w, d)),
    DA_STRATEGYPROOF.at(m=_SINGLE),
)
_IS_A_BIT = is_top(w, d) & is_bottom(w, e)
_one_bit = _in_outline(
    "family-one-bit",
    "And the outcome of that report shows which bottom homes d lists.",
    implies(
        in_family(m, w, i) & _IS_A_BIT, same(matched(da(_SINGLE), twin(w, e), home(w, e)), lists(m, d, home(w, e)))
    ),
    _SHOWS.at(m=_SINGLE),
    _REPORTS,
)


_MUST_REMEMBER = _in_outline(
    "claim:da-mtr-lb-with-gtc",
    "Its first sentence: two markets of the family in which each report has the same outcome have the same sets B_j.",
    implies(
        in_family(m, w, i) & in_family(other, w, i) & same_outcomes(m, other, i) & _IS_A_BIT,
        same(lists(m, d, home(w, e)), lists(other, d, home(w, e))),
    ),
    _one_bit & _one_bit.at(m=other),
)
LOWER_BOUND = _MUST_READ & _one_bit & _MUST_REMEMBER
