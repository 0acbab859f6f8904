"""Why the oracle may have no answer."""


class Unsupported(Exception):
    """The spec has no Markov chain that the oracle can build."""


class NoSteadyState(Exception):
    """The queue is unstable, or its long run depends on how it starts."""
