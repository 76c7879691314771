"""A record that Python reads by attribute, or by key as in its JSON form."""

from collections.abc import Iterator, Mapping
from typing import Any


class Record(Mapping[str, Any]):
    def to_json(self) -> dict[str, Any]: ...

    def __getitem__(self, key: str) -> Any:
        return self.to_json()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_json())

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self.to_json())
