"""`queuecli examples`."""

from difflib import get_close_matches
from functools import partial
from pathlib import Path

import click

from queuecli.bundled import bundled_specs
from queuecli.commands import options
from queuecli.commands.output import emit, emit_report
from queuecli.errors import SpecError


@click.command()
@click.argument("name", required=False)
@options.output
def examples(name: str | None, output: Path | None) -> None:
    """List the bundled specs, or print the one called NAME."""
    specs = bundled_specs()
    if name is None:
        from queuecli.report.catalogue import catalogue

        emit_report(partial(catalogue, specs), output)
    else:
        emit(_named(name, specs).read_text(encoding="utf-8"), output)


def _named(name: str, specs: dict[str, Path]) -> Path:
    known = {path.stem: path for path in specs.values()} | specs
    if path := known.get(name.removesuffix(".yaml").removeprefix("examples/")):
        return path
    guesses = [each for each in specs if name in each] or get_close_matches(name, known)
    mend = f"did you mean `{guesses[0]}`?" if guesses else "`queuecli examples` lists them"
    raise SpecError(f"there is no example `{name}`; {mend}")
