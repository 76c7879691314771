"""A proof for reading: each step's sentence, and under it the formula that was checked."""

from collections.abc import Collection, Mapping

from ..spec.logic.notation import meanings, readable
from .kernel.inference import Proof


def argument(proof: Proof, cited: Mapping[Proof, str], known_words: Collection[str]) -> list[str]:
    """The theorems in `cited` are named, and not proved again. Words that are not known are defined at the end."""
    lines: list[str] = []
    written: dict[tuple[str, str], str] = {}  # By a step's name and formula, what later steps call it.
    visited: dict[Proof, list[str]] = {}
    words: dict[str, str] = {}

    def uses(part: Proof) -> list[str]:
        if part not in visited:
            visited[part] = [f"theorem {cited[part]}"] if part in cited and part is not proof else write(part)
        return visited[part]

    def write(part: Proof) -> list[str]:
        """Writes the part's lines, and gives the names by which a later step refers to it."""
        sources = list(dict.fromkeys(name for premise in part.premises for name in uses(premise)))
        is_axiom = bool(part.principle and part.name and not part.premises)
        if part.principle and not is_axiom:
            sources.append(f"the {part.principle} principle")
        if not (part.name or part.by_solver):
            return sources
        key = part.name, readable(part.statement)
        if key not in written:
            namesakes = sum(name == part.name for name, _ in written)
            written[key] = f"{part.name} ({namesakes + 1})" if namesakes else part.name
            source = "trusted" if is_axiom else f"from {', '.join(sources) or 'logic alone'}"
            lines.extend([f"  {written[key]}: {part.says} [{source}]", f"      {key[1]}"])
            words.update(meanings(part.statement, {*known_words, *words}))
        return [written[key]]

    uses(proof)
    return lines + [f"  where {meaning}" for meaning in words.values()]
