"""Finds the claims in a user's file, and refuses those that would not mean what they seem to.

A claim is a function whose name starts with `claim_`, or with `refute_` if it is expected to be false. One with no
parameters is called now, and must return a formula or a proof. One with a parameter is called later, on markets.
"""

import ast
import inspect
import sys
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import contextmanager
from contextvars import Context
from dataclasses import replace
from dis import opmap
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from ...harness.result import Result
from ...harness.targets.user_code import is_ours, load_module, silenced
from ...spec.logic.terms import Formula, SortError, Term
from ...spec.text.errors import BadInput
from ..claim import Claim, ClaimRun, claimed_markets
from ..kernel.inference import Proof
from ..kernel.smtlib import Markets
from .advice import advice
from .failed_steps import is_users_own
from .in_logic import in_logic, proof_of
from .in_python import PythonClaim, in_python
from .misreadings import require_meaning_with_seats, require_no_stray_variable, warnings_of

_PREFIXES = ("claim_", "refute_")
_TWO_FORMS = "a claim must take a market and return true or false, or take nothing and return a formula"


def claims_in(path: str) -> dict[str, Claim]:
    """A faulty claim raises its error only when it is checked, so that the others in the file still get verdicts."""
    with _no_terms_in_sets():
        found = {name: value for name, value in vars(load_module(path)).items() if name.startswith(_PREFIXES)}
    if not any(map(callable, found.values())):
        raise BadInput(f"{path}: has no function whose name starts with claim_ or refute_")
    top_level = ast.parse(Path(path).read_bytes()).body
    defined = Counter(node.name for node in top_level if isinstance(node, ast.FunctionDef))
    lines = {name: node.lineno for node in top_level for name in _names_bound_by(node)}
    claims: dict[str, Claim] = {}
    for name, value in found.items():
        place = f"{path}, line {lines[name]}: {name}" if name in lines else f"{path}: {name}"
        try:
            if defined[name] > 1:
                raise BadInput("is defined twice, so Python drops the first: rename one of them")
            if inspect.iscoroutinefunction(value) or inspect.isgeneratorfunction(value):
                raise BadInput("must be a plain function that returns its answer: use `return`, with no yield or async")
            if isinstance(value, Formula | Proof):
                raise BadInput(f"is a formula or a proof, but must be a function: write `def {name}(): return ...`")
            if callable(value):
                expected = "refuted" if name.startswith("refute_") else "holds"
                claims[name] = replace(_claim(path, name, place, value), expected=expected)
        except BadInput as error:
            claims[name] = Claim(name, path, "", partial(_refuse, f"{place}: {error}"))
    return claims


def _names_bound_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
        return [statement.name]
    return [it.id for it in ast.walk(statement) if isinstance(it, ast.Name) and isinstance(it.ctx, ast.Store)]


def _refuse(why: str, run: ClaimRun) -> NoReturn:
    raise BadInput(why)


def _claim(path: str, name: str, place: str, function: Callable[..., Any]) -> Claim:
    says = (inspect.getdoc(function) or "").partition("\n")[0]
    if parameters := inspect.signature(function).parameters.values():
        if sum(it.default is it.empty and it.kind is it.POSITIONAL_OR_KEYWORD for it in parameters) > 1:
            raise BadInput(f"takes several arguments; {_TWO_FORMS}, whose variables come from variable(sort, name)")
        return Claim(name, path, says, partial(in_python, PythonClaim(place, function)))
    context = Context()  # A fresh one, so that one claim's `@with_seats` does not reach the next.
    try:
        with silenced(), _no_terms_in_sets():
            stated = context.run(function)
    except (Exception, SystemExit) as error:
        raise BadInput(advice(error)) from None
    if not isinstance(stated, Formula | Proof):
        returned = stated if stated is None or isinstance(stated, bool) else f"a {type(stated).__name__}"
        raise BadInput(f"returns {returned}; {_TWO_FORMS}, joined with & if it has several parts")
    markets = context.run(claimed_markets.get)
    proof, formula = (stated, stated.statement) if isinstance(stated, Proof) else (None, stated)
    parts = [] if proof is None else list(proof.parts())
    for goal in (formula, *(part.statement for part in parts if is_users_own(part))):
        require_no_stray_variable(goal)
    if markets is Markets.SEATS:
        for statement in (formula, *(part.statement for part in parts)):
            require_meaning_with_seats(statement)
    warnings = list(warnings_of(formula, markets))

    def check(run: ClaimRun) -> Result:
        return in_logic(formula, proof, markets, place, run).warning(*warnings)

    return Claim(name, path, says, check, proof=proof, find_proof=partial(proof_of, formula, proof, markets))


@contextmanager
def _no_terms_in_sets() -> Generator[None]:
    """Refuses `a in {i, k}` while a user's code runs, where it would be silently false.

    Terms refuse `==`, but a set asks a term only for its hash. So the hash is replaced by one that looks at its caller.
    """

    def guarded(self: Term) -> int:
        caller = sys._getframe(1)  # pyright: ignore[reportPrivateUsage]
        if caller.f_code.co_code[caller.f_lasti] == opmap["CONTAINS_OP"] and not is_ours(caller.f_code.co_filename):
            raise SortError("Python's `in` cannot compare terms: use same(x, y) | same(x, z)")
        return object.__hash__(self)

    Term.__hash__ = guarded
    try:
        yield
    finally:
        Term.__hash__ = object.__hash__
