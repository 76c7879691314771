"""The command `describe`, which puts a description in its class."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...spec.text.quoting import listing
from ..reports import text
from . import console
from .check_table import Assume, Size, Timeout
from .options import Json, Seed, searching

if TYPE_CHECKING:
    from ...harness.check.describe import Description

_TARGET = "Judge this description: path.py:function, module:function or a built-in implementation."
_MECHANISM = (
    "Judge its answers by this mechanism, or by your own path.py:function. The default is da, or a built-in "
    "implementation's own mechanism."
)
_RUNS = "Try the first N markets in each search. The default is 2,000."
_ANSWERS = {True: "yes", False: "no", None: "unknown"}


def describe(
    target: Annotated[str, Argument(metavar="TARGET", help=_TARGET)],
    mechanism: Annotated[str | None, Option(metavar="NAME", help=_MECHANISM)] = None,
    assume: Assume = None,
    size: Size = None,
    runs: Annotated[int | None, searching(metavar="N", min=1, help=_RUNS)] = None,
    timeout: Timeout = 2,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Judge a description by what it gives, what it reads and what it remembers.

    \b
    Example:
      matchproof describe my_da.py:menu

    A description returns the matching; or takes `applicant` and returns her menu; or takes `applicant`, yields her
    menu and then returns the matching. It exits with 1 if an answer is wrong, and with 3 if a check has no conclusion.
    """
    from ...harness.check.describe import describe as judge
    from ...harness.check.options import CheckOptions
    from ..api.checking import space_of
    from ..api.replay import with_commands

    space = space_of(size, None, assume or ())
    asked = CheckOptions(target, ("da",), space=space, timeout=timeout, seed=seed, runs=runs)
    with console.progress() as progress:
        found = judge(asked, mechanism, progress)
    found = replace(found, checks=[(options, with_commands(result, options)) for options, result in found.checks])
    console.warn_of(found.results)
    if found.is_impossible:
        console.warn(_by_the_theorem(found))
    if json:
        criteria = {name: criterion.holds for name, criterion in found.criteria.items()}
        console.emit({"form": found.form, "results": [it.to_json() for it in found.results], "criteria": criteria})
    else:
        _show(found, target)
    if found.has_a_wrong_answer:
        raise Exit(1)
    unsettled = [it.holds is None for it in found.criteria.values()] + [it.verdict == "unknown" for it in found.results]
    raise Exit(3 if found.is_impossible or any(unsettled) else 0)


def _show(found: "Description", target: str) -> None:
    console.say(f"{target} has the {found.form} form, and is judged as a description of {found.mechanism}.", "")
    rows = ([name, _ANSWERS[criterion.holds], criterion.why] for name, criterion in found.criteria.items())
    console.table(["criterion", "holds", "why"], rows)
    if found.is_under_the_theorem and not found.has_a_wrong_answer:
        console.say("", _by_the_theorem(found))
    for result in found.results:
        console.show(f"\n{text.result(result, with_warnings=False)}")


def _by_the_theorem(found: "Description") -> str:
    theorem = "No description of DA meets all of the first four criteria (thrm:MTR-DA-LB)."
    if found.is_impossible:
        return f"{theorem} This one passed them all, so some check has missed a fault, and there is no conclusion."
    if found.given_up:
        return f"{theorem} This one gives up: {listing(found.given_up)}."
    return f"{theorem} So this one must fail one of those that are unknown."
