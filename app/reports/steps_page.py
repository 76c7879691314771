"""Lays out the page on which a description runs, forwards and back. `templates/steps.html` fills it in.

Every sentence, list and drawing is written here as HTML or SVG, with its names escaped. The script sees only numbers:
each entry of each list has one, and a step says which are read, matched and marked. So a name can never become code.
"""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import count
from math import hypot
from pathlib import Path
from typing import NamedTuple

from ...harness.watchers.reads import APPLICANTS, INSTITUTIONS
from ..steps.recording import Agent, Graph, Recording, Scene
from .templating import templates

_SCRIPT = Path(__file__).with_name("templates") / "steps.js"
_ROW = 44  # The height of a row in a drawing. This and the rest are in the units of the SVG.
_COLUMNS = 125, 275  # Where the applicants and the institutions stand.
_DAG_COLUMN, _DAG_NODE = 160, 124  # The width of a column of the DAG, and of a node's box.
_CLEAR = 13  # An arrow stops this far from the middle of an agent.
Point = tuple[float, float]


class Row(NamedTuple):
    owner: str
    seats: int
    entries: list[str]


class Board(NamedTuple):
    """A market's lists, as the page shows them."""

    sides: list[list[Row]]
    numbers: dict[tuple[int, str, str], int]  # Each entry's place on the page, by side, owner and name.

    def of_pairs(self, pairs: Iterable[tuple[str, str | None]]) -> list[int]:
        """The numbers of the entries in which the two of each pair name each other."""
        keys = (key for a, h in pairs if h for key in ((APPLICANTS, a, h), (INSTITUTIONS, h, a)))
        return [self.numbers[key] for key in keys if key in self.numbers]

    def of_arrows(self, graph: Graph | None) -> list[int]:
        """The numbers of the entries to which agents point."""
        arrows = graph.arrows if graph and not graph.is_dag else ()
        return [self.numbers[side, owner, name] for (side, owner), (_, name) in arrows]


class Drawing(NamedTuple):
    graph: Graph
    size: Point
    nodes: list[tuple[Agent, Point]]
    arrows: list[tuple[Point, Point, bool]]  # From, to, and whether it is marked.


def _board(scene: Scene) -> Board:
    board, numbers = Board([], {}), count()
    for side, lists in enumerate(scene.sides):
        rows: list[Row] = []
        for owner in lists.agents:
            entries = {name: next(numbers) for name in lists.read(owner)}
            board.numbers.update({(side, owner, name): number for name, number in entries.items()})
            shown = [scene.shown(1 - side, name) for name in entries]
            rows.append(Row(scene.shown(side, owner), lists.seats(owner), shown))
        board.sides.append(rows)
    return board


def _pointing(graph: Graph, scene: Scene) -> Drawing:
    """Two columns, in which each agent keeps her row from step to step."""
    places = {
        (side, name): (_COLUMNS[side], _ROW * (row + 0.5))
        for side, lists in enumerate(scene.sides)
        for row, name in enumerate(lists.agents)
    }
    arrows: list[tuple[Point, Point, bool]] = []
    for tail, head in graph.arrows:
        (x, y), (to_x, to_y) = places[tail], places[head]
        length = hypot(to_x - x, to_y - y)
        dx, dy = _CLEAR * (to_x - x) / length, _CLEAR * (to_y - y) / length
        aside = (-4, 4)[tail[0]] if (head, tail) in graph.arrows else 0  # Or two opposite arrows would be one line.
        arrows.append(((x + dx, y + dy + aside), (to_x - dx, to_y - dy + aside), {tail, head} <= graph.marked))
    height = _ROW * max(len(lists.agents) for lists in scene.sides)
    return Drawing(graph, (sum(_COLUMNS), height), [(node, places[node]) for node in graph.nodes], arrows)


def _dag(graph: Graph) -> Drawing:
    """A node has at most one successor, so the DAG is a set of trees. Each source gets a row, and arrows go right."""
    earlier = {node: [tail for tail, head in graph.arrows if head == node] for node in graph.nodes}
    cells: dict[Agent, tuple[int, int]] = {}
    rows = count()

    def place(node: Agent) -> tuple[int, int]:
        before = [place(tail) for tail in earlier[node]]
        cells[node] = (max(column for column, _ in before) + 1, max(before)[1]) if before else (0, next(rows))
        return cells[node]

    for node in graph.nodes:
        if node not in dict(graph.arrows):
            place(node)
    places = {node: (_DAG_COLUMN * (column + 0.5), _ROW * (row + 0.5)) for node, (column, row) in cells.items()}
    half = _DAG_NODE / 2
    arrows = [
        ((places[tail][0] + half, places[tail][1]), (places[head][0] - half - 3, places[head][1]), False)
        for tail, head in graph.arrows
    ]
    columns = max((column for column, _ in cells.values()), default=0) + 1
    return Drawing(graph, (_DAG_COLUMN * columns, _ROW * max(1, next(rows))), list(places.items()), arrows)


def steps_page(recording: Recording, title: str, pitfall: Sequence[str] = ()) -> str:
    boards: dict[int, Board] = {}  # By the identity of the market, which several scenes may share.
    drawings: dict[Graph, Drawing] = {}
    states: list[dict[str, object]] = []
    for number, scene in enumerate(recording.scenes):
        board = boards.get(id(scene.sides)) or boards.setdefault(id(scene.sides), _board(scene))
        for step in scene.steps:
            if step.graph and step.graph not in drawings:
                drawings[step.graph] = _dag(step.graph) if step.graph.is_dag else _pointing(step.graph, scene)
            pairs: dict[str, Iterable[tuple[str, str | None]]] = {
                "matched": step.matching.items(),
                "focus": step.focus,
                "cycle": step.cycle,
            }
            states.append(
                {
                    "scene": number,
                    "board": list(boards).index(id(scene.sides)),
                    "drawing": list(drawings).index(step.graph) if step.graph else None,
                    "read": [board.numbers[read.side, read.owner, read.name or ""] for read in step.reads],
                    "pointed": board.of_arrows(step.graph),
                    **{mark: board.of_pairs(some) for mark, some in pairs.items()},
                }
            )
    script = _SCRIPT.read_text(encoding="utf-8")
    return templates.get_template("steps.html").render(
        heading=title,
        scenes=recording.scenes,
        boards=boards.values(),
        drawings=drawings.values(),
        states=states,
        pitfall=pitfall,
        node_width=_DAG_NODE,
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )
