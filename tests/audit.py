"""Collects every number of a result that is off by more than the error stated for it."""

import numpy as np

import oracle
import queuecli
from oracle.comparison import TOLERANCE
from oracle.multiclass import pmf_moments
from queuecli.result.names import quantile_level
from queuecli.result.solution import solution_for

CDF_AT = [0, 0.01, 0.3, 1, 4, 25]


class Audit:
    """`slack` is the error of the values that the result is held to."""

    def __init__(self, spec, slack=oracle.ERROR, solver="multiserver"):
        self.spec = spec | {"analysis": {"cdf_at": CDF_AT} | spec.get("analysis", {})}
        self._solution = solution_for(queuecli.load(self.spec), solver)
        self._slack = slack
        self._faults = []

    def __getitem__(self, path):
        return self._solution.find(path).entry

    def hold(self, path, exact, tolerance=TOLERANCE):
        entry, exact = self[path], np.array(exact, dtype=float)
        value = entry.values if hasattr(entry, "values") else entry.value
        scale, miss = np.maximum(1, np.abs(exact)), np.abs(value - exact)
        if not np.all(miss <= entry.error + self._slack * scale):
            stated = np.max(entry.error)
            self._faults.append(f"{path}: off by {np.max(miss):.1e}, stated {stated:.1e}")
        # A large stated error would make the comparison toothless.
        if not np.all(entry.error <= scale * tolerance):
            self._faults.append(f"{path}: the stated error is {np.max(entry.error):.1e}")

    def moments(self, path, exact):
        self.hold(f"{path}.mean", exact[0])
        self.hold(f"{path}.moments", exact, 1e-6)
        self.hold(f"{path}.variance", exact[1] - exact[0] ** 2, 1e-6)

    def pmf(self, path, beyond, exact):
        length = len(self[path].values)
        self.hold(path, np.pad(exact, (0, length))[:length])
        self.hold(beyond, exact[length:].sum())

    def count(self, path, pmf):
        self.moments(path, pmf_moments(pmf))
        self.pmf(f"{path}.pmf", f"{path}.beyond", pmf)
        for name in self[f"{path}.quantiles"]:
            # Where the cdf meets the level exactly, rounding must not carry the oracle past it.
            exact = np.searchsorted(pmf.cumsum(), quantile_level(name) - self._slack)
            self.hold(f"{path}.quantiles.{name}", exact)

    def time(self, path, exact):
        self.moments(path, exact.moments)
        self.distribution(path, exact.cdf)

    def distribution(self, path, cdf):
        self.hold(f"{path}.cdf.values", [cdf(at) for at in self.spec["analysis"]["cdf_at"]])
        for name in self[f"{path}.quantiles"]:
            quantile, level = self[f"{path}.quantiles.{name}"], quantile_level(name)
            low, high = quantile.value - quantile.error, quantile.value + quantile.error
            below = cdf(low * (1 - 1e-15)) if low > 0 else 0
            is_true = below - self._slack <= level <= cdf(high) + self._slack
            if not (is_true and quantile.error <= 1e-6 * max(1, quantile.value)):
                self._faults.append(f"{path}.quantiles.{name}: {quantile}, with cdf {below}")

    def close(self):
        assert not self._faults, "\n".join([*self._faults, str(self.spec)])
