"""The command `check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..reports import text
from . import console
from .console import Html, Json
from .verdicts import ClusterOption, Jobs, Junit, Runs, Seed

CommandOption = Annotated[str | None, Option(metavar="CMD", help="A program that answers in lines of JSON.")]
Assume = Annotated[list[str] | None, Option(metavar="A", help="What the target may rely on. Repeatable.")]
EngineOption = Annotated[str, Option(metavar="E", help="auto, exhaustive, hypothesis, crosshair or stress.")]
Budget = Annotated[float | None, Option(metavar="SECONDS", help="Search until this time is up.")]
SizeOption = Annotated[str | None, Option(metavar="NxM", help="No market larger than this.")]
MinSize = Annotated[str | None, Option(metavar="NxM", help="No market smaller than this.")]
Rules = Annotated[Path | None, Option(metavar="MARKET", help="Try the pools and shared seats of this file.")]
Timeout = Annotated[float, Option(metavar="SECONDS", help="A longer call on a small market is a hang.")]


def check(
    against: Annotated[list[str], Option(metavar="SPEC", help="A spec from `list`, or path.py:function. Repeatable.")],
    target: Annotated[str | None, Argument(help="path.py:function, module:function or an implementation.")] = None,
    command: CommandOption = None,
    assume: Assume = None,
    engine: EngineOption = "auto",
    runs: Runs = None,
    budget: Budget = None,
    size: SizeOption = None,
    min_size: MinSize = None,
    timeout: Timeout = 2,
    first: Annotated[bool, Option("--first", help="Stop at the first fault.")] = False,
    rules: Rules = None,
    blind: Annotated[bool, Option("--blind", help="With a menu spec: hide the applicant's own list.")] = False,
    seed: Seed = 0,
    save: Annotated[Path | None, Option(metavar="FILE", help="Keep the first counterexample.")] = None,
    replay: Annotated[str | None, Option(metavar="FILE", help="Try only this counterexample or market.")] = None,
    jobs: Jobs = None,
    cluster: ClusterOption = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Hunt for the markets on which matching code is wrong."""
    from ..api.checking import check

    with console.progress() as progress:
        result = check(
            target, against, command=command, assume=assume or (), engine=engine, budget=budget, size=size,
            min_size=min_size, timeout=timeout, seed=seed, first=first, rules=rules, save=save, replay=replay,
            blind=blind, junit=junit, html=html, jobs=jobs or 1, cluster=cluster, _progress=progress, runs=runs,
            _warn=lambda _: None,
        )  # fmt: skip
    for warning in result.warnings:
        console.warn(warning)
    if json:
        console.emit(result.to_json())
    else:
        console.show(text.result(result, with_warnings=False))
    raise Exit({"refuted": 1, "unknown": 3}.get(result.verdict, 0))
