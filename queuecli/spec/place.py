"""Where in a spec a part of the model is being built."""

from collections.abc import Sized
from dataclasses import dataclass, field
from typing import NoReturn

from queuecli.spec.data_file import DataFolder
from queuecli.spec.limits import MAX_TABLE_ENTRIES
from queuecli.spec.problems import KeyPath, Problem, dotted
from queuemodels.errors import LimitError


@dataclass
class Build:
    """What all the places of one spec share."""

    slotted: bool
    folder: DataFolder
    warnings: list[tuple[KeyPath, str]] = field(default_factory=list)
    table_entries: int = 0

    def reserve(self, entries: int) -> None:
        """Counts the values of a distribution that a few characters can make large."""
        self.table_entries += entries
        if self.table_entries > MAX_TABLE_ENTRIES:
            raise LimitError(
                "the `uniform` and `empirical` distributions together hold more than the limit "
                f"of {MAX_TABLE_ENTRIES:,} values"
            )


@dataclass(frozen=True)
class Place:
    """`place / "batch"` is the place of a key."""

    build: Build
    path: KeyPath = ()

    def __truediv__(self, key: str | int) -> "Place":
        return Place(self.build, (*self.path, key))

    @property
    def slotted(self) -> bool:
        return self.build.slotted

    def refuse(self, cause: str) -> NoReturn:
        raise Problem(cause, *self.path)

    def require_at_most(self, limit: int, entries: Sized | None) -> None:
        if entries is not None and len(entries) > limit:
            raise LimitError(
                f"`{dotted(self.path)}` has {len(entries):,} entries; the limit is {limit:,}"
            )

    def warn(self, text: str) -> None:
        self.build.warnings.append((self.path, text))
