"""An office's one table of applications, read by its columns."""
