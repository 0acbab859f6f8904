"""The ways in which a valid model can go without an answer."""


class UnsolvableError(Exception):
    """A valid model that cannot be solved. The message gives the reason."""


class UnstableError(UnsolvableError):
    """The queue grows without bound."""

    def __init__(self, load: float) -> None:
        super().__init__(f"the queue is unstable: its load is {load:.6g}, and must be below 1")
        self.load = load


class NotUniqueError(UnsolvableError):
    """The long run depends on where the queue starts."""


class LimitError(UnsolvableError):
    """The work or the memory needed is past a stated limit."""


class UnavailableError(Exception):
    """One measure cannot be given. It is left out of the result, and the message becomes a note."""
