"""Reads the result that an office published, for `audit` and `explain --matching`.

Read `assignments.py` first, for the type and its JSON form, then `result_file.py`, and then `result_table.py`.
"""
