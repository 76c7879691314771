"""Every step of AKL keeps its invariant (sec:DPDA-AKL-Alg). The paper refers to Ashlagi, Kanoria and Leshno for this.

The matching is always stable, and terminal applicants hold their DA match. The key part is `akl_wanted`:
of those whom an institution has read, only the next applicant on the chain wants it, unless its holder is terminal.

Two kinds of step need an argument. In a rotation, each institution therefore takes the best applicant who wants it, and
so the matching stays stable. When a chain closes, take the last applicant on it who could still do better. DA gives her
institution to a rival, who wants it and could do better too. But the best applicant who wants it is the next on the
chain, or the terminal one whom it has just read, and neither can do better. If nobody wants it, there is no rival.
"""

from collections.abc import Callable
from functools import partial

from ....spec.logic.connectives import definition, every, implies, same, some
from ....spec.logic.terms import Formula, variable
from ....spec.vocabulary import Applicant, Institution, Market, da, lists, matched, prefers
from ...appendix.akl import (
    AKL,
    AklState,
    at_best,
    before,
    d,
    has_read,
    holds,
    just_before,
    last,
    moves,
    on_chain,
    s,
    start,
    stays,
    terminal,
)
from ...appendix.reading import would_move
from ...kernel.inference import Proof, induction, principle, step
from ...kernel.smtlib import Encoding, Markets
from ...variables import h, m
from ..finite import STRICT
from . import one_seat
from .one_seat import IS_MATCHING, IS_STABLE, beats, has_better, is_matching, is_one_to_one, is_stable, is_unblocked
from .rule_by_rule import RuleLemmas, Words, is_read_from_the_top, is_strict_order, rule_words

t = variable(AklState, "t")
a, b = variable(Applicant, "a"), variable(Applicant, "b")
g = variable(Institution, "g")


@definition
def is_wanted_by(m: Market, s: AklState, h: Institution, a: Applicant) -> Formula:
    return would_move(m, partial(holds, s), a, h)


@definition
def akl_matching(m: Market, s: AklState) -> Formula:
    return is_matching(m, partial(holds, s))


@definition
def akl_unblocked(m: Market, s: AklState) -> Formula:
    return is_unblocked(m, partial(holds, s))


@definition
def akl_terminals(m: Market, s: AklState) -> Formula:
    """A terminal applicant holds her DA match, and any other holds some institution."""
    are_done = every(implies(terminal(s, a), at_best(m, s, a)) for a in Applicant)
    return are_done & every(terminal(s, a) | some(holds(s, a, g) for g in Institution) for a in Applicant)


@definition
def akl_chain(s: AklState) -> Formula:
    """`before` is a strict order of those on the chain, and none of them is terminal."""
    return is_strict_order(partial(on_chain, s), partial(before, s)) & every(
        ~(on_chain(s, a) & terminal(s, a)) for a in Applicant
    )


@definition
def akl_from_the_top(m: Market, s: AklState) -> Formula:
    return is_read_from_the_top(m, partial(has_read, s))


@definition
def akl_wanted(m: Market, s: AklState) -> Formula:
    return every(
        implies(
            holds(s, a, g) & ~terminal(s, a), same(has_read(s, g, b) & is_wanted_by(m, s, g, b), just_before(s, a, b))
        )
        for a in Applicant
        for g in Institution
        for b in Applicant
    )


@definition
def akl_invariant(m: Market, s: AklState) -> Formula:
    of_the_matching = akl_matching(m, s) & akl_unblocked(m, s) & akl_terminals(m, s)
    return of_the_matching & akl_chain(s) & akl_from_the_top(m, s) & akl_wanted(m, s)


_PARTS = "akl_matching", "akl_unblocked", "akl_terminals", "akl_chain", "akl_from_the_top", "akl_wanted"
INVARIANT = akl_invariant(m, s)
WORDS = Words((*_PARTS, "is_wanted_by", "at_best", "just_before", *rule_words(AKL)))
using = WORDS.opening


# What follows in any one state.

