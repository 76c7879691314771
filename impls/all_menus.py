"""Every applicant's DA menu from one shared run of institution-proposing DA. Tested, not proved.

By alg:Phpm, her menu is the institutions that come to her on their lists when she rejects them all.
Her leaving frees one seat, which starts one chain of offers. Everyone at an institution frees the same
seat, so they share its chain, up to the point where one of them would have moved in it.
"""

from collections.abc import Container, Iterator

from ..spec.lists import Lists, Matching

Move = tuple[str, int, str | None, str | None]  # An institution, where it stood, who accepted, and from where.


class _Wishes:
    """An applicant's list, read only as far as it must be."""

    __slots__ = ("known", "rest")

    def __init__(self, entries: Iterator[str]) -> None:
        self.known, self.rest = list[str](), entries

    def __contains__(self, h: object) -> bool:
        if h in self.known:
            return True
        for entry in self.rest:
            self.known.append(entry)
            if entry == h:
                return True
        return False


class _Offers:
    def __init__(self, preferences: Lists, priorities: Lists) -> None:
        self.wishes = {d: _Wishes(preferences.read(d)) for d in preferences.agents}
        self.queues = {h: tuple(priorities.read(h)) for h in priorities.agents}
        self.reached = dict.fromkeys(priorities.agents, 0)
        self.match: Matching = dict.fromkeys(preferences.agents)
        self.better: dict[str, Container[str]] = {**self.wishes}  # What each would still move to.

    def fill_seat(self, h: str | None, absent: str | None = None) -> list[Move]:
        """Offers a seat at h, then the seat that this frees, and so on. Returns what `undo` needs."""
        moves: list[Move] = []
        queues, reached, better = self.queues, self.reached, self.better
        while h is not None:
            queue, start = queues[h], reached[h]
            for at in range(start, len(queue)):
                d = queue[at]
                if h in better[d] and d != absent:
                    reached[h] = at + 1
                    moves.append((h, start, d, self.match[d]))
                    h = self.move(d, h)
                    break
            else:
                reached[h] = len(queue)
                moves.append((h, start, None, None))
                break
        return moves

    def move(self, d: str, h: str | None) -> str | None:
        wishes = self.wishes[d]
        self.better[d] = wishes if h is None else wishes.known[: wishes.known.index(h)]
        left, self.match[d] = self.match[d], h
        return left

    def undo(self, move: Move) -> None:
        h, self.reached[h], d, left = move
        if d is not None:
            self.move(d, left)


def all_menus(preferences: Lists, priorities: Lists) -> dict[str, set[str]]:
    offers = _Offers(preferences, priorities)
    for h, queue in offers.queues.items():
        for _ in range(min(priorities.seats(h), len(queue))):
            offers.fill_seat(h)

    places: dict[str, list[tuple[str, int]]] = {d: [] for d in preferences.agents}
    for h, queue in offers.queues.items():
        if priorities.seats(h) > 0:
            for at, d in enumerate(queue):
                places[d].append((h, at))
    seated: dict[str | None, list[str]] = {}
    for d, h in offers.match.items():
        seated.setdefault(h, []).append(d)

    def menu(d: str) -> set[str]:
        return {h for h, at in places[d] if at < offers.reached[h]}

    menus: dict[str, set[str]] = {}
    for h, members in seated.items():
        shared = offers.fill_seat(h)
        movers = {d for d in members if offers.match[d] != h}
        menus.update({d: menu(d) for d in members if d not in movers})
        for move in reversed(shared):
            offers.undo(move)
            proposer, _, d, left = move
            if d in movers and left == h:  # Without her, the chain goes on differently from here.
                own = offers.fill_seat(proposer, absent=d)
                menus[d] = menu(d)
                for step in reversed(own):
                    offers.undo(step)
    return menus
