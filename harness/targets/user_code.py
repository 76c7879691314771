"""Loads a user's Python code, keeps what it prints off our output, and describes its errors.

Code is named as `path.py:function` or `module:function`. An error is reported at its last line in the user's code or
packages, and not inside matchproof or the standard library.
"""

import importlib
import importlib.util
import inspect
import json
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Generator
from contextlib import contextmanager
from functools import cache, reduce
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable, suggestion

# Named one by one, because the package's root also holds examples and tests, which count as users' code.
_FOLDERS = ("app", "harness", "impls", "office", "oracles", "proofs", "spec")
_OURS = tuple(f"{Path(__file__).parents[2] / folder}{os.sep}" for folder in _FOLDERS)
_STANDARD = sysconfig.get_path("stdlib")
_CALLERS_PATH = "MATCHPROOF_CALLERS_PATH"  # An environment variable. See `exported_path`.


def is_ours(file: str) -> bool:
    return file.startswith(_OURS)


@cache
def _nowhere() -> TextIO:
    return open(os.devnull, "w", encoding="utf-8", errors="replace")


@contextmanager
def silenced() -> Generator[None]:
    """Discards what is printed, including what C code and child processes write to standard output."""
    if _nowhere().closed:  # The user's code may close sys.stdout.
        _nowhere.cache_clear()
    streams, saved = (sys.stdout, sys.stderr), os.dup(1)
    try:
        sys.stdout = sys.stderr = _nowhere()
        os.dup2(sys.stdout.fileno(), 1)
        yield
    finally:
        sys.stdout, sys.stderr = streams
        os.dup2(saved, 1)
        os.close(saved)


def take_over_streams(reference: str) -> tuple[TextIO, TextIO]:
    """In a target's own process: returns standard input and output, for requests and replies alone.

    The target is left with no input and no arguments, and what it prints goes to standard error.
    """
    requests, replies = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.argv[:] = [reference.rpartition(":")[0]]
    return requests, replies


def is_standard(file: str) -> bool:
    return file.startswith("<frozen") or (file.startswith(_STANDARD) and not is_installed(file))


def is_installed(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


def own_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Where the error passed through the user's code and packages, outermost first."""
    frames = traceback.extract_tb(error.__traceback__)
    return [frame for frame in frames if not (is_ours(frame.filename) or is_standard(frame.filename))]


def place_of(error: BaseException) -> str:
    """The last line of the user's code that the error passed through, as "da.py, line 12". Empty if there is none."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return f"{Path(error.filename).name}, line {error.lineno}"
    return "".join(f"{Path(frame.filename).name}, line {frame.lineno}" for frame in own_frames(error)[-1:])


def describe(error: BaseException) -> str:
    """The error in its own words, with its place."""
    text = traceback.format_exception_only(error)[-1].strip()[:500]
    return printable(f"{text} ({place})" if (place := place_of(error)) else text)


def exported_path() -> dict[str, str]:
    """For the environment of another Python process, in which `load_module` then searches our `sys.path`.

    PYTHONPATH would take effect before matchproof is imported, and a folder on it could then stand in for matchproof.
    """
    return {_CALLERS_PATH: json.dumps([os.path.abspath(folder) for folder in sys.path])}


def load_module(where: str) -> ModuleType:
    """Loads a file or a module. The file's folder, or else the working folder, becomes importable."""
    path = Path(where).resolve()
    if where.endswith(".py") and not path.is_file():
        raise BadInput(f"{where}: no such file")
    folder = str(path.parent if where.endswith(".py") else Path.cwd())
    if callers := os.environ.pop(_CALLERS_PATH, None):
        sys.path[:] = dict.fromkeys([folder, *json.loads(callers), *sys.path])
    elif folder not in sys.path:
        sys.path.insert(0, folder)
    try:
        with silenced():
            return _run_file(path) if where.endswith(".py") else importlib.import_module(where)
    except (Exception, SystemExit) as error:
        raise BadInput(f"{where}: cannot be loaded: {describe(error)}") from None


def _run_file(path: Path) -> ModuleType:
    name = path.stem if path.stem not in sys.modules else f"{path.stem}_{len(sys.modules)}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))  # Cached bytecode may be stale.
    return module


def load_function(reference: str) -> Callable[..., Any]:
    """Loads `path.py:function` or `module:function`."""
    where, _, name = reference.rpartition(":")
    module = load_module(where)
    function: Any = reduce(lambda owner, part: getattr(owner, part, None), name.split("."), module)
    if not callable(function):
        raise BadInput(f"{where}: has no function `{name}`{suggestion(name, dir(module))}")
    return function


def name_of(code: str | Callable[..., Any]) -> str:
    """The name by which the command line could load this code, or else the function's bare name."""
    if isinstance(code, str):
        return code
    name = getattr(code, "__qualname__", type(code).__name__)
    function = inspect.unwrap(code)
    if "<" in name or not inspect.isfunction(function) or not os.path.isfile(function.__code__.co_filename):
        return name.rpartition(".")[2]
    in_a_package = "." in (function.__module__ or "")
    return f"{function.__module__ if in_a_package else os.path.relpath(function.__code__.co_filename)}:{name}"
