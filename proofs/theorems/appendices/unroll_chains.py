"""Lemmas about a chain of the unroll DAG: the nodes that a collision drops, or those that Phase 2 unrolls.

First-order logic cannot say "is reached from", so a chain is defined as the least set that has its origin and is closed
under its links. These lemmas turn that into facts which a solver can use. They rest on links leading to newer nodes.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ....spec.logic.connectives import every, implies, same, some, those
from ....spec.logic.terms import Formula, Set, variable
from ....spec.vocabulary import Applicant, has
from ...appendix.unroll import Link, is_closed, older, u
from ...kernel.inference import Proof, principle
from .rule_by_rule import Words

a, b = variable(Applicant, "a"), variable(Applicant, "b")
_members = variable(Set, "members")


class Chain(NamedTuple):
    """Lemmas about the applicants who are reached from an origin, along links that lead to newer nodes."""

    goes_on: Proof  # It has the origin, and is closed under the links.
    comes_from: Proof  # Any other member is newer than the origin, and is linked to from a member.
    is_a_line: Proof  # If a and b are members, and a is older, she has a link to b or to someone older than b.


def chain(
    name: str,
    words: Words,
    *,
    word: str,
    origin: Applicant,
    link: Link,
    has_her: Callable[[Applicant], Formula],
    given: Formula,
    links: Proof,
) -> Chain:
    """`word` is the definition of `has_her`. `links` shows that, `given` this, `are_links(origin, link)`."""
    opened = words.opening(word)

    def is_linked(y: Applicant) -> Formula:
        return same(y, origin) | (older(u, origin, y) & some(has_her(x) & link(x, y) for x in Applicant))

    def leads_on(x: Applicant, y: Applicant) -> Formula:
        return implies(
            has_her(x) & has_her(y) & older(u, x, y),
            some(link(x, z) & (same(z, y) | older(u, z, y)) for z in Applicant),
        )

    def is_skipped_to(y: Applicant) -> Formula:
        return some(~leads_on(x, y) for x in Applicant)

    goes_on = opened(
        f"{name}-goes-on",
        f"The chain of {name} nodes has its first node, and goes on along every link.",
        has_her(origin) & every(implies(has_her(x) & link(x, y), has_her(y)) for x in Applicant for y in Applicant),
    )
    least = opened(
        f"{name}-least",
        "It is within any set that does so.",
        implies(is_closed(_members, origin, link) & has_her(a), has(_members, a)),
    )
    comes_from = words.opening("dag_order")(
        f"{name}-comes-from",
        "So each later node on it is newer, and has a predecessor on it.",
        implies(given & has_her(a), is_linked(a)),
        least.at(members=those(Applicant, lambda y: has_her(y) & is_linked(y))),
        goes_on,
        links,
    ).for_all(a)
    is_a_line = words.opening("dag_order")(
        f"{name}-is-a-line",
        "It skips none of its nodes: look at the oldest one that it would skip to.",
        implies(given, leads_on(a, b)),
        principle("least-element", Applicant, partial(older, u), is_skipped_to),
        comes_from,
        links,
    )
    return Chain(goes_on, comes_from, is_a_line)


def are_links(origin: Applicant, link: Link) -> Formula:
    """Links lead to newer nodes, and from the origin on, no node has two."""
    return every(implies(link(x, y), older(u, x, y)) for x in Applicant for y in Applicant) & every(
        implies(link(x, y) & link(x, z) & (same(x, origin) | older(u, origin, x)), same(y, z))
        for x in Applicant
        for y in Applicant
        for z in Applicant
    )
