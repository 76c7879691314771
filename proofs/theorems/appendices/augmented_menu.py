"""The augmented market gives i's menu (the proposition of sec:DPDA-Menu).

The paper argues about runs of DA, by a lemma of Cai and Thomas. This proof is about stable matchings. Call h *open* if
it would take i after institution-proposing DA without her. By thrm:phpm-correctness, those are her menu.

Add to that outcome the four agents of each h: the try agents together if h is open, and crossed with the fail agents if
not. That is stable in the augmented market. So if h is not open, its try institution gets its first choice, the fail
applicant, in the institution-optimal matching too.

By the rural hospitals theorem, that matching pairs the added agents among themselves. So its real pairs are stable
without i, and no better for h than the outcome above. If h is open, it would therefore take its try applicant, who
must then be with the one institution that she prefers to h.
"""

from functools import partial

from ....spec.definitions import on_menu
from ....spec.logic.connectives import definition, every, implies, same, some
from ....spec.logic.terms import Formula, variable
from ....spec.vocabulary import Applicant, Institution, Market, da, ipda, lists, matched, prefers
from ...appendix.augmented import Roles, aug, augments, d_fail, d_try, h_fail, h_try, is_real, w
from ...kernel.inference import Proof
from ...variables import h, i, m
from ..da_menu import EMPTY
from ..finite import STRICT
from . import one_seat
from .one_seat import (
    IS_MATCHING,
    IS_STABLE,
    MENU,
    NO_BLOCK,
    SAME_BUT_HERS,
    beats,
    does_not_block,
    has_better,
    is_matching,
    is_one_to_one,
    is_open,
    is_stable,
)
from .rule_by_rule import Words

a, g = variable(Applicant, "a"), variable(Institution, "g")
_WITHOUT_HER, _BEST = partial(matched, ipda(EMPTY)), partial(matched, ipda(aug))
_PARTS = "has_four_for_each", "keeps_to_the_real", "keeps_the_others", "has_added_lists", "replaces_her"
using = Words((*_PARTS, "is_open", "extended", "real_part", "on_menu")).opening


_GIVEN = augments(m, aug, i, w)


def _lemma(name: str, says: str, goal: Formula, opened: str, *facts: Proof) -> Proof:
    return using(opened)(f"augmented-{name}", says, implies(_GIVEN, goal), *facts)


def _are_together(a: Applicant, g: Institution, h: Institution) -> Formula:
    return (same(a, d_try(w, h)) & same(g, h_try(w, h))) | (same(a, d_fail(w, h)) & same(g, h_fail(w, h)))


def _are_crossed(a: Applicant, g: Institution, h: Institution) -> Formula:
    return (same(a, d_try(w, h)) & same(g, h_fail(w, h))) | (same(a, d_fail(w, h)) & same(g, h_try(w, h)))


@definition
def extended(m: Market, i: Applicant, w: Roles, a: Applicant, g: Institution) -> Formula:
    """IPDA's outcome without i, and the added agents: together for an open institution, and otherwise crossed."""
    are_added = some(
        is_real(w, k) & ((is_open(m, i, k) & _are_together(a, g, k)) | (~is_open(m, i, k) & _are_crossed(a, g, k)))
        for k in Institution
    )
    return (is_real(w, a) & is_real(w, g) & _WITHOUT_HER(a, g)) | are_added


_EXTENDED = partial(extended, m, i, w)
_STABLE_WITHOUT = IS_STABLE[ipda].at(m=EMPTY)


def _is_other(x: Applicant) -> Formula:
    return is_real(w, x) & ~same(x, i)


