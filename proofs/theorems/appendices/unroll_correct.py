"""The repaired unroll DAG gives i's menu, and then DA's matching (the lemmas and the theorem of sec:HPDA-MTR).

Phase 1 ends in a stable matching of the market in which i lists nothing, and makes only proposals that IPDA makes
there. So the institutions that come to her are her menu, by thrm:phpm-correctness.

lem:hpda-mtr-main-technical says that unrolling gives a state which AKL can reach. What Phase 2 needs, and what is
proved here, is that the state meets AKL's invariant. Each unrolled applicant goes back to her second best offer, so the
only institution that has read her and that she wants is the one that she gives up. It goes back to the applicant before
her on the chain, whom it read earlier. So the matching is stable. The unrolled applicants cannot do better, by the
argument that closes a chain of AKL: look at the last one who could.
"""

from functools import partial, reduce

from ....spec.definitions import on_menu
from ....spec.logic.connectives import definition, every, implies, same, some
from ....spec.logic.terms import Formula, substitute
from ....spec.vocabulary import Applicant, Institution, Market, da, ipda, list_of, lists, prefers, reporting
from ...appendix import akl
from ...appendix.akl import AKL, at_best, holds_da, start
from ...appendix.reading import for_pairs, is_exhausted
from ...appendix.unroll import (
    AFTER_UNROLLING,
    MEASURES,
    UNROLL,
    DagState,
    d,
    empty,
    gets_back,
    has_read,
    holds,
    in_dag,
    is_blank,
    is_free,
    is_unrolled,
    is_well_formed,
    menu,
    node,
    older,
    proposing,
    u,
    undoes,
    unroll_advances,
    waiting,
)
from ...kernel.inference import Proof, principle, step
from ...variables import h, i, m, r
from ..da_menu import EMPTY
from ..finite import STRICT, least
from ..menus import REPORT
from . import akl_correct, akl_invariant, one_seat
from .akl_invariant import is_wanted_by
from .one_seat import MENU, SAME_BUT_HERS, beats, has_better, hiding, is_matching, is_unblocked
from .rule_by_rule import Words, can_read_on, comes_to_an_end, rule_words
from .unroll_chains import are_links, chain
from .unroll_invariant import IN_EVERY_RUN, INVARIANT, WORDS, a, b, g, is_held, v

_OWN_WORDS = "is_unrolled", "undoes", "gets_back", "after_unrolling", "is_finished", "is_open", "on_menu"
_WORDS = Words((*WORDS.hidden, *akl_invariant.WORDS.hidden, *_OWN_WORDS))
using = _WORDS.opening

# 1. The structure of the DAG, in the paper's words.


_STRUCTURE = using("dag_frontier dag_edges dag_matching dag_sources dag_nodes dag_menu")(
    "lem:structureOfRejDag",
    "So the paper's six invariants hold throughout Phase 1.",
    implies(is_blank(empty) & UNROLL.reaches(u), is_well_formed(u, i)),
    IN_EVERY_RUN,
)

# 2. Phase 1 never looks at i's list. It stops, and gives her menu.


def _ignores_her_list(formula: Formula) -> Formula:
    return same(formula, substitute(formula, {m: reporting(m, i, r)}))


_same_guards = step(
    "unroll-same-guards",
    "No guard asks what i lists.",
    reduce(Formula.__and__, map(_ignores_her_list, UNROLL.guards.values())),
    REPORT,
)
_same_rules = hiding("dropped", "unchanged", *(f"{word}.guard" for word in rule_words(UNROLL)))(
    "unroll-same-rules",
    "Nor does any assignment.",
    reduce(Formula.__and__, (_ignores_her_list(UNROLL.applies(rule, v)) for rule in UNROLL.rules)),
    _same_guards,
)
_IS_BLIND = using()(
    "unroll-without-her-list",
    "So Phase 1 can take the same steps whatever she lists.",
    _ignores_her_list(UNROLL.step(u, v)),
    _same_rules.for_all(h, d),
)
_ADVANCES, _ENDS = comes_to_an_end(
    UNROLL,
    v,
    MEASURES,
    unroll_advances(u, v),
    "reads an entry, or else has i reject an offer, or else ends a list",
    ("dropped",),
)


@definition
def is_finished(m: Market, u: DagState) -> Formula:
    return every(~waiting(u, k) & (is_held(u, k) | is_exhausted(has_read, u, k)) for k in Institution)


