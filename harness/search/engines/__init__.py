"""The engines. Each is one way of producing the markets that a search tries.

- `catalogue.py`: every engine by name, and the mixture of them that is the default. Start here.
- `opening.py`: the revealing random markets that a search begins with.
- `exhaustive.py`: every market of a size.
- `stress.py`: large markets that are built to be hard.
- `by_hypothesis.py`: markets that Hypothesis chooses.
- `crosshair_paths.py`, then `by_crosshair.py`: one market for each path through the target's code.
"""
