"""The command line. Each command imports what it needs as it runs, so that `--help` is instant."""

import os
import sys
from typing import Any

import click

from queuecli import __version__
from queuecli.commands.check import check
from queuecli.commands.compare import compare
from queuecli.commands.examples import examples
from queuecli.commands.fit import fit
from queuecli.commands.output import complain
from queuecli.commands.schema import schema
from queuecli.commands.simulate import simulate
from queuecli.commands.solve import solve
from queuecli.commands.status import Status
from queuecli.commands.sweep import sweep
from queuecli.errors import SpecError
from queuemodels.errors import UnsolvableError

_KEYS_TAKEN_FOR_OPTIONS = ("servers", "capacity")
_EPILOG = """\b
Start from an example:
  queuecli examples web-server > queue.yaml
  queuecli solve queue.yaml

\b
Exit status:
  0  done                         2  bad spec or bad usage
  1  `check` or --verify failed   3  a valid spec that cannot be solved
"""


class _Commands(click.Group):
    """Turns each way of stopping early into a message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.NoSuchOption as error:
            key = error.option_name.removeprefix("--")
            takes_set = error.ctx and "settings" in (each.name for each in error.ctx.command.params)
            if key not in _KEYS_TAKEN_FOR_OPTIONS or not takes_set:
                raise
            mend = f"`{key}` is a key of the spec, and no option; write --set {key}=N"
            raise click.UsageError(mend, error.ctx) from None
        except SpecError as error:
            complain(str(error))
            ctx.exit(Status.BAD_INPUT)
        except UnsolvableError as error:
            complain(str(error))
            ctx.exit(Status.UNSOLVABLE)
        except MemoryError:
            complain("the model needs more memory than there is")
            ctx.exit(Status.UNSOLVABLE)
        except KeyboardInterrupt:
            ctx.exit(Status.INTERRUPTED)
        except BrokenPipeError:
            # Python flushes once more as it exits, and would report the same failure.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(Status.PIPE_CLOSED)


@click.group(
    "queuecli",
    cls=_Commands,
    commands=[solve, compare, check, sweep, simulate, fit, examples, schema],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_EPILOG,
)
@click.version_option(__version__, prog_name="queuecli", message="%(prog)s %(version)s")
def main() -> None:
    """Exact answers about one queue, from a YAML spec, with the error of every number."""
