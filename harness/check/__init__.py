"""`matchproof check`: looks for markets on which a target breaks a spec, and explains what it finds.

Read the files in this order:

- options.py: what was asked for.
- check.py: the whole command, from the search to the result. It has `--replay` too.
- runner.py: calls the target under a time limit. hangs.py tells a hang from slowness.
- searching.py: one search for each spec, here or on workers. crosshair_process.py isolates CrossHair.
- measuring.py: takes the place of a search for `linear-memory`.
- diagnosis.py: shrinks a failure, and confirms it in a fresh process.
- infer_assumptions.py: goes on after the first failure, to find assumptions under which the target passes.
- findings.py: groups the failures into distinct faults. identify_mechanism.py names what a wrong target computes.
- describe.py: the command `describe`, which is a `check` against each spec that fits a description.
"""
