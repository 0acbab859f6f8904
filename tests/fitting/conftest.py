from dataclasses import dataclass

import numpy as np
import pytest
import yaml

from terminal import invoke


@dataclass(frozen=True)
class Outcome:
    text: str
    summary: str
    """Standard error, on one line."""

    @property
    def spec(self):
        return yaml.safe_load(self.text)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def fit():
    def fit(what, data, *options, status=0):
        """The data are text, or numbers to write one to a line."""
        text = data if isinstance(data, str | bytes) else "\n".join(map(repr, data.tolist()))
        result = invoke("fit", what, "-", *options, status=status, stdin=text)
        return Outcome(result.stdout, " ".join(result.stderr.split()))

    return fit
