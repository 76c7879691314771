"""Workers inside other people's workers, and workers that stop answering or fail by themselves."""

import ctypes
import multiprocessing
import os
import signal
from functools import partial
from time import time

import loky
import pytest

from matchproof.harness.search.search import Job, no_progress, run_all
from matchproof.harness.search.workers import Workers
from matchproof.spec.text.errors import NoConclusion, OutOfTime


def on_two_jobs():
    with Workers(2) as workers:
        return list(workers.run(partial(abs, -k) for k in range(5)))


def test_two_jobs_inside_a_worker_of_multiprocessing():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(on_two_jobs) == [0, 1, 2, 3, 4]


def test_two_jobs_inside_a_worker_of_loky():
    with loky.ProcessPoolExecutor(1) as pool:
        assert pool.submit(on_two_jobs).result() == [0, 1, 2, 3, 4]


def test_a_suspended_local_worker_does_not_outlast_the_deadline(monkeypatch):
    monkeypatch.setattr("matchproof.harness.search.workers.GRACE", 0)
    with Workers(2) as workers, pytest.raises(OutOfTime, match="suspended"):
        list(workers.run([partial(signal.raise_signal, signal.SIGSTOP)], deadline=time()))


def test_ctrl_c_on_the_way_into_c_code_ends_every_job():
    class Interrupted:
        @classmethod
        def from_param(cls, value):
            raise KeyboardInterrupt

    in_c = ctypes.CDLL(None).abs
    in_c.argtypes = [Interrupted]
    jobs = 2 * [Job("claim", "z3", lambda workers, progress: in_c(0))]
    assert [result.interrupted for result in run_all(jobs, Workers(), no_progress)] == [True, True]


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as started:
        yield started


@pytest.mark.long
@pytest.mark.parametrize("error", ["OSError", "TimeoutError"])
def test_a_workers_own_error_is_no_lost_scheduler(cluster, error):
    with Workers(cluster=cluster.scheduler_address) as workers, pytest.raises(NoConclusion, match=r"worker.*its disk"):
        list(workers.run([partial(exec, f"raise {error}('its disk')")]))


@pytest.mark.long
@pytest.mark.parametrize("connected", [True, False], ids=["during the search", "before it"])
def test_a_suspended_worker_of_a_cluster_does_not_outlast_the_deadline(cluster, monkeypatch, connected):
    (pid,) = (nanny.pid for nanny in cluster.workers.values())
    with Workers(cluster=cluster.scheduler_address) as workers:
        if connected:
            list(workers.run([int]))
        monkeypatch.setattr("matchproof.harness.search.workers.GRACE", 0.5)
        os.kill(pid, signal.SIGSTOP)
        try:
            with pytest.raises(OutOfTime, match="had not answered"):
                list(workers.run([int], deadline=time()))
        finally:
            os.kill(pid, signal.SIGCONT)
