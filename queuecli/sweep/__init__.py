"""One spec solved for many combinations of values: grid, plan, rows, outcome."""
