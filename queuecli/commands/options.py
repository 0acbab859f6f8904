"""The options that several commands share."""

from pathlib import Path

import click

from queuecli.dispatch import BACKENDS
from queuecli.errors import SpecError
from queuecli.report.plots import FILE_FORMATS, HOW_TO_INSTALL, can_draw

FORMATS = ("table", "json", "csv", "html")
REPORTS = ("table", "html")
"""The formats that are for people, and show only the chief measures."""
STANDARD_STREAM = "-"


def _destination(ctx: click.Context, option: click.Parameter, name: str | None) -> Path | None:
    """A missing folder is reported before the work is done, not after."""
    if name is None or name == STANDARD_STREAM:
        return None
    path = Path(name)
    if not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder {str(path.parent)!r}")
    return path


def _picture_file(ctx: click.Context, option: click.Parameter, name: str | None) -> Path | None:
    if name is None:
        return None
    if Path(name).suffix[1:].lower() not in FILE_FORMATS:
        raise click.BadParameter(f"{name!r} must end in .png, .svg or .pdf")
    if not can_draw():
        raise SpecError(HOW_TO_INSTALL)
    return _destination(ctx, option, name)


def chosen_format(asked: str | None, output: Path | None) -> str:
    suffix = output.suffix.removeprefix(".").lower() if output else None
    return asked or (suffix if suffix in FORMATS else "table")


settings = click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="Change a parameter, or a dotted path into the spec such as service.mean. "
    "The value null removes a key. Repeatable.",
)
measures = click.option(
    "-m",
    "--measure",
    "measures",
    metavar="PATH",
    multiple=True,
    help="Compute only this measure (in_system.mean) or branch (in_system). Repeatable.",
)
solver = click.option(
    "--solver",
    metavar="NAME",
    help=f"Use this backend alone ({', '.join(BACKENDS)}), not those that suit the model.",
)
output_format = click.option(
    "-f",
    "--format",
    "output_format",
    metavar="FORMAT",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="table, json, csv or html. Default: table, or what the suffix of --output says.",
)
plot = click.option(
    "--plot",
    metavar="FILE",
    type=click.Path(dir_okay=False, readable=False, writable=True),
    callback=_picture_file,
    help="Draw the result too, in a .png, .svg or .pdf file.",
)
output = click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(dir_okay=False, readable=False, writable=True, allow_dash=True),
    callback=_destination,
    help="Write to this file, which is replaced only once the output is complete.",
)
