"""What a target is given: its parameters, its hash seed and the folders that it imports from."""

import shlex
import subprocess
import sys

import pytest

from matchproof.harness.targets.programs import Command, Function, PythonProgram


def answer_of(program):
    try:
        return program.ask({"preferences": {}, "priorities": {}}, "matching", 20)
    finally:
        program.stop()


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ("capacities=None", {}),
        ("groups=None, pools=None, *more", {}),
        *((f"{name}=None", {name: "capacities"}) for name in ("capacity", "quotas", "seats", "caps", "maxSeats")),
        ("capacites=None", {"capacites": "capacities"}),
        ("capacities, seats=None", {"seats": None}),
        ("group=None, reserves=None", {"group": "groups", "reserves": "pools"}),
        ("pools=None", {"pools": "groups and pools"}),
        ("shared_caps=None", {"shared_caps": "shared"}),
        ("verbose=False, applicant=None", {"verbose": None, "applicant": None}),
        ("**options", {"**kwargs": None}),
    ],
)
def test_parameters_that_are_never_given(parameters, expected):
    assert Function(eval(f"lambda p, q, {parameters}: 0"), None).never_given == expected


def test_the_lists_and_what_the_spec_passes_are_given():
    assert Function(lambda p=None, q=None, applicant=None: 0, "applicant").never_given == {}


def test_a_process_says_which_parameters_are_never_given(write):
    program = PythonProgram(f"{write('t.py', 'def f(p, q, capacity=None): pass')}:f", None, 0)
    answer_of(program)
    assert program.never_given == {"capacity": "capacities"}


@pytest.mark.parametrize("kind", ["process", "command"])
def test_the_hash_seed_comes_from_the_seed_alone(write, monkeypatch, kind):
    file = write("t.py", "def f(p, q): return hash('a')\nif __name__ == '__main__': input(); print(f(0, 0))")

    def hashed(seed, callers):
        monkeypatch.setenv("PYTHONHASHSEED", callers)
        command = shlex.join([sys.executable, str(file)])
        return answer_of(Command(command, seed) if kind == "command" else PythonProgram(f"{file}:f", None, seed))

    expected = hashed(5, "2")
    assert hashed(5, "1") == expected
    assert hashed(6, "2") != expected


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A folder on the caller's `sys.path`, as pytest's `pythonpath` puts it there, with a false matchproof in it."""
    (folder := tmp_path / "src").mkdir()
    (folder / "users_library.py").write_text("def f(p, q): return 'found'")
    (folder / "matchproof.py").write_text("raise SystemExit('shadowed')")
    monkeypatch.syspath_prepend(folder)


@pytest.mark.parametrize("reference", ["{adapter}:f", "users_library:f"])
def test_a_target_imports_from_the_callers_path(library, write, reference):
    adapter = write("adapter.py", "from matchproof import assume\nfrom users_library import f")
    assert answer_of(PythonProgram(reference.format(adapter=adapter), None, 0)) == "found"


def test_another_process_finds_the_target_with_its_environment(library):
    code = (
        "from matchproof.harness.targets.user_code import load_function; print(load_function('users_library:f')(0, 0))"
    )
    environment = PythonProgram("users_library:f", None, 0).environment
    assert subprocess.check_output([sys.executable, "-P", "-c", code], env=environment, text=True) == "found\n"
