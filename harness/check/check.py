"""`check`: hunts for the markets on which a target breaks its specs."""

from contextlib import closing
from dataclasses import replace
from random import Random
from time import time

from ...oracles.solving.limits import clocks_of
from ...spec.markets.market import size_of
from ...spec.text.errors import NoConclusion
from ..markets.random_markets import random_market
from ..result import Counterexample, Promises, Result, attempt
from ..search.conclusion import BY_CHANCE, Search
from ..search.limits import Clocks, StepBudget
from ..search.search import Progress
from ..search.shrink import SHRINKING_STEPS, SMALLEST_STEPS, smallest, weight
from ..search.workers import Workers
from ..targets.programs import Command, Program
from ..targets.target import BuiltIn
from . import findings
from .diagnosis import diagnose, like, noting
from .findings import Fault
from .identify_mechanism import likeness
from .infer_assumptions import Inference, Story
from .options import CheckOptions
from .runner import HANG, Runner
from .searching import Searcher

_FEWEST_STEPS = 1000  # For `minimal`, however few `--runs` there are: enough for a counterexample of 2x2.
_MOST_RETELLINGS = 3


def check(options: CheckOptions, workers: Workers, progress: Progress) -> Result:
    with closing(Runner(options)) as runner, workers:
        runner.keep_fresh_state()
        if isinstance(runner.subject, Command) and options.engine != "crosshair":
            trial = runner.trials(options.space)[0]
            if attempt(trial, random_market(Random(0), trial.space, (1, 1))):  # Its start is not taken from a budget.
                runner.stop()
        start = time()
        searcher = Searcher(runner, workers, progress)
        searches = searcher.each_spec(options.space, options.runs, options.budget)
        ended = searches[-1]
        result = _refuted(searcher, ended, ended.found) if ended.found else searcher.unrefuted(searches)
        if any(earlier.by_clock for earlier in searches[:-1]) and ended.found:
            result = result.by_clock("time ended the search against an earlier spec")
        return labelled(replace(result, seconds=time() - start), runner)


def labelled(result: Result, runner: Runner) -> Result:
    """With what any result of `check` says of its target and its specs."""
    found, subject = result.counterexample, runner.subject
    if isinstance(subject, Program):
        result = result.warning(*(_never_given(*parameter) for parameter in subject.never_given.items()))
    every_finding = result.findings or ((found,) if found else ())
    if any(finding.kind == HANG for finding in every_finding):
        result = result.by_clock("the hang was told by the target's own clock")
    elif runner.has_timed_out and not result.clocks:
        result = result.by_clock("some call gave no answer in time")
    return replace(
        result,
        seed=runner.options.seed,
        expected="refuted" if isinstance(subject, BuiltIn) and subject.row.wrong else "holds",
        against=found.against if found else result.against or ", ".join(runner.specs),
        findings=every_finding,
    )


def _never_given(parameter: str, near: str | None) -> str:
    words = f"The target's parameter `{parameter}` was never given, so it was tried only with its default."
    return f"{words} A parameter named `{near}` would be given." if near else words


def _refuted(searcher: Searcher, ended: Search, found: Counterexample) -> Result:
    runner, options = searcher.runner, searcher.runner.options
    trial = runner.trial(found.against, runner.space)
    searcher.progress("shrinking the counterexample", 1)
    clocks = options.clocks()
    try:
        diagnosis = diagnose(trial, found, StepBudget(SHRINKING_STEPS, clocks), like(found))
    except KeyboardInterrupt:
        again = None if found.fatal else trial.afresh(found.market)
        result = ended.unknown("interrupted before a failure was confirmed")
        return replace(ended.refuted(replace(again, found_by=found.found_by)) if again else result, interrupted=True)
    except NoConclusion as why:
        return replace(ended.unknown(str(why)), clocks=clocks_of(why))
    if diagnosis is None:
        return ended.unknown("no failure was confirmed").by_clock("one call timed out, but not when it was made again")
    first = diagnosis.found
    result = _with_more_findings(searcher, ended, first) if diagnosis.steady else ended.refuted(first)
    if diagnosis.by_chance:
        result = result.by_clock(BY_CHANCE)
    return result.by_clock("time ran out while the counterexample was being shrunk") if clocks.ran_out else result