_quiet = using()(
    "unroll-quiet",
    "When no rule applies, no institution is proposing, and none that is free has a list to go on with.",
    implies(~UNROLL.can_go_on(u), ~proposing(u, h) & implies(is_free(h), is_exhausted(has_read, u, h))),
    can_read_on(has_read, u),
)
_finishes = using("is_finished dag_nobody_free")(
    "unroll-finished",
    "So i has rejected every offer, and each unmatched institution has read its whole list.",
    implies(INVARIANT & ~UNROLL.can_go_on(u), is_finished(m, u)),
    _quiet.for_all(h),
)
_AT_THE_END, _HOLDS = INVARIANT & is_finished(m, u), partial(holds, u)
_passed_over = using("is_finished dag_reading dag_matching")(
    "unroll-not-read",
    "So an institution that has not read someone whom it lists holds an applicant whom it prefers.",
    implies(_AT_THE_END & lists(m, g, a) & ~has_read(u, g, a), has_better(m, _HOLDS, g, a)),
    STRICT,
)
_is_stable = using("dag_reading dag_matching dag_best")(
    "unroll-stable-without-her",
    "Nobody whom it has read wants it, so the matching is stable when i lists nothing.",
    implies(_AT_THE_END, is_matching(EMPTY, _HOLDS) & is_unblocked(EMPTY, _HOLDS)),
    _passed_over.for_all(a, g),
    SAME_BUT_HERS,
)
_BEATEN = beats("unroll-beaten", ipda, EMPTY, _HOLDS, _AT_THE_END, _is_stable, using())
_IS_THE_MENU = same(menu(u, h), on_menu(da, m, i, h))
_MENU = using("is_open dag_menu dag_reading dag_within_ipda")(
    "unroll-menu",
    "The first lemma of sec:HPDA-MTR: the institutions that have come to i are those of IPDA, and so are her menu.",
    implies(_AT_THE_END, _IS_THE_MENU),
    _passed_over.at(a=i, g=h),
    _BEATEN.at(y=h).for_all(one_seat.x),
    MENU,
    SAME_BUT_HERS,
    STRICT,
)

# 3. UnrollOneChain gives a state that meets AKL's invariant.

_IS_UNROLLED, _GETS_BACK, _UNDOES = (partial(word, m, u, i) for word in (is_unrolled, gets_back, undoes))
_NOW = partial(akl.holds, start)
_GIVEN = _AT_THE_END & AFTER_UNROLLING


def _lemma(name: str, says: str, goal: Formula, opened: str, *facts: Proof) -> Proof:
    return using(opened)(f"unrolled-{name}", says, implies(_GIVEN, goal), *facts)


_one_node = _lemma(
    "one-node",
    "Each applicant has at most one institution to get back. For i, it is her favourite on the menu.",
    for_pairs(
        lambda x, k: implies(
            _GETS_BACK(x, k),
            node(u, x, k)
            & lists(m, x, k)
            & has_read(u, k, x)
            & every(implies(_GETS_BACK(x, y), same(y, k)) for y in Institution),
        )
    ),
    "gets_back dag_nodes",
    STRICT,
)
_links = _lemma(
    "links",
    "So the edges from her pick lead one way, to newer nodes.",
    are_links(i, _UNDOES),
    "undoes dag_edges dag_matching",
    _one_node,
)
_CHAIN = chain(
    "unrolled", _WORDS, word="is_unrolled", origin=i, link=_UNDOES, has_her=_IS_UNROLLED, given=_GIVEN, links=_links
)
_takes_over = _lemma(
    "gives-up",
    "Whoever holds an institution that is got back is unrolled too.",
    implies(_IS_UNROLLED(a) & _GETS_BACK(a, g) & holds(u, b, g), _IS_UNROLLED(b) & older(u, a, b) & _UNDOES(a, b)),
    "undoes dag_edges",
    _CHAIN.goes_on,
    _one_node,
).for_all(a, g, b)
_refilled = _lemma(
    "refilled",
    "An institution that is given up is got back by an applicant whom it prefers, since it read her earlier.",
    implies(
        _IS_UNROLLED(b) & holds(u, b, g),
        in_dag(u, b) & some(_IS_UNROLLED(x) & _GETS_BACK(x, g) & prefers(m, g, x, b) for x in Applicant),
    ),
    "undoes dag_edges dag_matching dag_reading dag_order",
    _CHAIN.comes_from,
    _one_node,
    STRICT,
).for_all(b, g)
_older_leads_on = _lemma(
    "not-skipped",
    "An older node of the chain does not have the institution of a newer one, or its edge would skip that one.",
    ~(_IS_UNROLLED(a) & _IS_UNROLLED(b) & older(u, a, b) & _GETS_BACK(a, g) & _GETS_BACK(b, g)),
    "undoes dag_edges dag_order",
    _CHAIN.is_a_line,
    _one_node,
)
_not_twice = _lemma(
    "not-twice",
    "So no institution is got back twice.",
    implies(_IS_UNROLLED(a) & _IS_UNROLLED(b) & _GETS_BACK(a, g) & _GETS_BACK(b, g), same(a, b)),
    "dag_order",
    _older_leads_on & _older_leads_on.at(a=b, b=a),
    _CHAIN.comes_from,
).for_all(a, b, g)
_matching = _lemma(
    "matching",
    "So unrolling gives a matching.",
    akl_invariant.akl_matching(m, start),
    "akl_matching after_unrolling dag_matching dag_reading",
    _one_node,
    _takes_over,
    _not_twice,
)
_she_is_content = _lemma(
    "she-is-content",
    "i wants no institution that has read her, since all of those are on her menu.",
    ~(has_read(u, g, i) & is_wanted_by(m, start, g, i)),
    "after_unrolling is_wanted_by gets_back dag_menu is_finished",
    _CHAIN.goes_on,
    least(list_of(m, i), Institution, partial(menu, u)),
)
_GIVES_UP = _IS_UNROLLED(b) & holds(u, b, g)
_wanted = _lemma(
    "who-wants",
    "Of those whom an institution has read, the only one who wants it is one who gives it up.",
    same(has_read(u, g, b) & is_wanted_by(m, start, g, b), _GIVES_UP),
    "after_unrolling is_wanted_by gets_back dag_best dag_second_best dag_matching dag_nodes dag_order",
    _she_is_content,
    _CHAIN.comes_from,
    STRICT,
)
_no_block = _lemma(
    "no-block",
    "So whoever wants an institution is ranked below its holder.",
    implies(is_wanted_by(m, start, g, b) & lists(m, g, b), has_better(m, _NOW, g, b)),
    "after_unrolling",
    _wanted,
    _refilled,
    _passed_over.at(a=b),
    STRICT,
)
_unblocked = _lemma(
    "stable",
    "So the matching is stable.",
    akl_invariant.akl_unblocked(m, start),
    "akl_unblocked is_wanted_by",
    _no_block.for_all(b, g),
)


