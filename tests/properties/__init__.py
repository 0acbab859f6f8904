"""What must hold of every result, tested on random specs. docs/accuracy.md lists the checks."""
