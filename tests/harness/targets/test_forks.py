"""A copy of this process gives back what its function returns or raises, and otherwise is `Lost`."""

import os
import signal
import time
from contextlib import closing

import pytest

from matchproof import BadInput
from matchproof.harness.targets.forks import Lost, Snapshot, in_copy


def in_snapshot(function, seconds):
    with closing(Snapshot(lambda _: function())) as snapshot:
        return snapshot(None, seconds)


def raising(error):
    raise error


@pytest.fixture(params=[in_copy, in_snapshot])
def run(request):
    return request.param


@pytest.mark.parametrize("error", [BadInput("no such spec"), EOFError("its own"), BrokenPipeError("its own")])
def test_an_exception_reaches_the_caller(run, error):
    with pytest.raises(type(error), match=str(error)):
        run(lambda: raising(error), 10)


def test_an_exception_that_cannot_be_pickled_reaches_the_caller_in_words(run):
    class LocalError(Exception):
        pass

    with pytest.raises(RuntimeError, match="LocalError"):
        run(lambda: raising(LocalError()), 10)


@pytest.mark.parametrize(
    "end", [lambda: os._exit(0), lambda: raising(SystemExit(1)), lambda: time.sleep(60)], ids=["dies", "exits", "hangs"]
)
def test_a_copy_that_does_not_answer_is_lost(run, end):
    with pytest.raises(Lost):
        run(end, 0.2)


def test_a_copy_ignores_ctrl_c(run):
    assert run(lambda: signal.raise_signal(signal.SIGINT) or "alive", 10) == "alive"


def test_a_snapshot_that_was_killed_is_lost_at_every_call():
    with closing(Snapshot(lambda _: os.kill(os.getppid(), signal.SIGKILL))) as snapshot:
        for _ in range(2):
            with pytest.raises(Lost):
                snapshot(None, 10)


def test_a_call_that_ctrl_c_cut_short_does_not_answer_the_next():
    caller = os.getpid()

    def work(word):
        if word == "first":
            time.sleep(0.2)
            os.kill(caller, signal.SIGINT)
            time.sleep(60)
        return word

    with closing(Snapshot(work)) as snapshot:
        with pytest.raises(KeyboardInterrupt):
            snapshot("first", 100)
        assert snapshot("second", 100) == "second"
