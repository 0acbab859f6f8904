"""The backends, one folder each. None imports another.

Each offers two functions of a `Queue` and an `Analysis`: `obstacle`, which names the feature that
it does not cover or returns None, and `solve`, which returns a `Branch` of measures.
"""
