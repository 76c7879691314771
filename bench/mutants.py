"""Tests the tests: makes one small fault at a time in the code that a verdict trusts, and sees whether a test fails.

python bench/mutants.py [FILE...] [--jobs N]   # It needs Linux, and the `mutants` extra.

The faults come from cosmic-ray's operators, from `slips` and from `PLANTED`. No file is edited: each mutant is imported
in place of its module, in a process of its own. A mutant that runs out of time is not counted as killed.
"""

import argparse
import ast
import gc
import os
import re
import resource
import signal
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from copy import deepcopy
from difflib import unified_diff
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from types import CodeType
from typing import Any, NamedTuple

import parso
import pytest
from cosmic_ray.ast import ast_nodes
from cosmic_ray.operators.provider import OperatorProvider

ROOT = Path(__file__).resolve().parent.parent
KERNEL, SMTLIB = "tests/proofs/test_kernel.py", "tests/proofs/test_smtlib.py"
GROUNDING, SWEEP = "tests/oracles/test_grounding.py", "tests/proofs/test_sweep.py"


class Target(NamedTuple):
    tests: Sequence[str]  # The likeliest killer first.
    only: Sequence[str] | None = None  # The functions and classes to mutate, if not the whole file.


TARGETS = {
    "spec/definitions.py": Target(["tests/spec/test_definitions.py"]),
    "proofs/kernel/inference.py": Target([KERNEL]),
    "proofs/kernel/principles.py": Target([KERNEL]),
    "proofs/kernel/axioms.py": Target([KERNEL]),
    "proofs/kernel/processes.py": Target([KERNEL]),
    "proofs/kernel/programs.py": Target([KERNEL]),
    "proofs/kernel/smtlib.py": Target([SMTLIB, KERNEL]),
    "proofs/kernel/solvers.py": Target(
        [SMTLIB], ["is_unsatisfiable", "answer", "_remembered", "_answer", "answer_by_cvc5", "_try_cvc5", "_run_cvc5"]
    ),
    "oracles/solving/circuit.py": Target(
        [GROUNDING, SWEEP, "tests/oracles/test_limits.py::test_a_tally_counts_rightly"]
    ),
    "oracles/solving/unknowns.py": Target([GROUNDING, SWEEP]),
    "oracles/solving/ground.py": Target([GROUNDING, SWEEP]),
    "proofs/bounded/sweep.py": Target([SWEEP], ["Statement", "_choices", "_reads_the_order"]),
    "proofs/exists/search.py": Target(["tests/proofs/test_exists.py::test_a_size_left_unsolved_is_never_a_yes"], []),
}
# Faults that would each let a false claim pass: the file, the right text and the wrong text.
PLANTED = {
    "induction without a base case": ("proofs/kernel/inference.py", "(base, kept)", "(kept,)"),
    "termination that may remove pairs": ("proofs/kernel/inference.py", " & ~gain(t, s)", ""),
    "one function for every shape": ("proofs/kernel/smtlib.py", "len(self.shapes))", "0)"),
    "only 1 or 2 seats": ("proofs/bounded/sweep.py", "(0, len(ground.applicants))", "(1, 2)"),
    "an unsolved stage is settled": ("proofs/exists/search.py", " and solved == len(stage.sets)", ""),
    "no gain from losing a partner": ("spec/definitions.py", " | relieved", ""),
}
# Of cosmic-ray's swaps of operators, those that keep the type. The others, such as `&` for `**`, raise TypeError.
OPERATORS = re.compile(
    r"AddNot|NumberReplacer|ZeroIterationForLoop|Replace(True|False|And|Or|Break|Continue)With.*|.*_Delete_.*"
    r"|.*_(BitAnd_BitOr|BitOr_BitAnd|Add_Sub|Sub_Add|Mul_Add|Eq_NotEq|NotEq_Eq|Is_IsNot|IsNot_Is)"
    r"|.*_(Lt_LtE|Lt_Gt|LtE_Lt|LtE_GtE|Gt_GtE|Gt_Lt|GtE_Gt|GtE_LtE)"
)
ALIAS = re.compile(r"([A-Z][a-z]+)+")
SLOWDOWN = 4  # A mutant may take this many times the processor time of the unmutated code.
MOST_BYTES = 4 * 2**30  # A mutant's loop may fill the memory.
killers: list[str] = []  # The tests that have killed this worker's mutants.


class Mutant(NamedTuple):
    file: str
    line: int
    name: str
    source: str


