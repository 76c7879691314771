"""The ledger of claims, and what checks each. Start at `ledger`."""
