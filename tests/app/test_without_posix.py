"""On a system such as Windows, each command that runs no user's target works, and any other says why it cannot."""

import os
import shutil

import pytest
from conftest import ROOT, shell

# As `sitecustomize`, so that workers get it too. psutil and loky come first, since each has a part for Windows.
WINDOWS = """
import os, signal, sys
import psutil, loky
for name in ("fcntl", "termios", "resource"):
    sys.modules[name] = None
del os.fork, os.killpg, os.sched_getaffinity
del signal.SIGALRM, signal.SIGQUIT, signal.setitimer, signal.pthread_kill
"""


@pytest.fixture
def windows(write, tmp_path):
    write("sitecustomize.py", WINDOWS)
    write("result.json", {"d1": None})
    write("students.csv", "student,first\nana,north\n")
    write("schools.csv", "school,first\nnorth,ana\n")
    shutil.copy(ROOT / "examples" / "markets" / "pitfall.json", tmp_path / "m.json")
    shutil.copy(ROOT / "examples" / "my_da.py", tmp_path)
    return lambda command: shell(*command.split(), cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("--version", 0),
        ("run m.json", 0),
        ("prove hammond --jobs 1", 0),
        ("check ipda --against da --first", 1),
        long("--help", 0),
        long("list", 0),
        long("menu m.json --applicant i", 0),
        long("stable m.json", 0),
        long("audit m.json result.json", 1),
        long("explain m.json --applicant i", 0),
        long("compare m.json m.json", 0),
        long("import --preferences students.csv --priorities schools.csv --output new.json", 0),
        long("exists stable pareto --jobs 1", 1),
        long("verify m.json --jobs 2", 0),
        long("table da --against pareto --jobs 2", 0),
        long("check da --against da --size 2x2", 0),
        long("check da --against da --size 2x2 --engine crosshair --assume one-seat --assume complete", 0),
    ],
)
def test_a_command_works_without_posix(windows, command, code):
    ran = windows(command)
    assert ran.code == code, ran.err
    assert "Traceback" not in ran.err


@pytest.mark.parametrize("command", ["check my_da.py:da --against da", "run m.json --mechanism my_da.py:da"])
def test_a_users_target_needs_posix(windows, command):
    ran = windows(command)
    assert ran.code == 2
    assert "needs POSIX" in ran.err
