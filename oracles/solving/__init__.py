"""Turns a formula about markets of one size into a question for Z3, and reads back the answer.

- `circuit.py`: Boolean circuits.
- `unknowns.py`: lists, markets and matchings as the inputs of a circuit.
- `ground.py`: spells a formula out as a circuit over those.
- `solver.py`: asks whether a circuit can be true, through `z3_session.py`.
- `limits.py`: bounds the work of all these.
"""
