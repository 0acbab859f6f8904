"""The error that a bad spec raises."""


class SpecError(ValueError):
    """A spec that is not valid. Its text gives the file, line and key, the cause and the mend."""

    def __init__(
        self, cause: str, *, origin: str | None = None, line: int | None = None, key: str = ""
    ) -> None:
        super().__init__(located(cause, origin, line, key))
        self.cause = cause
        self.origin = origin
        self.line = line
        self.key = key


def located(text: str, origin: str | None, line: int | None, key: str) -> str:
    """`file:line: key.path: text`, leaving out what is not known."""
    place = f"{origin}:{line}" if origin and line else origin
    return ": ".join(part for part in (place, key, text) if part)
