"""What users touch: the commands, the Python API and the reports.

This layer decides nothing. It reads options, calls the layers below, and shows what they return. Read it in this order:

- `api/` has the public Python functions.
- `cli/` has the commands.
- `steps/` puts the run of a description into sentences, for `--steps`.
- `reports/` turns results into text, HTML, LaTeX, JUnit and spreadsheets.
- `output.py` writes files safely, and `interrupts.py` makes Ctrl-C work everywhere.
"""
