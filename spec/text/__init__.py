"""Users' text: reading it from files, quoting it in messages, and refusing it.

`errors.py` has the exceptions that the whole package raises, and `quoting.py` the pieces of their messages. `files.py`
reads text and JSON. `differences.py` words how two lists differ, and `json_view.py` lets a result be read by key.
"""
