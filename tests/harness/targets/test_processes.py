"""`check` from the command line, where the target is another process, and searches that are spread over workers."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from importlib.util import find_spec

import psutil
import pytest
from conftest import MATCHPROOF, ROOT

from matchproof import check
from matchproof.harness.search.workers import Workers

MY_DA, PYTHON = ROOT / "examples" / "my_da.py", shlex.quote(sys.executable)
PRELUDE = f"import json, os, re, runpy, subprocess, sys, time\nda = runpy.run_path({str(MY_DA)!r})['da']\n"
LOOP = "for line in sys.stdin:\n    m = json.loads(line)\n"
WHOLE = {"against": "da", "engine": "exhaustive", "budget": 300}


def wait_until(condition):
    deadline = time.time() + 30
    while not condition():
        assert time.time() < deadline
        time.sleep(0.05)


def is_gone(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
    return not state or state.startswith("Z")


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("os._exit(7)", "exit code 7"),
        ("os.kill(os.getpid(), 11)", "Segmentation fault"),
        ("sys.exit('gave up')", "gave up"),
        ("re.match('(a*)*b', 'a' * 99)", "no answer within"),
        ("raise ValueError('\\x1b[2Jboom')", "ValueError: \\x1b[2Jboom (t.py, line 6)"),
    ],
)
def test_a_crash_or_a_hang_is_a_shrunk_finding(cli, write, fault, error):
    write(
        "t.py",
        f"{PRELUDE}def f(p, q):\n    print('noise'); os.system('echo noise')\n    if len(p) > 2:\n"
        f"        {fault}\n    return da(p, q)\n",
    )
    ran = cli("check", "t.py:f", "--against", "da", "--timeout", 0.5, "--first", "--json")
    found = ran.json["counterexample"]
    assert ran.code == 1
    assert error in found["error"]
    assert len(found["market"]["preferences"]) == 3
    assert len(found["market"]["priorities"]) == 1


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(write, tmp_path, how):
    write(
        "t.py",
        f"{PRELUDE}def f(p, q):\n    child = subprocess.Popen(['sleep', '600'])\n    print(os.getpid(), "
        "child.pid, file=open('pids', 'w'), flush=True)\n    time.sleep(600)\n",
    )
    with subprocess.Popen(
        [MATCHPROOF, "check", "t.py:f", "--against", "da", "--timeout", "99"], cwd=tmp_path
    ) as process:
        wait_until(lambda: (tmp_path / "pids").exists() and (tmp_path / "pids").read_text())
        process.send_signal(how)
    wait_until(lambda: all(map(is_gone, (tmp_path / "pids").read_text().split())))


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (["none.py:f"], "no such file"),
        (["t.py:g"], "has no function `g`"),
        (["broken.py:f"], "ModuleNotFoundError"),
        (["t.py:f"], "this spec calls f(preferences, priorities)"),
        (["no_module:f"], "cannot be loaded"),
        (["da.akk"], 'did you mean "da.akl"'),
        (["--command", "no-such-program"], "cannot be started"),
        (["--command", f"{PYTHON} broken.py"], "ends before it reads a market"),
        ([], "either a TARGET or --command"),
    ],
)
def test_a_target_that_cannot_be_loaded_is_bad_input(cli, write, target, message):
    write("t.py", "def f(market): pass")
    write("broken.py", "import no_such_module")
    ran = cli("check", *target, "--against", "da")
    assert ran.code == 2
    assert message in ran.err


def test_a_command_may_start_slowly_print_other_lines_and_write_json_as_r_does(cli, write, brief):
    answer = "    print('thinking'); match = da(m['preferences'], m['priorities'])\n"
    answer += (
        "    print(json.dumps({a: [match[a]] if a in match else {} for a in m['preferences']} if match else []))\n"
    )
    write("t.py", f"{PRELUDE}time.sleep(1.5)\n{LOOP}{answer}")
    ran = cli(
        "check", "--command", f"{PYTHON} t.py", "--against", "da", "--assume", "one-seat", "--timeout", 1, "--json"
    )
    assert ran.code == 0
    assert ran.json["verdict"] == "sampled"


def test_a_command_that_dies_on_its_first_market_is_a_finding(cli, write):
    write("t.py", f"{PRELUDE}{LOOP}    m['missing']\n")
    ran = cli("check", "--command", f"{PYTHON} t.py", "--against", "da", "--first", "--json")
    assert ran.code == 1
    assert "KeyError" in ran.json["counterexample"]["error"]


def test_a_command_gets_the_applicant_and_the_matching(cli, write):
    write(
        "t.py",
        f"{PRELUDE}{LOOP}    print(json.dumps([True] if 'matching' in m else m['preferences'][m['applicant']]))\n",
    )
    for spec in ("is-stable", "da-menu"):
        ran = cli("check", "--command", f"{PYTHON} t.py", "--against", spec, "--first", "--json")
        assert "error" not in ran.json["counterexample"]


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_javascript(cli, brief):
    command = ["check", "--command", f"node {ROOT / 'examples' / 'solver.js'}", "--first", "--against"]
    assert cli(*command, "da").code == 0
    assert cli(*command, "ipda").code == 1
    ran = cli(*command, "da", "--engine", "crosshair")
    assert ran.code == 3
    assert "cannot see inside" in ran.out


@pytest.mark.long
def test_state_in_a_process_is_named_and_the_printed_command_replays_it(cli, write):
    write("t.py", f"{PRELUDE}seen = {{}}\ndef f(p, q):\n    return seen.setdefault(tuple(p), da(p, q))\n")
    result = cli("check", "t.py:f", "--against", "da", "--json").json
    assert "depends on earlier calls" in result["counterexample"]["reason"]
    assert cli(*shlex.split(result["replay"])[1:]).code == 1


def test_sigterm_during_crosshair_leaves_no_process():
    words = [MATCHPROOF, "check", f"{MY_DA}:da", "--against", "da", "--engine", "crosshair", "--budget", "99"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: len(psutil.Process(process.pid).children(recursive=True)) >= 4)
        children = psutil.Process(process.pid).children(recursive=True)
        process.terminate()
    wait_until(lambda: all(is_gone(str(child.pid)) for child in children))


def test_crosshair_survives_a_target_that_kills_its_process(cli, write):
    write("t.py", f"{PRELUDE}def f(p, q):\n    return os._exit(3) if len(p) > 1 else da(p, q)\n")
    ran = cli("check", "t.py:f", "--against", "da", "--engine", "crosshair", "--first", "--json")
    assert "exit code 3" in ran.json["counterexample"]["error"]


@pytest.mark.long
@pytest.mark.skipif(
    not all(map(find_spec, ("matching", "algmatch", "matching_algorithms"))), reason="needs the `peers` extra"
)
@pytest.mark.parametrize("peer", ["matching", "algmatch"])
def test_published_packages(peer, brief):
    options = {"target": f"{ROOT}/examples/peers/with_{peer}.py:da", "against": "da", "first": True}
    assert check(**options, assume=["mutual", "nonempty"]).counterexample.market.capacities == {"h1": 0}
    assert check(**options, assume=["mutual", "nonempty", "positive-seats"], size="20x20").verdict == "sampled"


def summary(result):
    return result.verdict, result.scope, result.runs, result.counterexample and result.counterexample.market


@pytest.mark.long
@pytest.mark.parametrize(
    "options",
    [
        {"target": "da.akl", "size": "3x3", "assume": ["complete", "one-seat"]},
        {"target": f"{MY_DA}:da", "size": "2x2"},
        {"target": f"{MY_DA}:swapped"},
    ],
    ids=["ours", "right", "wrong"],
)
def test_the_result_does_not_depend_on_the_number_of_workers(options):
    assert summary(check(**WHOLE, **options)) == summary(check(**WHOLE, **options, jobs=3))


def die_once(marker, number):
    if number == 5 and not marker.exists():
        marker.touch()
        os._exit(1)
    return number


def test_a_local_worker_that_dies_loses_nothing(tmp_path):
    with Workers(2) as workers:
        assert list(workers.run(partial(die_once, tmp_path / "died", k) for k in range(30))) == list(range(30))
    assert (tmp_path / "died").exists()


@pytest.mark.long
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_reports_what_was_covered(jobs):
    words = shlex.split(
        "check da.akl --against da --engine exhaustive --size 4x3 --assume complete --assume one-seat --budget 999"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([MATCHPROOF, *words, "--jobs", jobs], **pipes) as process:
        assert "left" in process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert process.returncode == 3
    assert "interrupted" in out
    assert "every market up to" in " ".join(out.split())  # The scope is wrapped over several lines.
    assert "Traceback" not in err
