"""`check`: hunts for the markets on which a target breaks its specs."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import product
from random import Random
from time import time

from ..hunt.generators import random_market
from ..hunt.result import Counterexample, Promises, Result, SetAside, TooSlow, attempt, witness
from ..hunt.search import Budget, Progress, Search
from ..hunt.shrink import weight
from ..hunt.smallest import smallest
from ..hunt.space import show_size
from ..hunt.workers import Workers
from ..spec.edits import with_ties_broken
from ..spec.market import Market, parts_of, size_of
from ..spec.rules import KINDS
from ..targets.programs import Command
from ..targets.target import BuiltIn
from ..text.errors import BadInput
from . import findings
from .diagnosis import diagnose, like, noting
from .findings import Fault
from .likeness import likeness
from .options import DEFAULT_BUDGET, LONGEST_DEFAULT, Options
from .searching import Searcher
from .story import Clock, Ending, Story
from .trial import HANG, Trial, open_trial

_COSTLY_BUDGET = 30
_STORY_SECONDS = 17
_SMALLEST_SECONDS = 5
_SHRINKING = 10
_LONGEST_SHRINKING = 600


def check(options: Options, workers: Workers, progress: Progress) -> Result:
    start = time()
    with closing(open_trial(options)) as trial, workers:
        trial.keep_fresh_state()
        if isinstance(trial.subject, Command) and options.engine != "crosshair":
            if attempt(trial.patiently(trial.space), random_market(Random(0), trial.space, (1, 1))):
                trial.stop()
            start = time()  # Its start-up is not taken from the budget.
        searcher = Searcher(trial, workers, progress)
        ended = searcher(trial.space, _budget(trial))
        result = searcher.unrefuted(ended) if ended.found is None else _refuted(searcher, ended, ended.found)
        return _labelled(replace(result, seconds=time() - start), trial)


def replay(options: Options, markets: Sequence[Market]) -> Result:
    """Tries the last market, after the others."""
    start = time()
    *earlier, market = map(_as_run, markets)
    result = Result(options.name, "unknown", "replay", f"the one market given, {show_size(size_of(market))}", runs=0)
    with closing(open_trial(options)) as trial:
        space = replace(trial.space, rules=tuple((name, None) for name in KINDS))
        for spec, rule in product(trial.specs, parts_of(market).rules.values()):
            if not spec.knows(rule.kind):
                raise BadInput(f"--against: {spec.name} does not support {KINDS[rule.kind].title}")
        if not space.allows(market):
            outside = f"not tried: the market is outside {trial.space.describe(None)} or the size"
            return _labelled(replace(result, extent=outside), trial)
        test = trial.patiently(space)
        for before in earlier:
            attempt(test, before)
        try:
            found = witness(market, test(market))
        except TooSlow:
            return _labelled(replace(result, extent=f"no answer in time on {result.scope}"), trial)
        except SetAside:
            return _labelled(replace(result, extent=f"assume set aside {result.scope}", set_aside=1), trial)
        if found and earlier:
            found = noting(replace(found, earlier=tuple(earlier)), "This was after the earlier calls.")
        result = replace(result, verdict="refuted" if found else "sampled", runs=1, counterexample=found)
        return _labelled(replace(result, seconds=time() - start), trial)


def _as_run(market: Market) -> Market:
    parts = parts_of(market)
    return market if parts.preferences.unbroken or parts.priorities.unbroken else with_ties_broken(market)


def _labelled(result: Result, trial: Trial) -> Result:
    found = result.counterexample
    wrong = isinstance(trial.subject, BuiltIn) and trial.subject.row.wrong
    return replace(
        result,
        seed=trial.options.seed,
        expected="refuted" if wrong else "holds",
        against=found.against if found else ", ".join(spec.name for spec in trial.specs),
        findings=result.findings or ((found,) if found else ()),
    )


def _budget(trial: Trial) -> Budget:
    if trial.options.budget is not None:
        return Budget(trial.options.budget)
    if trial.is_costly:
        return Budget(DEFAULT_BUDGET, LONGEST_DEFAULT, for_runs=_COSTLY_BUDGET)
    return Budget(DEFAULT_BUDGET, LONGEST_DEFAULT)


def _clock(options: Options, first: Search) -> Clock:
    """A search under promises must go at least as far as the one that found the first failure."""
    each_search = max(DEFAULT_BUDGET, 2 * first.seconds)
    start = time() - first.seconds
    if options.budget is None:
        return Clock(each_search, start + _STORY_SECONDS, start + LONGEST_DEFAULT)
    return Clock(each_search, start + options.budget, start + options.budget)


def _refuted(searcher: Searcher, ended: Search, found: Counterexample) -> Result:
    trial, options = searcher.trial, searcher.trial.options
    shrinking = _SHRINKING if options.budget is None else min(options.budget, _LONGEST_SHRINKING)
    searcher.progress("shrinking the counterexample", 1)
    start = time()
    try:
        diagnosis = diagnose(trial, found, trial.space, start + shrinking, like(found))
    except KeyboardInterrupt:
        again = trial.afresh([found.market], trial.space)
        return ended.refuted(again) if again else ended.unknown("interrupted before a failure was confirmed")
    if diagnosis is None:
        return ended.unknown("one call timed out, but not when it was made again")
    first = diagnosis.found
    result = ended.refuted(first)
    if not diagnosis.steady:
        return result
    shrinking = max(shrinking - (time() - start), shrinking / 4)
    with suppress(KeyboardInterrupt):
        if options.first:
            ending = Ending([first], trial.space)
        else:
            ending = Story(searcher, first, _clock(options, ended)).tell()
        told = _findings(trial, ending, first, time() + shrinking)
        result = replace(ended.refuted(told[0]), findings=tuple(told))
        if ending.cut_short:
            result = result.noting("time ran out before it passed under any promises")
        if ending.passed:
            assume, size, least = findings.options_of(ending, options.space)
            result = replace(result, passes_with=Promises(tuple(assume), size, least, ending.passed.scope))
    return result


def _rank(found: Counterexample) -> tuple[bool, tuple[int, ...]]:
    return found.error is not None, weight(found.market)


def _findings(trial: Trial, ending: Ending, first: Counterexample, deadline: float) -> list[Counterexample]:
    """Wrong answers come before crashes, and the smaller before the larger."""
    faults = sorted(findings.faults(ending, trial.space), key=lambda fault: _rank(fault.witness))
    if sum(fault.witness.error is None for fault in faults) == 1 and faults[0].witness.error is None:
        faults[0] = faults[0]._replace(space=trial.space, alike=like(faults[0].witness))
    told: dict[object, Counterexample] = {}
    for done, fault in enumerate(faults):
        share = time() + (deadline - time()) / min(2, len(faults) - done)
        if found := _polished(trial, fault, fault.witness is first, share):
            if hint := findings.hint(found, ending, trial.options.space):
                found = noting(found, hint)
            told.setdefault(fault.cause(found), found)
    distinct = {found.market: found for found in reversed(told.values())}
    return sorted(distinct.values(), key=_rank) or [first]


def _polished(trial: Trial, fault: Fault, confirmed: bool, deadline: float) -> Counterexample | None:
    """Shrunk, confirmed, compared with every smaller market while time allows, and likened."""
    found, space = fault.witness, fault.space
    if not confirmed:
        if (diagnosis := diagnose(trial, found, space, deadline, fault.alike)) is None:
            return None
        found = diagnosis.found
        if not diagnosis.steady:
            return found
    note = likeness(trial, found, space, max(deadline, time() + 1))
    if found.kind != HANG:
        least = smallest(trial.quickly(space), found, space, min(deadline, time() + _SMALLEST_SECONDS), fault.alike)
        again = found if least.market == found.market else trial.afresh([least.market], space)
        if again and fault.alike(again):
            found = replace(again, minimal=least.minimal and space == trial.space)
    if size_of(found.market) == trial.space.fit(trial.space.least):
        found = replace(found, minimal=True)
    return noting(found, note) if note else found