def _is_newer(x: Applicant, y: Applicant) -> Formula:
    return older(u, y, x)


def _can_gain(x: Applicant) -> Formula:
    return _IS_UNROLLED(x) & ~at_best(m, start, x)


_onward = _lemma(
    "onward",
    "If an unrolled applicant could do better, so could a newer one. That is whoever gives up her institution.",
    implies(_can_gain(a) & _NOW(a, g), some(_can_gain(x) & older(u, a, x) for x in Applicant)),
    "after_unrolling dag_reading dag_matching is_finished",
    akl_invariant.RIVAL.at(s=start),
    _wanted.for_all(b),
    _takes_over,
    _matching & _unblocked,
)
_UNMATCHED = akl_invariant.UNMATCHED_AT_BEST.at(s=start).for_all(a)
_at_best = _lemma(
    "at-best",
    "So none could: look at the newest one who could.",
    ~some(_can_gain(x) for x in Applicant),
    "dag_order",
    principle("least-element", Applicant, _is_newer, _can_gain),
    _onward.for_all(a, g),
    _UNMATCHED,
    _matching & _unblocked,
)
_terminals = _lemma(
    "terminals",
    "So the terminal applicants, who are those and the unmatched, have their DA match.",
    akl_invariant.akl_terminals(m, start),
    "after_unrolling akl_terminals",
    _at_best,
    _UNMATCHED,
    _matching & _unblocked,
)
_the_rest = _lemma(
    "unwanted",
    "The institution of any other applicant has read nobody who wants it, and AKL's chain is empty.",
    akl_invariant.akl_wanted(m, start) & akl_invariant.akl_chain(start) & akl_invariant.akl_from_the_top(m, start),
    "after_unrolling akl_wanted akl_chain akl_from_the_top just_before dag_reading dag_matching",
    _wanted.for_all(b, g),
)
_RESUMES = using()(
    "lem:hpda-mtr-main-technical",
    "The lemma in the form that Phase 2 needs: whatever i picks, UnrollOneChain gives a state that meets AKL's "
    "invariant.",
    implies(_GIVEN, akl_invariant.akl_invariant(m, start)),
    _matching & _unblocked & _terminals & _the_rest,
)

_RESUMES_TO_DA = AKL.stops(AKL.end()) & implies(AKL.stops(akl.s), holds_da(m, akl.s))
_HAS_STOPPED = is_blank(empty) & UNROLL.stops(u)
_in_outline = hiding(
    *("dag_invariant", "is_blank", "is_finished", "after_unrolling", "on_menu"),
    *("akl_invariant", "after_ipda", "akl.step", "akl.stops", "akl_advances", "holds_da"),
)
UNROLL_CORRECT = (
    _IS_BLIND
    & _ADVANCES
    & _ENDS
    & _STRUCTURE
    & _in_outline(
        "unroll-menu-in-outcome",
        "The theorem of sec:HPDA-MTR: Phase 1 gives i's menu, and Phase 2 then ends in DA's matching.",
        implies(_HAS_STOPPED, _IS_THE_MENU & implies(AFTER_UNROLLING, _RESUMES_TO_DA)),
        IN_EVERY_RUN,
        _finishes,
        _MENU,
        _RESUMES,
        akl_correct.AKL_CORRECT,
    )
)