_IS_STABLE = akl_matching(m, s) & akl_unblocked(m, s)
_BEATEN = beats(
    "akl-beaten",
    da,
    m,
    partial(holds, s),
    _IS_STABLE,
    step("akl-stable", "AKL's matching is stable.", implies(_IS_STABLE, is_stable(m, partial(holds, s)))),
    using(),
)
UNMATCHED_AT_BEST = using("at_best")(
    "akl-unmatched",
    "Whoever it leaves unmatched is unmatched in DA.",
    implies(_IS_STABLE & ~some(holds(s, a, k) for k in Institution), at_best(m, s, a)),
    _BEATEN.at(x=a).for_all(one_seat.y),
)


def _is_rival(b: Applicant) -> Formula:
    """b wants g and could do better. She comes first among those who want g and could not."""
    is_first = every(
        implies(is_wanted_by(m, s, g, c) & lists(m, g, c) & at_best(m, s, c), prefers(m, g, b, c)) for c in Applicant
    )
    return is_wanted_by(m, s, g, b) & lists(m, g, b) & ~at_best(m, s, b) & is_first


_CAN_GAIN = _IS_STABLE & holds(s, a, g) & ~at_best(m, s, a)
_is_replaced = using("at_best akl_matching")(
    "akl-replaced",
    "If an applicant could do better, DA gives her institution to someone else.",
    implies(_CAN_GAIN, some(matched(da(m), c, g) & ~holds(s, c, g) for c in Applicant)),
    _BEATEN.at(x=a, y=g),
    IS_MATCHING[da],
)
_wants_it = using("at_best is_wanted_by")(
    "akl-rival-wants",
    "That rival wants it, since DA is no worse for her.",
    implies(_IS_STABLE & matched(da(m), b, g) & ~holds(s, b, g), is_wanted_by(m, s, g, b) & ~at_best(m, s, b)),
    _BEATEN.at(x=b).for_all(one_seat.y),
    IS_MATCHING[da],
)
_comes_first = using("at_best is_wanted_by")(
    "akl-rival-first",
    "It ranks her above anyone who wants it and has her DA match, since DA is stable.",
    implies(matched(da(m), b, g) & is_wanted_by(m, s, g, a) & lists(m, g, a) & at_best(m, s, a), prefers(m, g, b, a)),
    IS_STABLE[da],
)
RIVAL = using()(
    "akl-rival",
    "So if an applicant could do better, a rival wants her institution, could do better too, and is ranked above "
    "anyone who wants it and could not.",
    implies(_CAN_GAIN, some(_is_rival(c) for c in Applicant)),
    _is_replaced,
    _wants_it.for_all(b),
    _comes_first.for_all(a, b),
    IS_STABLE[da],
)


def _is_before_b(x: Applicant) -> Formula:
    return before(s, x, b)


def _after(x: Applicant, y: Applicant) -> Formula:
    return before(s, y, x)


_SUCCESSOR = using("akl_chain just_before")(
    "akl-successor",
    "Whoever is not last on the chain has a next applicant.",
    implies(akl_chain(s) & before(s, a, b), some(just_before(s, a, c) for c in Applicant)),
    principle("least-element", Applicant, partial(before, s), partial(before, s, a)),
)
_PREDECESSOR = using("akl_chain just_before")(
    "akl-predecessor",
    "Whoever is not first has one just before her.",
    implies(akl_chain(s) & before(s, a, b), some(just_before(s, c, b) for c in Applicant)),
    principle("least-element", Applicant, _after, _is_before_b),
)
_ONE_EACH = every(
    implies(just_before(s, x, y) & just_before(s, z, w), same(same(x, z), same(y, w)))
    for x in Applicant
    for y in Applicant
    for z in Applicant
    for w in Applicant
)
_IN_ORDER = every(
    implies(just_before(s, x, y), before(s, x, y) & on_chain(s, x) & on_chain(s, y) & ~terminal(s, x))
    for x in Applicant
    for y in Applicant
)
_NEIGHBOURS = using("akl_chain just_before")(
    "akl-neighbours", "Nobody has two neighbours on the same side.", implies(akl_chain(s), _ONE_EACH & _IN_ORDER)
)


