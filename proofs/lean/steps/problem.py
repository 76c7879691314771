"""A step with no quantifiers in it, as plain data that can be sent to a worker.

A `Problem` has facts that contradict each other. Each quantified formula in them is an atom. Say that the atom `Q(h)`
stands for "every a has P(a, h)". Then two kinds of `Hint` are true of it:

    Q(h) implies P(t, h), for any term t       an instance
    P(w(h), h) implies Q(h)                    a witness: w(h) is someone who lacks P, if anyone does
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ....oracles.solving.z3_instances import Tree


class Meaning(NamedTuple):
    """What a symbol stands for: `every` or `some` value of `bound` meets the body, or it is the `same` as the body."""

    kind: Literal["every", "some", "same"]
    parameters: tuple[Tree, ...]
    body: Tree
    bound: tuple[Tree, ...] = ()

    def at(self, atom: Tree, values: Sequence[Tree] = ()) -> Tree:
        """The body, for the arguments of this atom and these values of the bound variables."""
        return replaced(self.body, dict(zip((*self.parameters, *self.bound), (*atom[1:], *values), strict=True)))


class Hint(NamedTuple):
    kind: Literal["fact", "instance", "witness", "same", "members"]
    formula: Tree
    about: Tree = ()  # The atom or the term that it opens.
    values: tuple[Tree, ...] = ()  # For an instance.


@dataclass
class Problem:
    facts: list[Tree] = field(default_factory=list[Tree])
    sorts: dict[str, tuple[str, ...]] = field(default_factory=dict[str, tuple[str, ...]])  # Arguments, then result.
    meanings: dict[str, Meaning] = field(default_factory=dict[str, Meaning])
    # For the symbol of a set, an atom that always holds, and says who is in the set.
    members: dict[str, Meaning] = field(default_factory=dict[str, Meaning])


def witness_of(variable: Tree) -> str:
    return f"{variable[0]}_witness"


def anyone(sort: str) -> str:
    """The symbol for some object of this sort, of which nothing is known."""
    return f"some_{sort}"


def subtrees(tree: Tree) -> Iterator[Tree]:
    yield tree
    for arg in tree[1:]:
        yield from subtrees(arg)


def replaced(tree: Tree, swap: Mapping[Tree, Tree]) -> Tree:
    return (tree[0], *(replaced(arg, swap) for arg in tree[1:])) if tree[1:] else swap.get(tree, tree)
