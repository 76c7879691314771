"""Ctrl-C ends a command, wherever it lands, and leaves nothing behind."""

import os
import signal
import subprocess
import time
from contextlib import suppress
from importlib.util import find_spec

import psutil
import pytest
from conftest import MATCHPROOF, ROOT

WAIT_SECONDS = 15  # Far more than the promised two, for a busy machine. Left alone, each command would run much longer.
CLAIM = """
import ctypes, time

def ready():
    open("ready", "w").close()

class Slow:
    def __del__(self):
        ready()
        time.sleep(600)

def in_a_destructor():
    Slow()
    time.sleep(600)

def caught():
    while True:
        try:
            ready()
            time.sleep(600)
        except BaseException:
            pass

def holding_the_lock():
    ready()
    sum(range(10**13))

def claim_stuck(market):
    {}()
"""


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def interrupted(folder, words, is_ready):
    """The exit code and the output of a command whose process group got Ctrl-C, as from a terminal."""
    (scratch := folder / "tmp").mkdir()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    options = {"cwd": folder, "env": os.environ | {"TMPDIR": str(scratch)}, "start_new_session": True}
    with subprocess.Popen([MATCHPROOF, *words], **pipes, **options) as process:
        try:
            while not is_ready(psutil.Process(process.pid)):
                assert process.poll() is None
                time.sleep(0.05)
            children = psutil.Process(process.pid).children(recursive=True)
            os.killpg(process.pid, signal.SIGINT)
            out, err = process.communicate(timeout=WAIT_SECONDS)
        finally:
            process.kill()
    deadline = time.time() + WAIT_SECONDS
    while any(map(is_running, children)):
        assert time.time() < deadline
        time.sleep(0.05)
    assert "Traceback" not in err
    assert not list(scratch.iterdir())
    return process.returncode, out


@pytest.mark.parametrize(
    ("where", "jobs", "code"),
    [
        ("in_a_destructor", "1", 3),
        pytest.param("caught", "1", 130, marks=pytest.mark.long),
        pytest.param("holding_the_lock", "1", 3, marks=pytest.mark.long),
        pytest.param("holding_the_lock", "2", 3, marks=pytest.mark.long),
    ],
)
def test_ctrl_c_ends_code_that_swallows_it(write, tmp_path, where, jobs, code):
    write("c.py", CLAIM.format(where))
    words = ["prove", "c.py", "--timeout", "500", "--jobs", jobs]
    assert interrupted(tmp_path, words, lambda _: (tmp_path / "ready").exists())[0] == code


def has_worked(process):
    """Two seconds of CPU time put a command past its start-up and into its search."""
    with suppress(psutil.Error):
        return sum(each.cpu_times().user for each in [process, *process.children(recursive=True)]) > 2
    return False


@pytest.mark.long
@pytest.mark.parametrize(
    "command",
    [
        "table da ttc sd boston --jobs 1",
        "prove --deep --jobs 1",
        "prove --deep --jobs 2",
        pytest.param(
            "prove --deep --solver cvc5 --jobs 1", marks=pytest.mark.skipif(not find_spec("cvc5"), reason="needs cvc5")
        ),
        "exists stable strategyproof non-bossy --size 4x4 --assume complete --assume balanced --jobs 1",
        "verify --deep --jobs 2",
        f"check {ROOT}/examples/my_da.py:da --against da --budget 500",
    ],
    ids=range(7),
)
def test_ctrl_c_ends_each_long_command(tmp_path, command):
    assert interrupted(tmp_path, command.split(), has_worked)[0] in (3, 130)