class Outcome(NamedTuple):
    kind: str  # "killed", "timed out" or "survived".
    killer: str
    seconds: float


def by_cosmic_ray(file: str, source: str) -> Iterator[Mutant]:
    provider, lines = OperatorProvider(), source.splitlines(keepends=True)
    operators = {name: provider[name]() for name in provider if OPERATORS.fullmatch(name)}
    for node in ast_nodes(parso.parse(source)):
        for name, operator in operators.items():
            for index, ((line, _), _) in enumerate(operator.mutation_positions(node)):
                new = operator.mutate(deepcopy(node, {id(node.parent): node.parent}), index).get_code()
                ends = node.get_start_pos_of_prefix(), node.end_pos
                start, end = (sum(map(len, lines[: row - 1])) + column for row, column in ends)
                yield Mutant(file, line, name, source[:start] + new + source[end:])


def slips(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """The slips that matter most in logic: a part left out, or the wrong quantifier."""
    match node:
        case ast.BinOp(left, ast.BitAnd() | ast.BitOr(), right):
            yield from (("DropOperand", kept) for kept in (left, right))
        case ast.BoolOp(op, parts):
            yield from (("DropOperand", ast.BoolOp(op, parts[:at] + parts[at + 1 :])) for at in range(len(parts)))
        case ast.Tuple(parts, ast.Load()) | ast.List(parts, ast.Load()):
            yield from (("DropMember", type(node)(parts[:at] + parts[at + 1 :])) for at in range(len(parts)))
        case ast.Call(ast.Name("implies"), [_, conclusion]):
            yield "DropHypothesis", conclusion
        case ast.Expr(ast.Call()) | ast.AugAssign() | ast.Raise():
            yield "DropStatement", ast.Constant(None)
        case ast.Name("every" | "some" as word):
            yield "SwapQuantifier", ast.Name("some" if word == "every" else "every")


def by_slips(file: str, source: str) -> Iterator[Mutant]:
    lines = source.encode().splitlines(keepends=True)
    nodes: list[Any] = list(ast.walk(ast.parse(source)))
    # A member that is missing from a type does nothing. From an index or an unpacked tuple, it raises an error.
    rigid = {part for node in nodes if isinstance(node, ast.Subscript) for part in ast.walk(node.slice)}
    rigid = {part for part in rigid if isinstance(part, ast.Tuple | ast.List)}
    rigid |= {node.value for node in nodes if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple)}
    for node in nodes:
        for name, new in () if node in rigid else slips(node):
            before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
            after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
            yield Mutant(file, node.lineno, name, f"{before.decode()}({ast.unparse(new)}){after.decode()}")


def meaning(source: str) -> str:
    """The source without its layout, its annotations and its type aliases."""
    tree = ast.parse(source)
    aliases = [it for it in tree.body if isinstance(it, ast.Assign) and ALIAS.fullmatch(ast.unparse(it.targets[0]))]
    tree.body = [it for it in tree.body if it not in aliases]
    for node in ast.walk(tree):
        vars(node).update(dict.fromkeys(vars(node).keys() & {"annotation", "returns"}))
    return ast.dump(tree)


def mutants(file: str, source: str) -> Iterator[Mutant]:
    for name, (where, right, wrong) in PLANTED.items():
        if where == file:
            if source.count(right) != 1:
                sys.exit(f"{file} must have `{right}` exactly once, to plant: {name}")
            yield Mutant(file, source[: source.index(right)].count("\n") + 1, name, source.replace(right, wrong))
    only, seen = TARGETS[file].only, {meaning(source)}
    parts: list[Any] = [node for node in ast.walk(ast.parse(source)) if getattr(node, "name", "") in (only or ())]
    for mutant in sorted([*by_cosmic_ray(file, source), *by_slips(file, source)]):
        is_chosen = only is None or any(part.lineno <= mutant.line <= part.end_lineno for part in parts)
        with suppress(SyntaxError):  # cosmic-ray puts `not` before `x := ...` too.
            if is_chosen and (meant := meaning(mutant.source)) not in seen:
                seen.add(meant)
                yield mutant


class Swap(SourceFileLoader):
    """An import hook that gives one module another source. With no source, it refuses the import."""

    def __init__(self, file: str, source: str | None) -> None:
        super().__init__(module_name(Path(file)), str(ROOT / file))
        self.source = source

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name == self.name and self.source is None:
            raise ImportError(name)
        return spec_from_file_location(name, self.path, loader=self) if name == self.name else None

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.source, self.path, "exec")


