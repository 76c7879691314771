"""Turns a step that a solver confirmed into a proof that Lean can check without searching.

1. `skeleton.py` replaces each quantified formula by an atom. The result is a `Problem`, from `problem.py`.
2. `instances.py` has Z3 prove the step again, and keeps the instances of the quantifiers that its proof used.
3. `resolution.py` refutes those instances by propositional logic, and `derivation.py` writes that as a lemma.
4. `step.py` applies the lemma, with a proof of each instance.

Lean's own search, `grind`, gets only small facts about equality and numbers. On whole steps it is slow, or fails.
"""
