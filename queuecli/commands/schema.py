"""`queuecli schema`."""

import json
from pathlib import Path

import click

from queuecli.commands import options
from queuecli.commands.output import emit


@click.command()
@options.output
def schema(output: Path | None) -> None:
    """Print the JSON Schema of a spec, for an editor to use."""
    from queuecli.spec import json_schema

    emit(json.dumps(json_schema(), indent=2) + "\n", output)