def last_of(test: Callable[[Applicant], Formula]) -> Proof:
    is_last = some(test(x) & ~some(test(y) & before(s, x, y) for y in Applicant) for x in Applicant)
    return using("akl_chain")(
        "akl-last",
        "A non-empty part of the chain has a last member.",
        implies(akl_chain(s) & some(test(x) for x in Applicant), is_last),
        principle("least-element", Applicant, _after, test),
    )


_ONWARD = using("akl_wanted akl_from_the_top")(
    "akl-onward",
    "If an applicant on the chain could do better, so could the next: otherwise the rival would have been read first.",
    implies(INVARIANT & holds(s, a, g) & just_before(s, a, b) & ~at_best(m, s, a), ~at_best(m, s, b)),
    RIVAL,
    _NEIGHBOURS,
)


_KINDS = {  # How a sentence speaks of each rule.
    "picks": "a new chain is started",
    "declines": "h reads someone who does not want it",
    "list_ends": "h comes to the end of its list",
    "meets_terminal": "a terminal applicant wants h",
    "joins": "d wants h and joins the chain",
    "rotates": "a rotation is written",
}


def _keeps_the_matching(lemma: RuleLemmas) -> Proof:
    """For every rule but the rotation."""
    alike = every(same(is_wanted_by(m, t, k, x), is_wanted_by(m, s, k, x)) for k in Institution for x in Applicant)
    alike &= every(same(at_best(m, t, x), at_best(m, s, x)) for x in Applicant)
    says = f"When {_KINDS[lemma.name]}, the matching does not change."
    return lemma(
        "same",
        says,
        akl_matching(m, t) & akl_unblocked(m, t) & alike,
        "rule akl_matching akl_unblocked is_wanted_by at_best",
    )


def _bookkeeping(lemma: RuleLemmas) -> Proof:
    says = f"When {_KINDS[lemma.name]}, the chain stays in order, and the lists are still read from the top."
    return lemma("tidy", says, akl_chain(t) & akl_from_the_top(m, t), "rule akl_chain akl_from_the_top", STRICT)


def _goes_on(lemma: RuleLemmas, sentence: str, new_link: bool = False) -> Proof:
    """For a rule that makes nobody terminal and moves nobody. With `new_link`, it puts d after the last applicant."""
    unchanged = _keeps_the_matching(lemma)
    links = every(
        same(just_before(t, x, y), just_before(s, x, y) | (same(x, last) & same(y, d)))
        if new_link
        else same(just_before(t, x, y), just_before(s, x, y))
        for x in Applicant
        for y in Applicant
    )
    relinked = lemma("links", sentence, links, "rule akl_chain just_before")
    wanted = lemma(
        "wanted",
        "So of those whom an institution has read, still only the next on the chain wants it.",
        akl_wanted(m, t),
        "rule akl_wanted akl_matching",
        unchanged,
        relinked,
        _WANTS,
    )
    terminals = lemma("terminals", "Nobody becomes terminal.", akl_terminals(m, t), "rule akl_terminals", unchanged)
    return unchanged & _bookkeeping(lemma) & wanted & terminals


_WANTS = using("is_wanted_by")(
    "akl-wants",
    "She would accept the proposal exactly if she wants that institution.",
    same(is_wanted_by(m, s, h, d), would_move(m, partial(holds, s), d, h)),
)


