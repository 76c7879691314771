"""Translates the kernel's proofs into Lean 4, so that a theorem need not trust a solver or the kernel.

Read in this order:

1. `model/Definitions.lean`: markets and matchings, written by hand. `model/Model/` proves the kernel's axioms and
   principles about them, and `model/Examples.lean` shows that the model is not empty.
2. `words.py`: how a formula is printed, and how the spec's definitions become Lean's. `uses.py`, `shapes.py` and
   `source.py` help it.
3. `lemmas.py` and `principles.py`: how each rule of the kernel becomes Lean. `steps/` does so for a solver's step.
4. `project.py` lays out the files, and `lake.py` has Lean check them.

Only `lake.py` is trusted. A fault in another file here gives a proof that Lean rejects, or a statement that a reader
can see is not the claim.
"""
