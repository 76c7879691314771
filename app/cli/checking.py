"""The command `check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..reports import text
from . import console
from .console import Html, Json
from .verdicts import Cluster, Jobs, Junit, Seed


def check(
    against: Annotated[str, Option(metavar="SPEC", help="A spec from `list`, or path.py:function.")],
    target: Annotated[str | None, Argument(help="path.py:function, module:function or an implementation.")] = None,
    command: Annotated[str | None, Option(metavar="CMD", help="A program that answers in lines of JSON.")] = None,
    assume: Annotated[list[str] | None, Option(metavar="A", help="What the target may rely on. Repeatable.")] = None,
    engine: Annotated[str, Option(metavar="E", help="auto, exhaustive, hypothesis, crosshair or stress.")] = "auto",
    budget: Annotated[float, Option(metavar="SECONDS", help="Time for the search.")] = 10,
    size: Annotated[str | None, Option(metavar="NxM", help="No market larger than this.")] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="A longer call on a small market is a hang.")] = 2,
    seed: Seed = 0,
    save: Annotated[Path | None, Option(metavar="FILE", help="Keep the counterexample.")] = None,
    replay: Annotated[str | None, Option(metavar="FILE", help="Try only this counterexample or market.")] = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Hunt for a market on which matching code is wrong."""
    from ..checking import check

    with console.progress() as progress:
        result = check(
            target, against, command=command, assume=assume or (), engine=engine, budget=budget, size=size,
            timeout=timeout, seed=seed, save=save, replay=replay, junit=junit, html=html, jobs=jobs or 1,
            cluster=cluster, _progress=progress,
        )  # fmt: skip
    if json:
        console.emit(result.to_json())
    else:
        console.show(text.result(result))
    raise Exit({"refuted": 1, "unknown": 3}.get(result.verdict, 0))
