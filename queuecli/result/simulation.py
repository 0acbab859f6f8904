"""A spec's measures by simulation, in the shape of a solved one's."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from queuecli.errors import SpecError
from queuecli.result.lookup import AbsentMeasureError
from queuecli.result.names import names_under
from queuecli.result.solution import Run, Solution, explained, with_quantiles
from queuecli.spec import Spec
from queuecli.spec.limits import MAX_WHOLE
from queuemodels.results import Branch

SOLVER = "simulation"
DEFAULT_SEED = 0


def run_of(customers: float | None = None, seed: int | None = None) -> Run:
    """Fills in the defaults. `1e6` is a whole number too."""
    from queuemodels.simulation import DEFAULT_CUSTOMERS

    return Run(
        _whole("customers", DEFAULT_CUSTOMERS if customers is None else customers, 1, MAX_WHOLE),
        _whole("seed", DEFAULT_SEED if seed is None else seed, 0, 2**128),
    )


def simulation_for(spec: Spec, run: Run, measures: Iterable[str] = ()) -> Solution:
    """Runs the simulator. A quantile among `measures` need not be in the spec's `analysis`."""
    measures = tuple(measures)
    _require_known(spec, measures)
    return _simulated(spec, run, measures)


def _require_known(spec: Spec, measures: Iterable[str]) -> None:
    """The shortest run shows a misspelt path, which should not cost the user a long one."""
    # What these two hold depends on the run.
    fixed = (each for each in measures if not each.startswith(("diagnostics.", "errors.")))
    if doubtful := [each for each in fixed if names_under(tuple(each.split("."))) is None]:
        trial = _simulated(spec, Run(1, DEFAULT_SEED), doubtful)
        for measure in doubtful:
            with suppress(AbsentMeasureError):
                trial.find(measure)


def _simulated(spec: Spec, run: Run, measures: Iterable[str]) -> Solution:
    from queuemodels.simulation import simulate

    analysis = with_quantiles(spec.analysis, measures)
    with explained(spec):
        simulated = simulate(spec.queue, analysis, customers=run.customers, seed=run.seed)
    return replace(Solution.of(spec, SOLVER, _with_notes(simulated)), run=run)


def _with_notes(measures: Branch) -> Branch:
    """Every result has `diagnostics.notes`, which is where its warnings are repeated."""
    diagnostics = Branch({"notes": []} | _entries(measures["diagnostics"]))
    return Branch(_entries(measures) | {"diagnostics": diagnostics})


def _entries(branch: Branch) -> dict[str, Any]:
    return {name: partial(branch.__getitem__, name) for name in branch}


def _whole(name: str, value: float, least: int, most: int) -> int:
    if not (least <= value <= most and value == int(value)):
        raise SpecError(
            f"`{name}` must be a whole number from {least} to {most:.0e}, not {value!r}"
        )
    return int(value)
