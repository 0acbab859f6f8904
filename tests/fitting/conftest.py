from dataclasses import dataclass

import numpy as np
import pytest
import yaml
from click.testing import CliRunner

from queuecli.commands import main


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
        arguments = ["fit", what, "-", *options]
        result = CliRunner().invoke(main, arguments, input=text, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return Outcome(result.stdout, " ".join(result.stderr.split()))

    return fit
