"""`check`: hunts for a market on which a target breaks a spec."""

import pickle
from collections.abc import Collection, Iterable
from contextlib import closing
from dataclasses import replace
from math import isfinite
from pathlib import Path
from random import Random
from time import time
from typing import Any

from ..conformance.diagnosis import diagnose
from ..conformance.specs import WHOLE
from ..conformance.trial import Code, Setup, Trial
from ..hunt.engines import ENGINES, Plan
from ..hunt.generators import random_market
from ..hunt.result import Result, TooSlow, witness
from ..hunt.search import Progress, Search, quietly
from ..hunt.shard import Shard, Tally
from ..hunt.space import NO_LIMIT, Space, assuming, parse_size, show_size
from ..hunt.workers import Workers
from ..spec.market import size_of
from ..targets.forks import Lost, in_copy
from ..targets.kinds import Command, Ours, PythonProgram, Theirs, Untimed
from ..targets.user_code import load_function, silenced
from ..text.errors import BadInput, NoConclusion
from ..text.quoting import listing, quoted
from . import saved
from .output import File, reserve
from .reports import text, write_reports


def check(
    target: Code | None = None,
    against: Code | None = None,
    *,
    command: str | None = None,
    assume: Iterable[str] = (),
    engine: str = "auto",
    budget: float = 10,
    size: str | Collection[int] | None = None,
    timeout: float = 2,
    seed: int = 0,
    save: File | None = None,
    replay: File | None = None,
    junit: File | None = None,
    html: File | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    _progress: Progress = quietly,
) -> Result:
    """Hunts for a market on which the target is wrong. Prints nothing. The options are those of the command."""
    if (target is None) == (command is None) or against is None:
        raise BadInput("check needs --against, and either a TARGET or --command")
    if engine not in ENGINES:
        raise BadInput(f"--engine: {quoted(engine)} is not one of {listing(ENGINES)}")
    if not (budget >= 0 and timeout > 0 and isfinite(timeout)):
        raise BadInput("--budget must be 0 or more seconds, and --timeout more than 0")
    sources = [code.rpartition(":")[0] for code in (target, against) if isinstance(code, str)]
    reserve([save, junit, html], [*sources, *(command or "").split(), replay])
    space = Space(NO_LIMIT if size is None else parse_size(size), assuming(assume))
    setup, workers = Setup(target, command, against, space, timeout, seed), Workers(jobs, cluster)
    name = command if target is None else saved.name_of(target)
    assert name is not None

    with closing(Trial(setup)) as trial:
        if replay is not None:
            result = _replay(name, trial, replay)
        else:
            plan = Plan(engine, trial.space, seed, lazy=isinstance(trial.target, Ours))
            result = _hunt(Search(name, plan, trial), trial, setup, workers, budget, _progress)
    wrong = isinstance(trial.target, Ours) and trial.target.row.wrong
    result = replace(result, seed=seed, expected="refuted" if wrong else "holds")
    if found := result.counterexample:
        if save:
            saved.save(found, Path(save))
        search = ["--engine", engine, "--budget", f"{budget:g}"] + ["--size", show_size(space.limit)] * (
            size is not None
        )
        file = save or (replay if replay and not str(replay).lstrip().startswith("{") else None)
        result = replace(result, replay=saved.replay_command(setup, found, Path(file) if file else None, search))
    write_reports("check", [replace(result, expected="holds")], junit=junit, html=html)
    return result


def _replay(name: str, trial: Trial, replay: File) -> Result:
    start, (*earlier, market) = time(), saved.load(replay)
    result = Result(name, "unknown", "replay", f"the one market given, {show_size(size_of(market))}", runs=0)
    if not trial.space.allows(market):
        return replace(result, scope=f"not tried: the market is outside {trial.space.describe(None)} or the size")
    if isinstance(trial.target, Theirs):  # A search has already told a hang from slowness.
        trial.target.pace.sizes.add(size_of(market))
    trial.in_turn(earlier)
    try:
        found = witness(market, trial(market))
    except TooSlow:
        return replace(result, scope=f"no answer in time on {result.scope}")
    if found and earlier:
        found = replace(found, earlier=tuple(earlier), reason=f"{found.reason} This was after the earlier calls.")
    return replace(
        result, verdict="refuted" if found else "sampled", runs=1, counterexample=found, seconds=time() - start
    )


def _hunt(search: Search, trial: Trial, setup: Setup, workers: Workers, budget: float, progress: Progress) -> Result:
    trial.keep_fresh_state()
    if isinstance(trial.target, Command):
        if search.plan.engine == "crosshair":
            why = "CrossHair runs only Python functions, and cannot see inside a --command; use another engine"
            return Result(search.name, "unknown", "crosshair", why, runs=0)
        if trial(random_market(Random(0), trial.space, (1, 1))):  # Its start-up is not taken from the budget.
            trial.target.stop()
    if search.plan.engine == "crosshair" and not isinstance(trial.target, Ours):
        _run_symbolically(search, trial, setup, budget)
    else:
        if not workers.here:
            search.prop = setup.portable() if workers.cluster else _picklable(setup)
        try:
            with workers:
                search.run(workers, budget, progress)
        except NoConclusion as why:
            return replace(search.result(), verdict="unknown", scope=str(why))
    if search.found is None:
        result = search.result()
        if result.verdict == "bounded" and trial.spec.samples and any(max(t.largest) > WHOLE for _, t in search.done):
            result = replace(result, verdict="sampled", size=None)
        return result if result.verdict == "unknown" else replace(result, scope=f"{result.scope}; {trial.spec.judged}")
    start = time()
    progress("shrinking the counterexample", 1)
    try:
        found = diagnose(trial, search.found, start + min(budget, 600))
    except KeyboardInterrupt:
        found = witness(search.found.market, trial.afresh([search.found.market]))
    search.seconds += time() - start
    if found is None:
        return replace(
            search.result(), verdict="unknown", size=None, scope="one call timed out, but not when it was made again"
        )
    return search.result(found)


def _picklable(setup: Setup) -> Setup:
    try:
        pickle.dumps(setup)
    except (pickle.PicklingError, AttributeError, TypeError):
        raise BadInput(
            "jobs: other processes can only call a function that is defined at the top of a module"
        ) from None
    return setup


def _run_symbolically(search: Search, trial: Trial, setup: Setup, budget: float) -> None:
    """CrossHair must have the target in its own process, so that process is a copy which may be lost."""

    target = trial.target

    def symbolic() -> list[tuple[Shard, Tally]]:
        function = load_function(target.reference) if isinstance(target, PythonProgram) else setup.target
        assert callable(function)
        trial.target = Untimed(function, trial.spec.extra, setup.timeout)
        inner = Search(search.name, search.plan, trial.test)
        with silenced():
            inner.run(Workers(), budget)
        return inner.done

    start = time()
    try:
        search.done = in_copy(symbolic, budget + 5 + setup.timeout)
    except KeyboardInterrupt:
        search.interrupted = True
    except Lost:  # It hung, or it ended the process. An ordinary search can show on which market.
        search.plan = replace(search.plan, engine="auto")
        search.run(Workers(), budget)
        if search.found is None and search.done:
            search.done[-1][1].obstacle = "CrossHair cannot run this target: its process died or hung"
    search.seconds = time() - start


def assert_conforms(target: Code | None = None, against: Code | None = None, **options: Any) -> None:
    """Fails with the smallest market and the reason. A check that reaches no conclusion fails too."""
    __tracebackhide__ = True
    result = check(target, against, **options)
    if result.verdict in ("refuted", "unknown"):
        raise AssertionError(text.result(result))
