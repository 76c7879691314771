"""The three ways to check a statement in the spec's logic: for every size, at one size, or to refute it."""

from collections.abc import Callable
from dataclasses import replace

from ..hunt.result import Result, Size
from ..spec.logic import Formula
from .bounded import Statement, Tell, smallest_first
from .claim import Claim, Run
from .theory import kernel
from .theory.kernel import Proof

Check = Callable[[Run], Result]
EVERY_SIZE = "markets of every size, partial lists, 1 seat each; about the definitions, not about the Python"


def for_every_size(run: Run, proof: Proof) -> Result:
    solving = run.settings.solving
    theorem = kernel.check(proof, solving.is_unsatisfiable)
    return run.result("proved", solving.solver, EVERY_SIZE, trusts=theorem.trusts, figures={"queries": theorem.queries})


def at_size(formula: Formula, default: Size = (3, 3), seats: tuple[int, int] = (1, 1)) -> Check:
    return lambda run: Statement(formula, seats).at(run, run.settings.size or default)


def all_of(*checks: Check, note: str = "") -> Check:
    """The first check's result, if the others hold as well."""

    def check(run: Run) -> Result:
        results = [each(run) for each in checks]
        off = next((result for result in results if result.verdict != "bounded"), None)
        return off or replace(results[0], scope=f"{results[0].scope}{note and '; ' + note}")

    return check


def proved(name: str, paper: str, says: str, proof: Proof, bounded: Check | None = None) -> Claim:
    """`bounded` serves `--size`, where the statement itself speaks of runs or of all matchings."""
    sized = bounded or at_size(proof.statement)
    return Claim(
        name, paper, says, lambda run: sized(run) if run.settings.size else for_every_size(run, proof), proof=proof
    )


def refuted(name: str, paper: str, says: str, formula: Formula, tell: Tell) -> Claim:
    def check(run: Run) -> Result:
        statement = Statement(formula, tell=tell)
        if run.settings.size:
            return statement.at(run, run.settings.size)
        return list(statement.search(run, smallest_first(4)))[-1]

    return Claim(name, paper, says, check, "refuted")


def argument(proof: Proof, cited: dict[Proof, str]) -> list[str]:
    """The proof in words, a line for each step. The theorems in `cited` are named, and not proved again."""
    lines: dict[str, str] = {}

    def uses(part: Proof) -> list[str]:
        """Writes the part's lines, and gives the names by which a later step refers to it."""
        if part in cited and part is not proof:
            return [f"theorem {cited[part]}"]
        if part.name in lines:
            return [part.name]
        names = list(dict.fromkeys(name for premise in part.premises for name in uses(premise)))
        names += [f"the {part.principle} principle"] if part.principle and (part.premises or not part.says) else []
        if not part.says:
            return names
        source = "trusted" if part.principle and not part.premises else f"from {', '.join(names) or 'logic alone'}"
        lines[part.name] = f"  {part.name}: {part.says} [{source}]"
        return [part.name]

    uses(proof)
    return list(lines.values())
