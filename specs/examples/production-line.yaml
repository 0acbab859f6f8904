name: Production line with a costly setup
description: How many orders should gather before a machine is set up for a run?
time_unit: h

parameters:
  lot: 8                    # try --set lot=1: a setup for every order that finds the line still

arrivals: {type: poisson, rate: 1.5}              # orders an hour

service: {type: erlang, phases: 4, mean: 0.5}

policy:
  start_at: lot             # the line stops when it runs out of orders, until this many wait
  setup: {type: deterministic, value: 2}

costs:
  holding: 4                # an order in the shop, for an hour
  setup: 600                # each run

expect:
  - measure: in_system.mean
    equals: 7.292613636
    within: 1.0e-8
    source: "closed form: Pollaczek-Khinchine, plus the mean count while the line is still"
  - {measure: busy_period.mean, equals: 22, within: 1.0e-7, source: "closed form: 11 orders at 2 h"}
  - measure: cost.total
    equals: 49.625
    within: 1.0e-7
    source: "closed form: 4 times the mean count, and 600 for each cycle of 88/3 h"
