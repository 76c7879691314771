"""Reads, from one of Z3's proofs, the values at which it applied each universal fact. `proofs/lean/` passes them on."""

from importlib import import_module
from typing import Any, NamedTuple

z3: Any = import_module("z3")

Tree = tuple[Any, ...]  # A symbol's name, and then a tree for each of its arguments.


class Instance(NamedTuple):
    quantifier: str  # Its `:qid`.
    values: dict[str, Tree]  # For each variable, by name. Z3 leaves out any that is unused.
    mark: Tree | None  # If the `:qid` is `f!7`, the first use of the symbol f in the quantifier's body.


def _tree(term: Any, known: dict[int, Tree]) -> Tree:
    if (key := term.get_id()) not in known:
        name = term.as_string() if z3.is_int_value(term) else term.decl().name()
        known[key] = (name, *(_tree(arg, known) for arg in term.children()))
    return known[key]


def _mark(quantifier: Any, known: dict[int, Tree]) -> Tree | None:
    symbol, waiting = quantifier.qid().partition("!")[0], [quantifier.body()]
    for part in waiting:
        if z3.is_app(part) and part.decl().name() == symbol:
            return _tree(part, known)
        if z3.is_or(part) or z3.is_not(part):
            waiting += part.children()
    return None


def instances_in(proof: Any) -> tuple[Instance, ...]:
    found: list[Instance] = []
    trees: dict[int, Tree] = {}
    waiting, seen = [proof], {proof.get_id()}
    while waiting:
        inference = waiting.pop()
        if not z3.is_app(inference):  # It is a proof under a quantifier, which only rewrites.
            continue
        if inference.decl().kind() == z3.Z3_OP_PR_QUANT_INST:
            quantifier = inference.arg(0).arg(0).arg(0)  # The conclusion is "not the quantifier, or its instance".
            values = {quantifier.var_name(at): _tree(it, trees) for at, it in enumerate(inference.decl().params())}
            found.append(Instance(quantifier.qid(), values, _mark(quantifier, trees)))
        for at in range(inference.num_args() - 1):  # The last argument is the conclusion.
            if (premise := inference.arg(at)).get_id() not in seen:
                seen.add(premise.get_id())
                waiting.append(premise)
    return tuple(found)
