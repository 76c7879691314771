"""`check` and `assert_conforms` of the public API."""

import warnings
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from inspect import currentframe
from pathlib import Path
from traceback import walk_stack
from typing import Any

from ...harness.check import check as conformance
from ...harness.check import replay as replaying
from ...harness.check.options import DEFAULT_TIMEOUT, CheckOptions
from ...harness.markets.assumptions import assuming
from ...harness.markets.space import NO_LIMIT, Space, parse_size
from ...harness.result import Counterexample, Result
from ...harness.search.search import Progress, quietly
from ...harness.search.workers import Workers
from ...harness.targets.shipping import Code
from ...harness.targets.user_code import is_ours
from ...spec.markets.market import Market, as_json, parts_of
from ...spec.rules import RULE_FORMATS
from ...spec.rules.rule import Shapes
from ...spec.text.errors import BadInput
from ..output import File, reserve
from ..reports import text, write_reports
from . import replay_command, saved


def _raise_warning(sentence: str) -> None:
    """At the line of the caller's own code."""
    frames = (frame for frame, _ in walk_stack(currentframe()))
    level = next((at for at, frame in enumerate(frames, 1) if not is_ours(frame.f_code.co_filename)), 1)
    warnings.warn(sentence, stacklevel=level)


def check(
    target: Code | None = None,
    against: Code | Iterable[Code] = (),
    *,
    command: str | None = None,
    assume: Iterable[str] = (),
    engine: str = "auto",
    runs: int | None = None,
    budget: float | None = None,
    size: str | Collection[int] | None = None,
    min_size: str | Collection[int] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    seed: int = 0,
    first: bool = False,
    rules: File | Market | None = None,
    blind: bool = False,
    save: File | None = None,
    replay: File | None = None,
    junit: File | None = None,
    html: File | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    _progress: Progress = quietly,
    _warn: Callable[[str], None] = _raise_warning,
) -> Result:
    """Hunts for the markets on which the target is wrong. Prints nothing. The options are those of the command."""
    specs = (against,) if isinstance(against, str) or callable(against) else tuple(against or ())
    space = replace(space_of(size, min_size, assume), rules=rules_of(rules))
    rules_file = None if rules is None or isinstance(rules, Market) else str(rules)
    options = CheckOptions(target, specs, command, space, engine, budget, timeout, seed, first, rules_file, blind, runs)
    sources = [code.rpartition(":")[0] for code in (target, *specs) if isinstance(code, str)]
    reserve([save, junit, html], [*sources, *(command or "").split(), replay, rules_file])
    if replay is None:
        result = conformance.check(options, Workers(jobs, cluster), _progress)
    else:
        result = replaying.replay(options, saved.load(replay))
    if save and result.counterexample:
        save = saved.save(result.counterexample, Path(save))
    replayed_file = None if str(replay).lstrip().startswith("{") else replay
    result = with_commands(result, options, save or replayed_file)
    write_reports("check", [replace(result, expected="holds")], junit=junit, html=html)
    for warning in result.warnings:
        _warn(warning)
    return result


def rules_of(source: File | Market | None) -> tuple[tuple[str, Shapes], ...]:
    if source is None:
        return ()
    market = source if isinstance(source, Market) else Market.load(source)
    kinds = dict.fromkeys(rule.kind for rule in parts_of(market).rules.values())
    if not kinds:
        raise BadInput(f"--rules: the market has no {' and no '.join(kind.title for kind in RULE_FORMATS.values())}")
    return tuple(
        (name, frozenset(RULE_FORMATS[name].shapes(as_json(market))) or None) for name in RULE_FORMATS if name in kinds
    )


def space_of(size: str | Collection[int] | None, least: str | Collection[int] | None, assume: Iterable[str]) -> Space:
    limit = NO_LIMIT if size is None else parse_size(size)
    return Space(limit, assuming(assume), (1, 1) if least is None else parse_size(least, "--min-size"))


def with_commands(result: Result, options: CheckOptions, file_of_first: File | None = None) -> Result:
    """Adds how to replay each finding, and how to run the check that passes."""

    def replayable(found: Counterexample, file: File | None) -> Counterexample:
        quote = replay_command.quoted_market(found)
        if file is None and (quote is None or text.is_large(found.market)):
            file = saved.save_somewhere(found)
        replay = replay_command.replaying(options, str(file or quote)) if file or quote else None
        return replace(found, replay=replay, saved_in=str(file) if file else None)

    if not result.findings:
        return result
    findings = [replayable(found, None if at else file_of_first) for at, found in enumerate(result.findings)]
    result = replace(result, counterexample=findings[0], findings=tuple(findings), replay=findings[0].replay)
    if promises := result.passes_with:
        command, pytest = replay_command.passing(options, promises)
        result = replace(result, passes_with=replace(promises, command=command, pytest=pytest))
    return result


def assert_conforms(target: Code | None = None, against: Code | Iterable[Code] = (), **options: Any) -> None:
    """Fails with the first fault, on a small market and with its reason. A check with no conclusion fails too."""
    __tracebackhide__ = True
    options.setdefault("first", True)
    result = check(target, against, **options)
    if result.verdict in ("refuted", "unknown"):
        raise AssertionError(text.result(result))
