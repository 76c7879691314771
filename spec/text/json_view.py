"""Lets a result be read by attribute, or by key as in its JSON form: `finding.kind` or `finding["kind"]`.

A subclass supplies `to_json`.
"""

from collections.abc import Iterator, Mapping
from typing import Any


class JsonView(Mapping[str, Any]):
    def to_json(self) -> dict[str, Any]: ...

    def __getitem__(self, key: str) -> Any:
        return self.to_json()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_json())

    def __bool__(self) -> bool:
        return True  # Otherwise Python would build the JSON just to see whether it is empty.

    def __len__(self) -> int:
        return len(self.to_json())
