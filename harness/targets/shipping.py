"""Carries a user's code to workers on other machines, and makes sure that they run that code and no other.

A file travels as source, with the files that it imports from its folder, because a target must be loaded again after
each crash. A function given from Python travels by cloudpickle. Installed modules do not travel, so both ends hash
their sources, and a worker with another version refuses the work.
"""

import atexit
import hashlib
import importlib
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from modulefinder import ModuleFinder
from pathlib import Path
from typing import Any
from uuid import uuid4

from ...spec.text.errors import NoConclusion
from .user_code import is_installed, is_ours, is_standard

Code = str | Callable[..., Any]
Fingerprints = Mapping[str, str]  # From a module's name to a hash of its source.
_NEVER_USERS = "__main__", "__mp_main__", __name__.partition(".")[0]  # The running script, and matchproof itself.
_fingerprints: dict[str, str] = {}


@dataclass(frozen=True)
class Shipment:
    """A file with those that it imports from its folder, the name of an installed module, or a pickled function."""

    reference: str = ""
    files: tuple[tuple[str, bytes], ...] = ()
    pickled: bytes = b""


@dataclass(frozen=True)
class Cargo:
    """All the code of one run."""

    shipments: tuple[Shipment, ...]
    run: str = field(default_factory=lambda: uuid4().hex)  # So that `unpack` loads the code afresh for each run.


def pack(*codes: Code) -> Cargo:
    return Cargo(tuple(map(_pack, codes)))


def _pack(code: Code) -> Shipment:
    if callable(code):
        cloudpickle: Any = importlib.import_module("cloudpickle")
        return Shipment(pickled=cloudpickle.dumps(code))
    where = code if code.endswith(".py") else code.rpartition(":")[0]
    if not where.endswith(".py"):
        return Shipment(code)
    main = Path(where).resolve()
    finder = ModuleFinder(path=[str(main.parent)])
    finder.run_script(str(main))
    modules: list[Any] = list(finder.modules.values())
    paths = sorted({main, *(Path(module.__file__) for module in modules if module.__file__)})
    files = tuple((str(path.relative_to(main.parent)), path.read_bytes()) for path in paths)
    return Shipment(main.name + code.removeprefix(where), files)


@lru_cache(maxsize=1)
def unpack(cargo: Cargo) -> list[Code]:
    """Restores the code on a worker. It forgets the modules of any earlier run, except those that are installed."""
    for name, file in _user_modules().items():
        if not is_installed(file):
            del sys.modules[name]
            _fingerprints.pop(name, None)
    sys.path[:] = [folder for folder in sys.path if not Path(folder).name.startswith("matchproof-shipped-")]
    importlib.invalidate_caches()
    return list(map(_unpack, cargo.shipments))


def _unpack(shipment: Shipment) -> Code:
    if shipment.pickled:
        return pickle.loads(shipment.pickled)
    if not shipment.files:
        return shipment.reference
    folder = Path(tempfile.mkdtemp(prefix="matchproof-shipped-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, content in shipment.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return str(folder / shipment.reference)


def _user_modules() -> dict[str, str]:
    """The file of each loaded module that is neither Python's nor ours."""
    files = {name: getattr(module, "__dict__", {}).get("__file__") for name, module in list(sys.modules.items())}
    return {
        name: file
        for name, file in files.items()
        if isinstance(file, str)
        and name.partition(".")[0] not in _NEVER_USERS
        and not (is_ours(file) or is_standard(file))
    }


def fingerprints() -> Fingerprints:
    """Hashes each user module's source when it is first seen, so a module that was edited since shows as stale."""
    sources = _user_modules()
    for name, file in sources.items():
        if name not in _fingerprints and file.endswith(".py") and Path(file).is_file():
            _fingerprints[name] = hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16]
    return {name: _fingerprints[name] for name in sources if name in _fingerprints}


def require_same(ours: Fingerprints, theirs: Fingerprints) -> None:
    for name in sorted(ours.keys() & theirs.keys()):
        if ours[name] != theirs[name]:
            raise NoConclusion(f"a worker has another version of the module {name}; install yours, and restart it")
