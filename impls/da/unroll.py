"""The institution-proposing menu-in-outcome description of DA (alg:hpda-mtr). Each institution must have one seat.

Phase 1 finds i's menu without her list. She rejects every offer, and the "unroll DAG" records which moves of other
applicants each rejection caused. Phase 2 reads her list, undoes the rejection of her favourite offer along with the
moves that it caused, and goes on as `akl.py` does.

"Repair" marks each place that departs from the printed pseudocode. `proofs/descriptions/printed.py` shows what goes
wrong without the repairs.
"""

from collections.abc import Callable, Iterable, Iterator

from ...spec.markets.lists import Lists, Matching, Reporting, Through, prefers
from ..shared_steps import MenuInOutcome, Pick, ProposalWatch, favourite, last
from .akl import ChainWatch, Resuming, improve
from .ipda import ipda

Node = tuple[str, str | None]  # An applicant, and the match that she gets back if this is unrolled.
Watch = Callable[["Unroll"], None]


class Dag:
    """The unroll DAG. An edge leads from a rejection to the one that it caused. A node has at most one successor."""

    def __init__(self) -> None:
        self.predecessors: dict[Node, set[Node]] = {}  # Every node is a key.
        self.successor: dict[Node, Node] = {}

    def add(self, node: Node, predecessors: Iterable[Node] = ()) -> None:
        self.predecessors[node] = set(predecessors)
        self.successor.update(dict.fromkeys(self.predecessors[node], node))

    def remove(self, node: Node) -> None:
        for earlier in self.predecessors.pop(node):
            del self.successor[earlier]
        if node in self.successor:
            self.predecessors[self.successor.pop(node)].remove(node)

    def chain(self, node: Node, *, unshared: bool = False) -> list[Node]:
        """The longest chain from the node. If `unshared`, it stops before a node with other predecessors."""
        chain = [node]
        while (following := self.successor.get(chain[-1])) and not (unshared and len(self.predecessors[following]) > 1):
            chain.append(following)
        return chain


class Unroll:
    """One run of the description. Its methods follow the paper's procedures, and `watch` sees it after each step."""

    # A subclass may set these, to see the steps of the two algorithms that this one calls.
    on_proposal: ProposalWatch | None = None
    on_chain: ChainWatch | None = None

    def __init__(
        self, preferences: Lists, priorities: Lists, i: str, *, pick: Pick = last, watch: Watch | None = None
    ) -> None:
        self.preferences, self.i, self.pick, self.watch = preferences, i, pick, watch
        self.priorities = Resuming(priorities)  # Phase 2 reads on from where Phase 1 stopped.
        self.match: Matching = {}
        self.holding: list[str] = []  # The paper's H_*: the institutions whose offers i has yet to reject.
        self.menu: set[str] = set()
        self.dag = Dag()
        self.fallback: Matching = {}  # For each other applicant in the DAG, the match in her node.
        self.frontier: set[Node] = set()  # The paper's P: the predecessors of the next rejection.
        self.proposer: str | None = None  # The paper's h.

    def phase_1(self) -> set[str]:
        until_i = _UntilI(self.priorities, self.i, self.holding)
        self.match = ipda(Reporting(self.preferences, self.i, ()), until_i, watch=self.on_proposal)
        self.menu = set(self.holding)
        while self.holding:
            h = self.proposer = self.holding.pop(self.pick(self.holding))
            self.dag.add((self.i, h))
            self.frontier = {(self.i, h)}
            self.follow_rejection()
        return set(self.menu)

    def follow_rejection(self) -> None:
        self.show()
        while (h := self.proposer) is not None:
            self.adjust_dag(self.next_interested_applicant(h), h)
            self.show()

    def phase_2(self) -> Matching:
        match, terminal = self.unroll_one_chain(favourite(self.preferences, self.i, self.menu))
        return improve(self.preferences, self.priorities, match, terminal, pick=self.pick, on_chain=self.on_chain)

    def show(self) -> None:
        if self.watch:
            self.watch(self)

    def next_interested_applicant(self, h: str) -> str | None:
        for d in self.priorities.read(h):
            if d == self.i or prefers(self.preferences, d, h, self.fallback.get(d, self.match[d])):
                return d
        return None

    def unroll_one_chain(self, choice: str | None) -> tuple[Matching, set[str]]:
        chain = self.chain_to_unroll(choice)
        match = {**self.match, **dict(chain)}
        return match, self.terminal(match, chain)

    def chain_to_unroll(self, choice: str | None) -> list[Node]:
        """Repair: if she lists nothing on her menu, she stays unmatched and nothing is unrolled."""
        return [] if choice is None else self.dag.chain((self.i, choice))

    def terminal(self, match: Matching, chain: list[Node]) -> set[str]:
        """Repair: the unmatched are terminal too, as at the start of AKL."""
        return {d for d, _ in chain} | {d for d, h in match.items() if h is None}

    def adjust_dag(self, d: str | None, h: str) -> None:
        if d is None:
            self.proposer = None
        elif d == self.i:
            self.menu.add(h)
            self.dag.add((d, h))
            self.frontier.add((d, h))
        elif d not in self.fallback:
            self.frontier = {self.add_node(d, self.match[d], self.frontier)}
            self.proposer, self.match[d] = self.match[d], h
        else:
            self.collision(d, h)

    def collision(self, d: str, h: str) -> None:
        """The paper's AdjustUnrollDagCollision: h proposes to an applicant who is already in the DAG."""
        old = d, self.fallback[d]
        earlier = set(self.dag.predecessors[old])  # The paper's P_1.
        self.drop(self.dag.chain(old, unshared=True))
        if prefers(self.preferences, d, self.match[d], h):
            self.frontier.add(self.add_node(d, h, earlier))
        else:
            self.frontier = earlier | self.record_switch(d)
            self.proposer, self.match[d] = self.match[d], h

    def drop(self, nodes: list[Node]) -> None:
        for node in nodes:
            self.dag.remove(node)
            del self.fallback[node[0]]
        self.frontier.difference_update(nodes)  # Repair: a deleted node leaves P as well.

    def record_switch(self, d: str) -> set[Node]:
        """Repair: with P empty, no choice of i's can undo d's switch, so it gets no node."""
        return {self.add_node(d, self.match[d], self.frontier)} if self.frontier else set()

    def add_node(self, d: str, h: str | None, predecessors: set[Node]) -> Node:
        self.dag.add((d, h), predecessors)
        self.fallback[d] = h
        return d, h


class _UntilI(Through):
    """The paper's P_hold. An institution that reaches i on its list is held by a copy of her, and reads no further."""

    def __init__(self, priorities: Lists, i: str, holding: list[str]) -> None:
        super().__init__(priorities)
        self.i, self.holding = i, holding

    def read(self, owner: str) -> Iterator[str]:
        for d in self.inner.read(owner):
            if d == self.i:
                self.holding.append(owner)
                return
            yield d


def unroll(preferences: Lists, priorities: Lists, i: str) -> MenuInOutcome:
    description = Unroll(preferences, priorities, i)
    return MenuInOutcome(description.phase_1(), description.phase_2)
