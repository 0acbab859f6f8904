name: Worker pool
description: How many workers ride out the bursts?
time_unit: s

parameters:
  workers: 6                # try: sweep --vary workers=4:10 --measure waiting_time.quantiles.p99

arrivals:
  type: mmpp
  generator:                # calm for 20 s on average, then a burst of 5 s
    - [-0.05, 0.05]
    - [0.2, -0.2]
  rates: [4, 14]            # jobs a second; a burst needs 7 workers, and the mean load only 3

service: {type: erlang, phases: 2, mean: 0.5}

servers: workers

expect:
  - {measure: utilization, equals: 0.5, within: 1.0e-9, source: "closed form: 6 * 0.5 / 6"}
  - {measure: wait_probability, equals: 0.4448475824, within: 1.0e-9, source: the full Markov chain}
  - {measure: waiting_time.mean, equals: 0.5544599426, within: 1.0e-8, source: the full Markov chain}
  - measure: waiting_time.quantiles.p99
    equals: 4.73540375
    within: 1.0e-6
    source: the full Markov chain
