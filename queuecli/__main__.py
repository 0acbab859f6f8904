"""The process: `queuecli`, and `python -m queuecli`."""

import gc
import sys

_INTERRUPTED = 130


def run() -> None:
    # Nearly all that a run allocates comes from imports and stays, so collecting often is waste.
    gc.set_threshold(200_000)
    try:
        from queuecli.commands import main
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    try:
        main(prog_name="queuecli")
    finally:
        gc.freeze()  # Spares the collections on the way out.


if __name__ == "__main__":
    run()
