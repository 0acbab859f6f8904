"""How a fit compares with its data, in tables and warnings."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from queuecli.report.screen import Screen, spaced
from queuecli.spec.problems import counted
from queuemodels.arrays import Array
from queuemodels.fitting.arrivals import ArrivalFit
from queuemodels.fitting.calibration import LOADS, log_misses
from queuemodels.fitting.erlang_mixture import ErlangMixture
from queuemodels.fitting.service import Candidate, Ranked
from queuemodels.fitting.trace import Trace

_LAGS = (1, 10, 100)
_WINDOWS = (10, 100, 1000)
_FEWEST_WINDOWS = 10
_WORST_MISS = 1.5
_FEW_TIMES = 30
_SHORT_LOG = 500


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e9 else f"{value:.3g}"


def arrivals_summary(
    trace: Trace, fit: ArrivalFit, screen: Screen, *, in_seconds: bool, is_chosen: bool
) -> list[Text]:
    phases = fit.process.phases
    kind = f"a Markovian arrival process of {phases} phases" if phases > 1 else "Poisson"
    tied = f" in {len(trace.pauses) + 1:,} batches" if not trace.gaps.all() else ""
    notes = _arrival_notes(fit, in_seconds=in_seconds, is_chosen=is_chosen)
    return spaced(
        [
            [screen.line(f"{counted(trace.customers, 'arrival')}{tied}: {kind}", "bold")],
            screen.table(list(_statistics(trace, fit))),
            screen.table(list(_waits(trace, fit))),
            screen.paragraph("note", "\n".join(notes), 6),
        ]
    )


def _statistics(trace: Trace, fit: ArrivalFit) -> Iterator[list[str]]:
    process = fit.process
    yield ["", "data", "fit"]
    yield ["rate", *[f"{trace.rate:.6g}"] * 2]
    if trace.sizes.max() > 1:
        fitted = float(process.shares @ process.size_shares @ process.sizes)
        yield ["mean batch size", _figure(trace.sizes.mean()), _figure(fitted)]
    yield ["squared cv of gaps", _figure(round(trace.variability, 9)), _figure(process.variability)]
    for lag in _LAGS:
        if lag == 1 or len(trace.pauses) >= _FEWEST_WINDOWS * lag:
            pair = trace.autocorrelation(lag), process.autocorrelation(lag)
            yield [f"autocorrelation of gaps, lag {lag}", *(f"{each:z.3f}" for each in pair)]
    for window in _WINDOWS:
        if len(trace.gaps) >= _FEWEST_WINDOWS * window:
            pair = trace.dispersion(window), process.dispersion(window)
            yield [f"dispersion of counts, {window:,} mean gaps", *map(_figure, pair)]


def _waits(trace: Trace, fit: ArrivalFit) -> Iterator[list[str]]:
    yield ["mean wait, constant service", "replayed", "fit", "if Poisson"]
    poisson = LOADS / (2 * (1 - LOADS))
    for load, *waits in zip(LOADS, fit.replayed, fit.predicted, poisson, strict=True):
        yield [f"load {load:g}", *(_figure(round(wait, 9) * load / trace.rate) for wait in waits)]


def _arrival_notes(fit: ArrivalFit, *, in_seconds: bool, is_chosen: bool) -> Iterator[str]:
    if fit.process.phases == 1 and is_chosen:
        plain = "Plain Poisson" if fit.process.sizes.max() == 1 else "Poisson with batches"
        yield f"{plain} will do: more phases explain this log no better."
    if fit.is_calibrated:
        yield "The fit is tuned to these waits, so they are no independent test of it."
    unit = "seconds" if in_seconds else "the file's own unit"
    yield f"Times are in {unit}; give the service time in the same."


def arrivals_warnings(trace: Trace, fit: ArrivalFit) -> Iterator[str]:
    if trace.is_coarse:
        yield (
            f"the times seem rounded to {trace.tick:.6g}, and their ties were taken as batches, "
            "which lengthens the waits; if the arrivals came singly, add --spread-ties"
        )
    if len(trace.pauses) < _SHORT_LOG:
        yield f"a log of {counted(len(trace.pauses), 'gap')} is short, so the fit is rough"
    misses = log_misses(fit.predicted, fit.replayed)
    for verb, sign in (("overstates", 1), ("understates", -1)):
        if (missed := LOADS[sign * misses > np.log(_WORST_MISS)]).size:
            yield (
                f"the fit {verb} the replayed wait by more than a factor of {_WORST_MISS} "
                f"at load {', '.join(f'{load:g}' for load in missed)}"
            )


def _label(candidate: Candidate) -> str:
    if isinstance(candidate.shape, ErlangMixture):
        return f"{candidate.family}, {candidate.shape.orders.sum()} phases"
    if candidate.family == "erlang":
        return f"erlang, {candidate.shape:g} phases"
    return candidate.family


def _variability(times: Array) -> float:
    return round(float((times / times.mean()).var()), 12)


def service_summary(times: Array, ranking: list[Ranked], screen: Screen) -> list[Text]:
    best, variability = ranking[0], _variability(times)
    rows = [["", "BIC over best", "squared cv", "wait over data's"]]
    rows.append(["data", "", _figure(variability), "1"])
    for each in ranking:
        fitted = each.candidate.variability
        label = _label(each.candidate) + ("" if each.keeps_variability else " *")
        wait = (1 + fitted) / (1 + variability)
        rows.append([label, f"{each.bic - best.bic:,.1f}", _figure(fitted), f"{wait:.2f}"])
    heading = f"{counted(len(times), 'service time')} with mean {times.mean():.6g}"
    return spaced(
        [
            [screen.line(f"{heading}: {_label(best.candidate)}", "bold")],
            screen.table(rows),
            screen.paragraph("note", "\n".join(_service_notes(times, ranking)), 6),
        ]
    )


def _service_notes(times: Array, ranking: list[Ranked]) -> Iterator[str]:
    yield (
        "The lowest BIC wins, and every fit keeps the mean. The wait is the mean for one server "
        "and Poisson arrivals, which goes by 1 + the squared cv."
    )
    if not all(each.keeps_variability for each in ranking):
        yield "* Ranked last, as it misses the data's variability."
    if zeros := int((times == 0).sum()):
        yield f"The {counted(zeros, 'time')} of 0 counted as too short to be measured."
    if not ranking[0].keeps_shape:
        yield (
            "The data's shape differs from the fit's by more than chance. With one server, "
            "`type: empirical` uses the data as they are."
        )


def service_warnings(times: Array, ranking: list[Ranked]) -> Iterator[str]:
    if len(times) < _FEW_TIMES:
        yield f"{len(times)} service times are too few to tell the families apart"
    best = ranking[0]
    if not best.keeps_variability:
        yield (
            f"the fit's squared cv is {_figure(best.candidate.variability)} and the data's "
            f"{_figure(_variability(times))}, so its waits will be off; try more --phases"
        )
    likeliest = min(ranking, key=lambda each: each.bic)
    if likeliest.keeps_shape and likeliest.candidate.variability > 2 * _variability(times) + 1:
        yield (
            f"the tail fits a {likeliest.candidate.family} that is far more variable than this "
            "sample, so a longer log may show much longer waits"
        )
