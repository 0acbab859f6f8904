"""The simulator's customers a second against Ciw's, on M/M/1.

queuecli gives every measure, with its interval; Ciw gives only the mean sojourn time.
"""

import sys
from functools import partial

import numpy as np
from harness import measure, show, verdict
from scipy.special import stdtrit

import queuecli

RATE = 0.8
SPEC = {
    "arrivals": {"type": "poisson", "rate": RATE},
    "service": {"type": "exponential", "mean": 1},
}
SOJOURN = 1 / (1 - RATE)
OUR_CUSTOMERS = 2_000_000
# Ciw keeps a record of each customer, and only slows down in a longer run.
CIW_CUSTOMERS = 100_000
BATCHES = 20
LEAST_RATIO = 10
REPEATS = 3
SEED = 1


def our_sojourn(customers: int) -> tuple[float, float]:
    time = queuecli.simulate(SPEC, customers=customers, seed=SEED).to_dict()["sojourn_time"]
    return time["mean"], time["error"]["mean"]


def ciw_sojourn(customers: int) -> tuple[float, float]:
    """The mean, and its 99% half-width from batch means. The first batch is the warm-up."""
    # Imported here, to keep Ciw out of the memory of the process that runs queuecli.
    import ciw

    ciw.seed(SEED)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(RATE)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[1],
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(customers)
    times = np.array([each.exit_date - each.arrival_date for each in run.get_all_records()])
    means = np.array([batch.mean() for batch in np.array_split(times, BATCHES + 1)[1:]])
    return means.mean(), stdtrit(BATCHES - 1, 0.995) * means.std(ddof=1) / BATCHES**0.5


def main() -> int:
    speeds, answers = [], []
    for name, job, customers in (
        ("queuecli", our_sojourn, OUR_CUSTOMERS),
        ("Ciw", ciw_sojourn, CIW_CUSTOMERS),
    ):
        run = measure(partial(job, customers), REPEATS)
        speeds.append(customers / run.seconds)
        answers.append(run.value)
        remark = "{:,.0f} a second, mean sojourn {:.3f} +- {:.3f}".format(speeds[-1], *run.value)
        show(f"{name}, {customers:,}", run, remark)

    ratio = speeds[0] / speeds[1]
    return verdict(
        {
            f"{ratio:.1f} times Ciw's speed, against {LEAST_RATIO}": ratio >= LEAST_RATIO,
            f"both intervals hold the exact mean of {SOJOURN:g}": all(
                abs(mean - SOJOURN) <= half_width for mean, half_width in answers
            ),
        }
    )


if __name__ == "__main__":
    sys.exit(main())