def _closes(lemma: RuleLemmas) -> Proof:
    unchanged = _keeps_the_matching(lemma)
    last_is_done = lemma(
        "last",
        "The last on the chain cannot do better, since her institution would have read the rival.",
        at_best(m, s, last),
        "rule akl_wanted akl_from_the_top akl_terminals akl_chain",
        RIVAL.at(a=last, g=h),
        _NEIGHBOURS,
        _WANTS,
    )
    all_are_done = lemma(
        "all",
        "So nobody on the chain can: look at the last one who could.",
        every(implies(on_chain(s, x), at_best(m, s, x)) for x in Applicant),
        "rule akl_terminals akl_chain",
        last_is_done,
        last_of(lambda x: on_chain(s, x) & ~at_best(m, s, x)),
        _SUCCESSOR.at(b=last).for_all(a),
        _ONWARD.for_all(a, g, b),
        _NEIGHBOURS,
    )
    says = "So they may all become terminal."
    terminals = lemma("terminals", says, akl_terminals(m, t), "rule akl_terminals", unchanged, all_are_done)
    says = "No other institution has read anyone who wants it."
    wanted = lemma("wanted", says, akl_wanted(m, t), "rule akl_wanted akl_matching just_before", unchanged, _NEIGHBOURS)
    return unchanged & _bookkeeping(lemma) & wanted & terminals


def _rotates(lemma: RuleLemmas) -> Proof:
    def for_new_places(claim: Callable[[Applicant, Institution], Formula]) -> Formula:
        return every(implies(moves(x) & holds(t, x, k), claim(x, k)) for x in Applicant for k in Institution)

    tidy = _bookkeeping(lemma)
    within = lemma(
        "within",
        "The movers are the chain from d on. Whoever is just before a mover other than d moves too.",
        every(implies(just_before(s, x, y), same(moves(x), before(s, d, y))) for x in Applicant for y in Applicant)
        & every(implies(moves(x), on_chain(s, x) & ~terminal(s, x)) for x in Applicant)
        & moves(last),
        "rule akl_chain just_before",
    )
    gains = lemma(
        "gains",
        "Each mover wanted her new institution, and it has read her.",
        for_new_places(lambda x, k: is_wanted_by(m, s, k, x) & has_read(t, k, x)),
        "rule akl_wanted",
        _NEIGHBOURS,
        _WANTS,
    )
    only_her = lemma(
        "only-her",
        "It has read nobody else who wanted it.",
        for_new_places(
            lambda x, k: every(implies(has_read(t, k, y) & is_wanted_by(m, s, k, y), same(x, y)) for y in Applicant)
        ),
        "rule akl_wanted akl_matching",
        _NEIGHBOURS,
        within,
    )
    placed = lemma(
        "placed",
        "Each mover gets an institution, and nobody else's changes.",
        every(implies(moves(x), some(holds(t, x, k) for k in Institution)) for x in Applicant)
        & every(implies(~moves(x), same(holds(t, x, k), holds(s, x, k))) for x in Applicant for k in Institution),
        "rule akl_terminals",
        _PREDECESSOR.at(a=d).for_all(b),
        _NEIGHBOURS,
    )
    refilled = lemma(
        "refilled",
        "Each mover's old institution gets a mover.",
        every(
            implies(moves(x) & holds(s, x, k), some(moves(y) & holds(t, y, k) for y in Applicant))
            for x in Applicant
            for k in Institution
        ),
        "rule akl_chain akl_matching",
        _SUCCESSOR.at(b=last).for_all(a),
        within,
    )
    wants_less = lemma(
        "wants-less",
        "So nobody wants anything new, and no mover wants what she now holds.",
        every(
            implies(is_wanted_by(m, t, k, x), is_wanted_by(m, s, k, x) & ~holds(t, x, k))
            for x in Applicant
            for k in Institution
        )
        & every(
            implies(~moves(x), same(is_wanted_by(m, t, k, x), is_wanted_by(m, s, k, x)))
            for x in Applicant
            for k in Institution
        ),
        "is_wanted_by",
        gains,
        placed,
        STRICT,
    )
    one_to_one = lemma(
        "one-each",
        "Nobody gets two partners.",
        is_one_to_one(partial(holds, t)),
        "rule akl_matching akl_chain",
        _NEIGHBOURS,
        within,
    )
    matching = lemma(
        "matching",
        "So the result is a matching.",
        akl_matching(m, t),
        "akl_matching akl_from_the_top is_wanted_by",
        one_to_one,
        gains,
        placed,
        tidy,
    )
    takes_the_best = lemma(
        "takes-the-best",
        "Each of those institutions takes the best applicant who wanted it.",
        for_new_places(
            lambda x, k: every(
                implies(is_wanted_by(m, s, k, y) & lists(m, k, y), same(x, y) | prefers(m, k, x, y)) for y in Applicant
            )
        ),
        "akl_from_the_top",
        gains,
        only_her,
        tidy,
        STRICT,
    )
    beaten = lemma(
        "no-block",
        "So an institution that someone wants still holds a better applicant.",
        implies(is_wanted_by(m, s, g, a) & lists(m, g, a) & ~holds(t, a, g), has_better(m, partial(holds, t), g, a)),
        "akl_unblocked is_wanted_by",
        takes_the_best,
        refilled,
        placed,
    )
    says = "So no pair blocks."
    unblocked = lemma(
        "unblocked", says, akl_unblocked(m, t), "akl_unblocked is_wanted_by", beaten.for_all(a, g), wants_less
    )
    relinked = lemma(
        "links",
        "What is left of the chain is linked as before.",
        every(same(just_before(t, x, y), just_before(s, x, y) & stays(y)) for x in Applicant for y in Applicant),
        "rule akl_chain just_before",
    )
    goes_back = lemma(
        "goes-back",
        "The end of WriteRotation: d is back on the chain exactly if she still wants the institution before her.",
        every(
            implies(just_before(s, x, d) & holds(s, x, k), same(is_wanted_by(m, t, k, d), just_before(t, x, d)))
            for x in Applicant
            for k in Institution
        ),
        "rule akl_matching akl_chain is_wanted_by",
        relinked,
        _NEIGHBOURS,
        STRICT,
    )
    of_the_rest = lemma(
        "wanted-unmoved",
        "So an institution that keeps its holder is wanted, of those it has read, by just the next on the chain.",
        implies(
            ~moves(a) & holds(s, a, g) & ~terminal(s, a),
            same(has_read(t, g, b) & is_wanted_by(m, t, g, b), just_before(t, a, b)),
        ),
        "rule akl_wanted akl_matching akl_chain",
        relinked,
        goes_back,
        wants_less,
        within,
        _NEIGHBOURS,
    )
    wanted = lemma(
        "wanted",
        "One that has a new holder is wanted by none of them, and she has no next.",
        akl_wanted(m, t),
        "rule akl_wanted akl_chain",
        of_the_rest.for_all(a, g, b),
        only_her,
        wants_less,
        relinked,
        placed,
        _NEIGHBOURS,
    )
    says = "No terminal applicant moves."
    terminals = lemma("terminals", says, akl_terminals(m, t), "rule akl_terminals at_best", placed, within)
    return matching & unblocked & terminals & tidy & wanted


