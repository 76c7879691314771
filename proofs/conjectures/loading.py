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

from ...harness.targets.user_code import describe, is_ours, load_module, silenced
from ...spec.logic.terms import DRAWN, Formula, SortError, Term
from ...spec.text.errors import BadInput
from ..claim import Claim, ClaimRun, claimed_markets
from ..kernel.inference import Proof
from .in_logic import in_logic
from .in_python import PythonClaim, in_python

_PREFIXES = ("claim_", "refute_")


def claims_in(path: str) -> dict[str, Claim]:
    """A faulty claim raises its error only when it is checked, so that the others in the file still get verdicts."""
    with _no_terms_in_sets():
        found = {name: value for name, value in vars(load_module(path)).items() if name.startswith(_PREFIXES)}
    if not any(map(callable, found.values())):
        raise BadInput(f"{path}: has no function whose name starts with claim_ or refute_")
    top_level = ast.parse(Path(path).read_bytes()).body
    defined = Counter(node.name for node in top_level if isinstance(node, ast.FunctionDef))
    claims: dict[str, Claim] = {}
    for name, value in found.items():
        try:
            if defined[name] > 1:
                raise BadInput("is defined twice, so Python drops the first")
            if inspect.iscoroutinefunction(value) or inspect.isgeneratorfunction(value):
                raise BadInput("must be a plain function that returns its answer")
            if isinstance(value, Formula | Proof):
                raise BadInput("is a formula or a proof, but must be a function that returns one")
            if callable(value):
                expected = "refuted" if name.startswith("refute_") else "holds"
                claims[name] = replace(_claim(path, name, value), expected=expected)
        except BadInput as error:
            claims[name] = Claim(name, path, "", partial(_refuse, f"{path}: {name}: {error}"))
    return claims


def _refuse(why: str, run: ClaimRun) -> NoReturn:
    raise BadInput(why)


def _claim(path: str, name: str, function: Callable[..., Any]) -> Claim:
    says = (inspect.getdoc(function) or "").partition("\n")[0]
    if inspect.signature(function).parameters:
        return Claim(name, path, says, partial(in_python, PythonClaim(f"{path}: {name}", function)))
    context = Context()  # A fresh one, so that one claim's `@with_seats` does not reach the next.
    try:
        with silenced(), _no_terms_in_sets():
            stated = context.run(function)
    except (Exception, SystemExit) as error:
        raise BadInput(describe(error)) from None
    markets = context.run(claimed_markets.get)
    if isinstance(stated, Proof):
        for part in stated.parts():
            _require_no_stray_variable(part.statement)
        return Claim(name, path, says, partial(in_logic, stated.statement, stated, markets), proof=stated)
    if not isinstance(stated, Formula):
        raise BadInput("must take a market, or take nothing and return a formula")
    _require_no_stray_variable(stated)
    return Claim(name, path, says, partial(in_logic, stated, None, markets))


def _require_no_stray_variable(formula: Formula) -> None:
    """Catches `[... for a in Applicant][0]` and the like, which leave a variable with no quantifier."""
    for v in formula.free:
        if v.symbol.startswith(DRAWN):
            sort = type(v).__name__
            raise BadInput(
                f"a variable is drawn from {sort} outside its quantifier. A plain loop over a sort runs once: "
                f"write every(... for x in {sort}) or some(...)"
            )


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
