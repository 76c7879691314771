"""Searches on a Dask cluster that the tests start on the loopback address."""

import os
import shlex
import subprocess
import time

import pytest
from conftest import MATCHPROOF, ROOT, shell

from matchproof.harness.search.workers import Workers
from matchproof.spec.text.errors import NoConclusion

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.long
MY_DA = ROOT / "examples" / "my_da.py"
ENDLESS = shlex.split("check da.akl --against da --budget 500")


@pytest.fixture
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as started:
        yield started


def test_a_cluster_gets_the_users_files_and_survives_a_lost_worker(write, tmp_path, cluster):
    marker = str(tmp_path / "died")
    write("helper.py", MY_DA.read_text())
    killer = (
        f"    if 'matchproof-' in __file__ and len(p) == len(q) == 2 and not os.path.exists({marker!r}):\n"
        f"        open({marker!r}, 'w'); os.kill(os.getppid(), 9)\n"
    )
    write("t.py", f"import os\nfrom helper import da\ndef f(p, q):\n{killer}    return da(p, q)\n")
    write("c.py", "def claim_small(market):\n    return len(market.preferences) < 3\n")
    words = shlex.split("check t.py:f --against da --engine exhaustive --size 2x2 --budget 300 --json")
    spread = shell(*words, "--cluster", cluster.scheduler_address, cwd=tmp_path).json
    claims = shell("prove", "c.py", "hammond", "--json", "--cluster", cluster.scheduler_address, cwd=tmp_path).json
    write("o.py", (ROOT / "examples" / "properties.py").read_text())
    on_cluster = "--json", "--cluster", cluster.scheduler_address
    cells = shell(
        "table", "sd", "--against", "o.py:mutual_best", "--against", "strategyproof", *on_cluster, cwd=tmp_path
    )
    assert [result["verdict"] for result in cells.json["results"]] == ["refuted", "bounded"]
    assert shell("exists", "stable", "pareto", "o.py:mutual_best", *on_cluster, cwd=tmp_path).json["answer"] == "no"
    alone = shell(*words, cwd=tmp_path).json
    assert os.path.exists(marker)
    assert spread | {"seconds": 0} == alone | {"seconds": 0}
    assert [result["verdict"] for result in claims["results"]] == ["refuted", "proved"]


def test_workers_run_the_code_as_it_is_now(write, tmp_path, cluster):
    write(
        "c.py",
        "from matchproof.proofs.language import *\nfrom helper import f\nm = variable(Market, 'm')\n"
        "def claim_a(): return stable(m, f(m))\ndef claim_b(): return stable(m, f(m))\n",
    )
    write("p.py", "from advice import REASON\ndef p(mechanism, market):\n    mechanism(market)\n    return REASON\n")
    on_cluster = ("--cluster", cluster.scheduler_address)
    for mechanism, reason, code in (("da", None, 0), ("boston", "no", 1)):
        write("helper.py", f"from matchproof.proofs.language import {mechanism} as f")
        write("advice.py", f"REASON = {reason!r}")
        assert shell("prove", "c.py", *on_cluster, cwd=tmp_path).code == code
        assert shell("check", "da", "--against", "p.py:p", "--size", "1x1", *on_cluster, cwd=tmp_path).code == code


def test_a_worker_with_another_version_of_a_module_is_refused(write, tmp_path, cluster):
    for folder in ("ours", "theirs"):
        (tmp_path / folder).mkdir()
        write(f"{folder}/library.py", f"# {folder}\n{MY_DA.read_text()}")
    with distributed.Client(cluster) as client:
        client.run(os.chdir, str(tmp_path / "theirs"))
    ran = shell("check", "library:da", "--against", "da", "--cluster", cluster.scheduler_address, cwd=tmp_path / "ours")
    assert ran.code == 3
    assert "another version of the module library" in " ".join(ran.out.split())


def test_a_worker_with_another_matchproof_is_refused(cluster):
    with distributed.Client(cluster) as client:
        client.run(exec, "import matchproof.harness.search.workers as it; it._fingerprint = lambda: 'older'")
    ran = shell("prove", "hammond", "da-stable", "--cluster", cluster.scheduler_address)
    assert ran.code == 3
    assert "lacks this version of matchproof" in ran.out


@pytest.mark.parametrize(("loss", "words"), [("scheduler", "scheduler was lost"), ("workers", "no worker left")])
def test_a_cluster_that_goes_away_is_no_conclusion(cluster, loss, words):
    command = [MATCHPROOF, *ENDLESS, "--cluster", cluster.scheduler_address]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        cluster.scale(0) if loss == "workers" else cluster.sync(cluster.scheduler.close)
        out, err = process.communicate(timeout=120)
    assert process.returncode == 3
    assert words in " ".join(out.split())
    assert "Traceback" not in err


def lose_the_first_result(cluster, *, with_every_worker):
    """Stops the worker that holds a finished result, at the moment when that result is asked for."""
    handlers = cluster.scheduler.handlers
    gather = handlers["gather"]

    async def too_late(keys):
        handlers["gather"] = gather
        holders = {holder.name for holder in cluster.scheduler.tasks[keys[0]].who_has}
        for name in list(cluster.workers) if with_every_worker else holders:
            await cluster.workers[name].close()
        return await gather(keys)

    handlers["gather"] = too_late


def test_workers_that_go_away_with_a_finished_result_are_not_taken_for_a_lost_scheduler(cluster):
    lose_the_first_result(cluster, with_every_worker=True)
    with Workers(cluster=cluster.scheduler_address) as workers, pytest.raises(NoConclusion, match="no worker left"):
        list(workers.run([int]))


def test_a_finished_result_that_is_lost_is_computed_again_however_long_that_takes(cluster, tmp_path):
    marker = tmp_path / "ran"

    def slow_the_second_time():
        if marker.exists():
            time.sleep(12)  # Longer than the scheduler is given to answer.
            return "second"
        marker.touch()
        return "first"

    lose_the_first_result(cluster, with_every_worker=False)
    with Workers(cluster=cluster.scheduler_address) as workers:
        assert list(workers.run([slow_the_second_time])) == ["second"]


def test_a_target_that_keeps_killing_its_worker(write, tmp_path, cluster):
    write("t.py", "import os\ndef f(p, q):\n    os.kill(os.getppid(), 9)\n")
    ran = shell("check", "t.py:f", "--against", "da", "--cluster", cluster.scheduler_address, cwd=tmp_path)
    assert ran.code == 3
    assert "Traceback" not in ran.err
