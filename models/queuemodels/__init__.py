"""The mathematics of queuecli. Internal: it imports NumPy and SciPy only, and prints nothing."""
