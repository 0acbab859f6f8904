"""`queuecli fit` on the side of the tool: reading a log, and writing the fit and its summary."""
