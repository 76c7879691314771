"""Checks claims about matching mechanisms: the paper's, and a user's own.

A claim is proved for every size if the kernel accepts a proof of it. Otherwise it is checked on every market up to
some size, sampled, or refuted by a counterexample. Read in this order:

1. `ledger.py` lists every built-in claim and what checks it. `claim.py` and `verdicts.py` say what an entry is.
2. `kernel/` checks proofs for every size, and says exactly what is trusted.
3. `theorems/` holds those proofs. `variables.py` has the variables that their statements share, and `appendix/` has the
   algorithms and constructions of the paper's appendices, as formulas.
4. `bounded/` checks a statement on all markets of one size, and searches for counterexamples.
5. `safeguards/` tests what the proofs take on trust, and ties the proofs to the Python algorithms.
6. `descriptions/` checks the paper's claims about what an algorithm reads and remembers.
7. `language.py` is the public vocabulary for a user's own claims, which `conjectures/` loads and checks.
8. `lean/` translates any proof that the kernel accepts into Lean, which checks it again.

The commands `prove`, `table` and `exists` start in `prove.py`, `table.py` and `exists/`.
"""