def module_name(path: Path) -> str:
    return ".".join(["matchproof", *path.with_suffix("").parts]).removesuffix(".__init__")


def preload(file: str) -> None:
    """Imports all that does not depend on the file, so that each mutant's process starts with it."""
    sys.meta_path.insert(0, Swap(file, None))
    for folder in ("spec", "impls", "oracles", "harness", "office", "proofs", "app"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            with suppress(ImportError):
                if "crosshair" not in path.name:
                    import_module(module_name(path.relative_to(ROOT)))
    del sys.meta_path[0]
    gc.freeze()


class Witness(NamedTuple):
    """A pytest plugin that writes down what failed. The latest killers go first, since mutants come line by line."""

    pipe: int

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        latest = {killer: at for at, killer in enumerate(killers, 1)}
        items.sort(key=lambda item: -latest.get(item.nodeid, 0))

    def pytest_exception_interact(self, node: pytest.Item) -> None:
        os.write(self.pipe, node.nodeid.encode()[:200])


def outcome(mutant: Mutant, seconds: int) -> Outcome:
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
            resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
            signal.alarm(10 * seconds)  # For a mutant that waits, and so uses no processor time.
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            sys.meta_path.insert(0, Swap(mutant.file, mutant.source))
            options = ["-xqs", "-m", "not long", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
            os._exit(pytest.main([*options, *TARGETS[mutant.file].tests], [Witness(writing)]))
        finally:
            os._exit(1)
    os.close(writing)
    _, status, usage = os.wait4(child, 0)
    with open(reading) as pipe:
        killer = pipe.read() or "an error on import"
    killers.append(killer)
    kinds = {0: "survived", -signal.SIGKILL: "timed out", -signal.SIGALRM: "timed out"}
    return Outcome(kinds.get(os.waitstatus_to_exitcode(status), "killed"), killer, usage.ru_utime + usage.ru_stime)


def judge(file: str, jobs: int, lines: Sequence[int], verbose: bool) -> Counter[str]:
    source, counts = (ROOT / file).read_text(), Counter[str]()
    chosen = [mutant for mutant in mutants(file, source) if not lines or mutant.line in lines]
    with ProcessPoolExecutor(jobs, get_context("fork"), preload, (file,)) as pool:
        unmutated = pool.submit(outcome, Mutant(file, 0, "", source), 600).result()
        if unmutated.kind != "survived":
            sys.exit(f"{file} fails with no mutation: {unmutated.killer}")
        if pool.submit(outcome, Mutant(file, 0, "", "raise SystemExit"), 600).result().kind != "killed":
            sys.exit(f"the tests of {file} do not import it")
        run = partial(outcome, seconds=round(SLOWDOWN * unmutated.seconds) + 1)
        for mutant, (kind, killer, seconds) in zip(chosen, pool.map(run, chosen), strict=True):
            counts[kind] += 1
            if kind != "killed" or verbose or mutant.name in PLANTED:
                by = f" by {killer}" if kind == "killed" else ""
                print(f"{file}:{mutant.line}: {mutant.name}: {kind}{by} ({seconds:.1f} s)", flush=True)
            if kind != "killed":
                diff = list(unified_diff(source.splitlines(), mutant.source.splitlines(), n=0))[3:]
                print(*(f"    {line[0]} {line[1:].strip()}" for line in diff), sep="\n", flush=True)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", metavar="FILE", help=f"any of {', '.join(TARGETS)}")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--lines", type=int, nargs="+", default=(), help="mutate only these lines")
    parser.add_argument("--verbose", action="store_true", help="name the test that kills each mutant")
    asked = parser.parse_args()
    if unknown := set(asked.files) - set(TARGETS):
        parser.error(f"there are no mutants of {min(unknown)}: choose from {', '.join(TARGETS)}")
    if Path(import_module("matchproof").__file__).resolve().parent != ROOT:
        parser.error("the matchproof that Python imports is not this checkout")
    os.chdir(ROOT)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    with TemporaryDirectory() as sys.pycache_prefix:  # Or each mutant's process might compile the package again.
        sys.dont_write_bytecode = False
        table = {file: judge(file, asked.jobs, asked.lines, asked.verbose) for file in asked.files or TARGETS}
    print("\n| File | Mutants | Killed | Timed out | Survived |\n|---|---|---|---|---|")
    for file, counts in table.items():
        print(f"| `{file}` | {counts.total()} | {counts['killed']} | {counts['timed out']} | {counts['survived']} |")


if __name__ == "__main__":
    main()
