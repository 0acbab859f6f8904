"""`python -m queuecli`."""

from queuecli.commands import main

main(prog_name="queuecli")