_ALIKE = _lemma(
    "alike",
    "Between the real agents other than i, the augmented market has the lists of the market without her.",
    every(
        implies(
            _is_other(x),
            same(lists(aug, x, y), lists(EMPTY, x, y)) & same(prefers(aug, x, y, z), prefers(EMPTY, x, y, z)),
        )
        for x in Applicant
        for y in Institution
        for z in Institution
    )
    & every(
        implies(
            is_real(w, y) & _is_other(x) & _is_other(z),
            same(lists(aug, y, x), lists(EMPTY, y, x)) & same(prefers(aug, y, x, z), prefers(EMPTY, y, x, z)),
        )
        for y in Institution
        for x in Applicant
        for z in Applicant
    ),
    "keeps_the_others replaces_her",
    SAME_BUT_HERS,
)
_AMONG_THEMSELVES = _lemma(
    "real-lists",
    "There, real agents list only real agents, and i lists nothing.",
    every(
        implies(is_real(w, x) & (lists(EMPTY, x, y) | lists(aug, x, y)), is_real(w, y) & ~same(x, i))
        & implies(is_real(w, y) & lists(EMPTY, y, x), is_real(w, x))
        for x in Applicant
        for y in Institution
    ),
    "keeps_the_others keeps_to_the_real",
    SAME_BUT_HERS,
)
_real_pairs = _lemma(
    "real-pairs",
    "The real agents keep their partners in it.",
    every(
        implies(is_real(w, x) | is_real(w, y), same(_EXTENDED(x, y), _WITHOUT_HER(x, y)))
        & implies(_WITHOUT_HER(x, y), same(_is_other(x), is_real(w, y)))
        for x in Applicant
        for y in Institution
    ),
    "extended has_four_for_each",
    _STABLE_WITHOUT,
    _AMONG_THEMSELVES,
)
_ARE_TOGETHER = _EXTENDED(d_try(w, h), h_try(w, h)) & _EXTENDED(d_fail(w, h), h_fail(w, h))
_ARE_CROSSED = _EXTENDED(d_try(w, h), h_fail(w, h)) & _EXTENDED(d_fail(w, h), h_try(w, h))
_added_pairs = _lemma(
    "added-pairs",
    "The added agents all have partners.",
    implies(is_real(w, h), (is_open(m, i, h) & _ARE_TOGETHER) | (~is_open(m, i, h) & _ARE_CROSSED)),
    "extended",
)
_one_each = _lemma(
    "one-each",
    "Our matching extends IPDA's outcome without i. It pairs the try agents of each institution that would then take "
    "her, which we call open, and crosses those of the others with the fail agents. Nobody has two partners in it.",
    is_one_to_one(_EXTENDED),
    "extended has_four_for_each",
    _STABLE_WITHOUT,
)
_matching = _lemma(
    "matching",
    "So this is a matching of the augmented market.",
    is_matching(aug, _EXTENDED),
    "extended has_added_lists",
    _one_each,
    _real_pairs,
    _ALIKE,
    _STABLE_WITHOUT,
    STRICT,
)


def _no_block(x: Applicant) -> Formula:
    return does_not_block(aug, _EXTENDED, x, g)


_real_content = _lemma(
    "real-content",
    "No real applicant blocks it, since the outcome without i is stable.",
    implies(is_real(w, a), _no_block(a)),
    "",
    _real_pairs,
    _ALIKE,
    _AMONG_THEMSELVES,
    _STABLE_WITHOUT,
)
_as_for_her = _lemma(
    "as-for-her",
    "An institution is open exactly if it would take its try applicant, who has i's place on its list.",
    implies(
        is_real(w, h), same(is_open(m, i, h), lists(aug, h, d_try(w, h)) & ~has_better(aug, _EXTENDED, h, d_try(w, h)))
    ),
    "is_open replaces_her",
    _real_pairs,
)
_added_content = _lemma(
    "added-content",
    "Nor does an added one: a try applicant is with her last choice only if the real institution would refuse her.",
    implies(is_real(w, h), _no_block(d_try(w, h)) & _no_block(d_fail(w, h))),
    "has_added_lists",
    _added_pairs,
    _as_for_her,
    STRICT,
)
_stable = _lemma(
    "stable",
    "So it is stable.",
    is_stable(aug, _EXTENDED),
    "has_four_for_each",
    _matching,
    _real_content.for_all(a, g),
    _added_content.for_all(h, g),
)
_BEATEN = beats("augmented-beaten", ipda, aug, _EXTENDED, _GIVEN, _stable, using())
_TRIES = _BEST(d_try(w, h), h_try(w, h))
_closed = _lemma(
    "closed",
    "So if h is not open, its try institution gets its first choice there, which is the fail applicant.",
    implies(is_real(w, h) & _TRIES, is_open(m, i, h)),
    "has_added_lists",
    _BEATEN.at(x=d_fail(w, h), y=h_try(w, h)),
    _added_pairs,
    IS_MATCHING[ipda].at(m=aug),
    STRICT,
)
_apart = _lemma(
    "apart",
    "And both added institutions are filled there, so one of them has the try applicant.",
    implies(is_real(w, h), _TRIES | _BEST(d_try(w, h), h_fail(w, h))),
    "has_added_lists",
    *(_BEATEN.at(x=x(w, h), y=y(w, h)) for x in (d_try, d_fail) for y in (h_try, h_fail)),
    _added_pairs,
    IS_MATCHING[ipda].at(m=aug),
    STRICT,
)
_real_stay = _lemma(
    "real-stay",
    "So real agents have only real partners there.",
    every(implies(_BEST(x, y), same(_is_other(x), is_real(w, y))) for x in Applicant for y in Institution),
    "replaces_her has_added_lists",
    _apart.for_all(h),
    _AMONG_THEMSELVES,
    IS_MATCHING[ipda].at(m=aug),
    STRICT,
)


