"""Reads tables as people save them, for both `importer/` and `published/`.

Where two readings of a table fit, the code raises a `Doubt`, which carries the options that would settle it. In this
folder `at` is the index of a row or a column, and a `place` is a location for a message, such as "line 4". Read:

    grid.py            rows of text, from a CSV file
    workbooks.py       the same, from an .xlsx file
    files.py           opening a file, and choosing its sheet
    values.py          what a cell means: a number, a flag or a date
    header_words.py    what a header means
    table.py           the one type of table, whose columns are found by their headers
    layouts.py         every way in which any other table could hold lists, and which is meant
"""
