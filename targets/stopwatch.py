"""A program's own time: what it computes and what it sleeps, but not what it waits for a busy machine."""

import os
from contextlib import suppress
from time import monotonic, process_time

import psutil

TICK = 0.1
_IDLE = 0.02  # With a smaller share of a core, and no wish for one, a program is asleep.


class Stopwatch:
    """Read it every tick or so. A call that ends within the first tick costs it nothing."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._looked = monotonic()
        self._cpu: float | None = None
        self._seconds = 0.0

    def read(self) -> float:
        passed = monotonic() - self._looked
        if passed < 0.9 * TICK:
            return self._seconds
        own_cpu = process_time()
        cpu, runnable = self._others()
        here = self._pid == os.getpid()
        used = 0.0 if self._cpu is None else max(0.0, cpu + here * own_cpu - self._cpu)
        if self._cpu is not None and (runnable or used > _IDLE * passed):
            self._seconds += min(used, passed)
        else:
            self._seconds += min(passed, 2 * TICK)  # A longer gap means that this process was held up too.
        self._cpu = cpu + here * process_time()
        self._looked = monotonic()
        return self._seconds

    def _others(self) -> tuple[float, bool]:
        """The CPU time of the program's processes other than this one, and whether any of them wants a core."""
        cpu, runnable = 0.0, False
        with suppress(psutil.Error):
            root = psutil.Process(self._pid)
            for process in [root, *root.children(recursive=True)]:
                with suppress(psutil.Error):
                    times = process.cpu_times()
                    cpu += times.children_user + times.children_system
                    if process.pid != os.getpid():
                        cpu += times.user + times.system
                        runnable = runnable or process.status() == psutil.STATUS_RUNNING
        return cpu, runnable
