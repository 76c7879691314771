"""Checks on the checkers: that what the proofs assume is true, and that they are about the real code.

A proof from a false axiom shows nothing, and nor does a solver's search that leaves markets out. Each safeguard is a
claim in the ledger, and the tests plant faults for each to catch. Read in this order:

1. `soundness.py` (`trusted-facts`) evaluates the axioms, principles and theorems in the models of `finite_model.py`.
   `unruly.py` gives it rules that break the usual conditions, and `appendix_cases.py` the values on which to try the
   theorems about the appendices. `records.py` gives the programs of those theorems their meaning in Python.
2. `proof_invariants.py` (`proof-invariants`) compares the Python with what the proofs are about: DA and TTC in
   `code_follows_processes.py`, AKL and the unroll DAG in `code_follows_programs.py`, and the augmented market and the
   lower bound's family in `constructions.py`.
3. `model_counts.py` (`grounding-counts`) counts the markets and matchings that a bounded check ranges over.
"""