def _with_more_findings(searcher: Searcher, ended: Search, first: Counterexample) -> Result:
    """The first failure stands, whatever stops this."""
    try:
        return _told(searcher, ended, first)
    except NoConclusion as why:
        result = ended.refuted(first).noting(f"no other faults were looked for, since {why}")
        return replace(result, clocks=(*result.clocks, *clocks_of(why)))
    except KeyboardInterrupt:
        return replace(ended.refuted(first), interrupted=True).noting("interrupted before other faults were looked for")


def _told(searcher: Searcher, ended: Search, first: Counterexample) -> Result:
    runner, options = searcher.runner, searcher.runner.options
    story = Story(searcher, first, ended)
    ending = Inference([first], runner.space) if options.first else story.tell()
    clocks = options.clocks()
    told = _findings(runner, ending, first, clocks)
    for retellings in range(_MOST_RETELLINGS + 1):
        # Those who follow the advice will have seen these very markets.
        if not (ending.passed and story.breaks_when_padded(told, ending.needed)):
            break
        ending = story.tell() if retellings < _MOST_RETELLINGS else replace(ending, passed=False)
        told = _findings(runner, ending, first, clocks)
    result = replace(ended.refuted(told[0]), findings=tuple(told))
    if clocks.ran_out:
        result = result.by_clock("time ran out while the findings were being made smallest")
    for decided in story.decided_by_clock():
        result = result.by_clock(decided)
    if ending.cut_short:
        result = result.noting("the search ended before it passed under any assumptions")
    if ending.passed:
        assume, size, least = findings.options_of(ending, options.space)
        result = replace(result, passes_with=Promises(tuple(assume), size, least, ending.runs))
    return result


def _rank(found: Counterexample) -> tuple[bool, tuple[int, ...]]:
    return found.error is not None, weight(found.market)


def _findings(runner: Runner, ending: Inference, first: Counterexample, clocks: Clocks) -> list[Counterexample]:
    """Wrong answers come before crashes, and the smaller before the larger."""
    faults = sorted(findings.faults(ending, runner.space), key=lambda fault: _rank(fault.witness))
    if sum(fault.witness.error is None for fault in faults) == 1 and faults[0].witness.error is None:
        faults[0] = faults[0]._replace(space=runner.space, alike=like(faults[0].witness))
    told: dict[object, Counterexample] = {}
    for fault in faults:
        if found := _polished(runner, fault, fault.witness is first, clocks):
            if hint := findings.hint(found, ending, runner.options.space):
                found = noting(found, hint)
            told.setdefault(fault.cause(found), found)
    distinct = {found.market: found for found in reversed(told.values())}
    return sorted(distinct.values(), key=_rank) or [first]


def _polished(runner: Runner, fault: Fault, confirmed: bool, clocks: Clocks) -> Counterexample | None:
    """Shrunk, confirmed, compared with every smaller market if those are few enough, and likened."""
    found = fault.witness
    trial = runner.trial(found.against, fault.space)
    widest = runner.trial(found.against, runner.space).space
    if not confirmed:
        if (diagnosis := diagnose(trial, found, StepBudget(SHRINKING_STEPS, clocks), fault.alike)) is None:
            return None
        found = diagnosis.found
        if not diagnosis.steady:
            return found
    note = likeness(trial, found, clocks)
    if found.kind != HANG:
        runs = runner.options.runs
        steps = SMALLEST_STEPS if runs is None else min(SMALLEST_STEPS, max(_FEWEST_STEPS, 2 * runs))
        least = smallest(trial.in_a_hurry(), found, trial.space, StepBudget(steps, clocks), fault.alike)
        again = found if least.market == found.market else trial.afresh(least.market)
        if again and fault.alike(again):
            found = replace(again, minimal=least.minimal and trial.space == widest, found_by=found.found_by)
    if size_of(found.market) == widest.fit(widest.least):
        found = replace(found, minimal=True)
    return noting(found, note) if note else found
