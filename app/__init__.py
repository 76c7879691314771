"""The commands, the Python API and the reports. It decides nothing."""
