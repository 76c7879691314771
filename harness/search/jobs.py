"""Runs many checks, each with one result, side by side."""

import traceback
from collections.abc import Callable, Sequence
from ctypes import ArgumentError
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from time import time
from typing import NamedTuple

from ...spec.text.errors import BadInput, NoConclusion, OutOfTime
from ..result import Result
from .search import Progress, quietly
from .workers import Workers


class Job(NamedTuple):
    """Work that gives one result."""

    name: str
    engine: str
    do: Callable[[Workers, Progress], Result]
    long: bool = False
    group: str | None = None  # Jobs that share a cache run in one process.
    weight: int = 0  # Roughly its seconds, where those are many.


def _do(job: Job, workers: Workers, progress: Progress) -> Result:
    """One job's failure loses no other's result."""
    start = time()
    try:
        result = job.do(workers, progress)
    except OutOfTime as why:
        result = Result(job.name, "unknown", job.engine, "no conclusion", clocks=(str(why),))
    except (BadInput, NoConclusion) as why:
        result = Result(job.name, "unknown", job.engine, str(why), bad_input=isinstance(why, BadInput))
    except Exception as error:
        if isinstance(error, ArgumentError) and "KeyboardInterrupt" in str(error):  # Ctrl-C on the way into Z3.
            raise KeyboardInterrupt from None
        place = traceback.extract_tb(error.__traceback__)[-1]
        why = f"matchproof itself raised {error!r:.300} ({Path(place.filename).name}, line {place.lineno})"
        result = Result(job.name, "unknown", job.engine, why)
    return replace(result, seconds=time() - start)


def _do_alone(jobs: Sequence[Job]) -> list[Result]:
    results: list[Result] = []
    for job in jobs:
        results.append(_do(job, Workers(), quietly))
        if results[-1].interrupted:
            break
    return results


def run_all(jobs: Sequence[Job], workers: Workers, progress: Progress) -> list[Result]:
    """Runs the short jobs side by side, the weightiest first, and then each long one on all the workers.

    After Ctrl-C, or the loss of the workers, those that had not finished are `unknown`.
    """
    groups: dict[object, list[int]] = {}
    for at, job in enumerate(jobs):
        if not job.long:
            groups.setdefault(job.group or at, []).append(at)
    short = sorted(groups.values(), key=lambda group: -sum(jobs[at].weight for at in group))
    long = [at for at, job in enumerate(jobs) if job.long]
    tasks = (partial(_do_alone, [jobs[at] for at in group]) for group in short)
    side_by_side = chain.from_iterable(workers.run(tasks, ahead=len(jobs)))
    in_turn = (_do(jobs[at], workers, progress) for at in long)
    results: dict[int, Result] = {}
    lost = None
    try:
        for at, result in zip(chain(*short, long), chain(side_by_side, in_turn), strict=True):
            results[at] = result
            progress(f"{result.name} ({len(results)} of {len(jobs)})", len(results) / len(jobs))
            if result.interrupted:
                break
    except NoConclusion as loss:
        lost = str(loss)
    except KeyboardInterrupt:
        pass
    why = lost or "interrupted before it ended"
    return [
        results.get(at) or Result(job.name, "unknown", job.engine, why, interrupted=not lost)
        for at, job in enumerate(jobs)
    ]
