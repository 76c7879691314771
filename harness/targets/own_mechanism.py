"""Wraps a user's function as a mechanism, for the commands that take one, such as `run`, `menu` and `audit`.

Here the function is not being checked: it defines the right answer. So a crash or an impossible matching is bad input,
and not a finding.
"""

from collections.abc import Generator
from contextlib import contextmanager

from ...impls import algorithm
from ...impls.mechanism import Algorithm, Implementation, Mechanism
from ...spec.definitions import possible
from ...spec.domain import ANY_RULE
from ...spec.markets.edits import with_lists
from ...spec.markets.lists import Lists, Matching
from ...spec.markets.market import Market, parts_of, sides_of
from ...spec.mechanisms import Definition
from ...spec.rules import kinds_in
from ...spec.text.errors import BadInput
from ...spec.violations import impossibilities, matched_pairs, sentence
from ..result import SetAside
from .function import Crash
from .programs import Function, Program, PythonProgram
from .shipping import Code
from .target import Timed
from .user_code import name_of

_NO_TIME_LIMIT = 86_400  # A day, in seconds. This is a real match and not a test, so it may take as long as it needs.


def outcome(name: str, program: Program, market: Market) -> Matching:
    """The program's matching on this market. Raises BadInput if its answer is not a possible matching."""
    keys = program.keys or ()
    kinds = list(kinds_in(dict.fromkeys(keys, True)))
    in_market = kinds_in(parts_of(market).written_rules)
    says_seats = "capacities" in keys or any(kind.encode_capacities for kind in in_market)
    if not says_seats and any(seats != 1 for seats in market.capacities.values()):
        raise BadInput(f"mechanism: the market has capacities other than 1, but {name} has no parameter capacities")
    try:
        matching = Timed(program, _NO_TIME_LIMIT, kinds).matching(market)
    except Crash as crash:
        raise BadInput(f"mechanism: {name} gave no matching. {crash.failure.reason} {crash.failure.error}") from None
    for flaw in impossibilities(sides_of(market), matched_pairs(matching), mutual=False):
        raise BadInput(f"mechanism: {name} gave no matching of this market: {sentence(flaw, sides_of(market))}")
    return matching


def _as_mechanism(name: str, program: Program, market: Market) -> Mechanism:
    def run(preferences: Lists, priorities: Lists) -> Matching:
        """Runs the program on the market, with any lists that the caller has edited."""
        new_preferences, new_priorities = (
            {x: tuple(new.read(x)) for x in new.agents} if new is not old else {}
            for old, new in zip(sides_of(market), (preferences, priorities), strict=True)
        )
        edited = with_lists(market, new_preferences, new_priorities) if new_preferences or new_priorities else market
        try:
            return outcome(name, program, edited)
        except SetAside:
            raise BadInput(f"mechanism: {name} sets this market aside, or a report that a menu needs") from None

    definition = Definition(name, name, possible, mutual=False, non_wasteful=False)
    return Mechanism(definition, [Implementation(name, "-", run, domain=ANY_RULE)])


@contextmanager
def mechanism_for(code: Code, market: Market) -> Generator[Algorithm]:
    """The mechanism that `code` stands for: a built-in name, `path.py:function`, or a function."""
    if isinstance(code, str) and ":" not in code:
        yield algorithm(code)
        return
    program = Function(code, None) if callable(code) else PythonProgram(code, None, 0)
    try:
        program.start()
        yield _as_mechanism(name_of(code), program, market)
    finally:
        program.stop()
