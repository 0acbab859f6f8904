"""Where in a spec a part of the model is being built."""

from dataclasses import dataclass
from typing import NoReturn

from queuecli.spec.data_file import DataFolder
from queuecli.spec.problems import KeyPath, Problem


@dataclass(frozen=True)
class Place:
    """`place / "batch"` is the place of a key. All places of a spec share its warnings."""

    slotted: bool
    folder: DataFolder
    warnings: list[tuple[KeyPath, str]]
    path: KeyPath = ()

    def __truediv__(self, key: str | int) -> "Place":
        return Place(self.slotted, self.folder, self.warnings, (*self.path, key))

    def refuse(self, cause: str) -> NoReturn:
        raise Problem(cause, *self.path)

    def warn(self, text: str) -> None:
        self.warnings.append((self.path, text))