@definition
def real_part(m: Market, aug: Market, i: Applicant, w: Roles, a: Applicant, g: Institution) -> Formula:
    """The real pairs of IPDA's outcome in the augmented market. The other agents are as in IPDA without i."""
    return (is_real(w, g) & _BEST(a, g)) | (~is_real(w, g) & _WITHOUT_HER(a, g))


_REAL_PART = partial(real_part, m, aug, i, w)
_part_matches = _lemma(
    "part-matching",
    "Those real pairs are a matching of the market without i.",
    is_matching(EMPTY, _REAL_PART),
    "real_part",
    _real_stay,
    _real_pairs,
    _ALIKE,
    _STABLE_WITHOUT,
    IS_STABLE[ipda].at(m=aug),
)
_part_content = _lemma(
    "part-content",
    "A pair that blocked it would block in the augmented market.",
    does_not_block(EMPTY, _REAL_PART, a, g),
    "real_part",
    _real_stay,
    _real_pairs,
    _ALIKE,
    _AMONG_THEMSELVES,
    _STABLE_WITHOUT,
    IS_STABLE[ipda].at(m=aug),
)
_part_stable = _lemma(
    "part-stable", "So it is stable.", is_stable(EMPTY, _REAL_PART), "", _part_matches, _part_content.for_all(a, g)
)
_PART_BEATEN = beats("augmented-part-beaten", ipda, EMPTY, _REAL_PART, _GIVEN, _part_stable, using())
_would_take = _lemma(
    "would-take",
    "So an open institution would take its try applicant there.",
    implies(is_real(w, h) & is_open(m, i, h), lists(aug, h, d_try(w, h)) & ~has_better(aug, _BEST, h, d_try(w, h))),
    "is_open replaces_her real_part",
    _PART_BEATEN.at(y=h).for_all(one_seat.x),
    IS_MATCHING[ipda].at(m=EMPTY),
    _real_stay,
    SAME_BUT_HERS,
    STRICT,
)
_open = _lemma(
    "open",
    "She prefers it to the fail institution, so she is with the try institution.",
    implies(is_real(w, h) & is_open(m, i, h), _TRIES),
    "has_added_lists",
    _would_take,
    _apart,
    NO_BLOCK[ipda].at(m=aug, x=d_try(w, h), y=h),
    IS_MATCHING[ipda].at(m=aug),
    STRICT,
)
AUGMENTED_MENU = using()(
    "augmented-menu",
    "The proposition of sec:DPDA-Menu: h is on i's menu exactly if its try agents are matched to each other in the "
    "institution-optimal matching.",
    implies(_GIVEN & is_real(w, h), same(on_menu(da, m, i, h), _TRIES)),
    _closed,
    _open,
    MENU,
)
