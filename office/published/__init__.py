"""Reads the result that an office published, for `audit` and `explain --matching`.

Read `assignments.py` first, for the type and its JSON form, and then `result_file.py`, for tables.
"""