def _keeps_the_invariant(rule: str) -> Proof:
    lemma = RuleLemmas(AKL, rule, (rule,), INVARIANT, t, WORDS)
    proofs: dict[str, Callable[[], Proof]] = {
        "picks": lambda: _goes_on(lemma, "A chain of one applicant has no neighbours."),
        "declines": lambda: _goes_on(lemma, "The chain does not change."),
        "joins": lambda: _goes_on(lemma, "d is now next after the one who was last.", new_link=True),
        "list_ends": lambda: _closes(lemma),
        "meets_terminal": lambda: _closes(lemma),
        "rotates": lambda: _rotates(lemma),
    }
    kept = lemma("keeps", f"So the invariant is kept when {_KINDS[rule]}.", akl_invariant(m, t), "", proofs[rule]())
    return lemma.for_any_choice(kept)


_KEPT = [_keeps_the_invariant(rule) for rule in AKL.rules]
IN_EVERY_RUN = induction(
    "akl-invariant",
    "So if the invariant holds at the start, it holds in every state of every run.",
    AKL,
    lambda state: implies(akl_invariant(m, start), akl_invariant(m, state)),
    s,
    t,
    *_KEPT,
    start=STRICT,
    encoding=Encoding(Markets.ONE_SEAT, (*WORDS.hidden, "akl_invariant")),
)
