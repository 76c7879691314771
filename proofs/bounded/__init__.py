"""Checks claims on all markets up to a size, where `kernel/` proves them for every size.

At a fixed size a formula can be spelled out for each agent, and a solver can look for a market on which it is false. If
there is none, the verdict is `bounded`. Read the files in this order:

- `sweep.py` asks the solver, at one size or at one size after another.
- `confirming.py` double-checks the solver's answer, whether it is a counterexample or a pass.
- `explaining.py` puts a counterexample into words.
- `states.py` gives the states of DA a meaning at one size.
- `assumptions.py` turns `--assume` into formulas.
- `at_one_size.py` has the ledger's theorems, in the forms that `prove --size` checks.
- `false_statements.py` has plausible statements that the solver must refute.
- `reserves_and_ties.py` has published results on reserves and ties. These use random markets, and no solver.
"""
