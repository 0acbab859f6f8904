"""From a command's arguments to loaded specs."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from queuecli.bundled import bundled_specs
from queuecli.commands.options import STANDARD_STREAM
from queuecli.errors import SpecError

if TYPE_CHECKING:
    from queuecli.spec import Spec


class SpecReader:
    """Loads specs with the same `--set` options. Standard input may be named more than once."""

    def __init__(self, settings: Sequence[str]) -> None:
        from queuecli.spec import parse_override

        self._overrides = dict(map(parse_override, settings))

    def read(self, source: str) -> Spec:
        from queuecli.spec import load, load_text

        if source == STANDARD_STREAM:
            return load_text(self._standard_input, name="<stdin>", overrides=self._overrides)
        if source in bundled_specs() and not Path(source).exists():
            raise SpecError(
                "there is no such file. To make it from the example of that name:\n"
                f"  queuecli examples {source} > {Path(source).name}.yaml",
                origin=source,
            )
        return load(source, self._overrides)

    @cached_property
    def _standard_input(self) -> bytes | str:
        """At most one byte more than the limit, so that an endless stream ends too."""
        from queuecli.spec.limits import MAX_SPEC_BYTES

        if sys.stdin is None:
            raise SpecError("standard input is closed", origin="<stdin>")
        return getattr(sys.stdin, "buffer", sys.stdin).read(MAX_SPEC_BYTES + 1)
