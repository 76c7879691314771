"""In any order of choices, AKL stops and gives DA's matching (the theorem of sec:DPDA-AKL-Alg).

`akl_invariant.py` shows that each step keeps the invariant. Here, it holds after institution-proposing DA. Each step
reads an entry, or makes someone terminal, or starts a chain, so every run ends. A step is possible until everyone is
terminal, and by the invariant everyone then holds her DA match.
"""

from functools import partial

from ....spec.logic.connectives import implies, some
from ....spec.vocabulary import Applicant, Institution, ipda
from ...appendix.akl import (
    AKL,
    MEASURES,
    after_ipda,
    akl_advances,
    before,
    has_read,
    holds,
    holds_da,
    on_chain,
    s,
    start,
    terminal,
)
from ...variables import h, i, m
from ..finite import STRICT
from .akl_invariant import (
    IN_EVERY_RUN,
    UNMATCHED_AT_BEST,
    a,
    akl_chain,
    akl_from_the_top,
    akl_invariant,
    akl_matching,
    akl_terminals,
    akl_unblocked,
    akl_wanted,
    last_of,
    t,
    using,
)
from .one_seat import IS_STABLE, hiding
from .rule_by_rule import can_read_on, comes_to_an_end

_is_stable = using("akl_matching akl_unblocked")(
    "akl-starts-stable",
    "AKL starts from the outcome of institution-proposing DA, which is stable.",
    implies(after_ipda(m, s), akl_matching(m, s) & akl_unblocked(m, s)),
    IS_STABLE[ipda],
)
_nobody_wants = using("akl_wanted akl_chain akl_from_the_top is_wanted_by just_before")(
    "akl-starts-unwanted",
    "Each institution has read down to its match, so nobody whom it has read wants it. The chain is empty.",
    implies(after_ipda(m, s), akl_wanted(m, s) & akl_chain(s) & akl_from_the_top(m, s)),
    IS_STABLE[ipda],
    STRICT,
)
_terminals = using("akl_terminals")(
    "akl-starts-terminals",
    "The terminal applicants are the unmatched, so they have their DA match.",
    implies(after_ipda(m, s), akl_terminals(m, s)),
    _is_stable,
    UNMATCHED_AT_BEST.for_all(a),
)
_STARTS = using()(
    "akl-starts",
    "So the invariant holds at the start.",
    implies(after_ipda(m, s), akl_invariant(m, s)),
    _is_stable & _nobody_wants & _terminals,
)


_DOES = "reads an entry, or else makes someone terminal, or else makes the chain longer"
_ADVANCES, _ENDS = comes_to_an_end(AKL, t, MEASURES, akl_advances(s, t), _DOES, ("just_before",))

_has_a_proposer = using("akl_terminals akl_chain")(
    "akl-proposer",
    "If there is a chain, its last applicant holds an institution, which is the one to propose.",
    implies(
        akl_invariant(m, s) & some(on_chain(s, x) for x in Applicant),
        some(
            on_chain(s, x) & ~some(before(s, x, y) for y in Applicant) & holds(s, x, g)
            for x in Applicant
            for g in Institution
        ),
    ),
    last_of(partial(on_chain, s)),
)
_all_terminal = using()(
    "akl-all-terminal",
    "So some rule applies until every applicant is terminal.",
    implies(akl_invariant(m, s) & ~AKL.can_go_on(s), terminal(s, i)),
    _has_a_proposer,
    can_read_on(has_read, s).for_all(h),
)


_FROM_ANY_START = using("akl_terminals")(
    "akl-gives-da",
    "So from any state that meets the invariant, AKL ends in DA's matching.",
    implies(akl_invariant(m, start) & AKL.stops(s), holds_da(m, s)),
    IN_EVERY_RUN,
    _all_terminal.for_all(i),
)
AKL_CORRECT = (
    _ADVANCES
    & _ENDS
    & hiding("after_ipda", "akl_invariant", "akl.stops", "holds_da")(
        "akl-correct",
        "The theorem of sec:DPDA-AKL-Alg: alg:AKL-alg gives DA's matching, whichever applicants it picks. It does so "
        "from its own start, and from any other state that meets the invariant.",
        implies((after_ipda(m, start) | akl_invariant(m, start)) & AKL.stops(s), holds_da(m, s)),
        _STARTS.at(s=start),
        _FROM_ANY_START,
    )
)
