"""Users' text: reading it from files, quoting it in messages, and refusing it."""
