name: Backlog after an outage
description: How long until this backlog clears? See `passage_time`, and the transient on the way.
time_unit: min

parameters:
  backlog: 40               # try --set backlog=100
  rate: 0.75                # at 1 or more it never clears for good, and only the transient is left

arrivals: {type: poisson, rate: rate}

service: {type: erlang, phases: 2, mean: 1}

analysis:
  # From `backlog` jobs until the first moment that none is left.
  passage: {from: backlog, to: 0}
  # The mean number of jobs, and the wait of a new one, as the backlog is worked off.
  transient:
    initial: backlog
    times: [0, 30, 60, 90, 120, 150, 180, 210, 240, 270, 300]

expect:
  - measure: passage_time.mean
    equals: 160
    within: 1.0e-6
    source: "closed form: 40 busy periods, each of mean 1 / (1 - 0.75)"
  - measure: passage_time.variance
    equals: 3200
    within: 1.0e-4
    source: "closed form: 40 busy periods, each of variance (0.5 + 0.75) / (1 - 0.75)^3"
  - {measure: transient.by_time.mean.4, equals: 11.96605096, within: 1.0e-6, source: tests/oracle}
