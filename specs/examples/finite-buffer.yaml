name: Finite buffer
description: How much bursty traffic does a router port with a small buffer drop?
time_unit: ms

parameters:
  places: 20                # try --set places=60

arrivals:
  type: mmpp
  generator:                # calm for 50 ms on average, then a burst of 10 ms
    - [-0.02, 0.02]
    - [0.1, -0.1]
  rates: [0.5, 2]           # packets a millisecond; a burst overloads the port

service: {type: erlang, phases: 3, mean: 1}

capacity: places            # counts the packet being sent

expect:
  - {measure: load, equals: 0.75, within: 1.0e-9, source: "closed form: the mean rate is 0.75"}
  - {measure: loss_probability, equals: 0.06385815818, within: 1.0e-9, source: the full Markov chain}
  - {measure: in_system.mean, equals: 4.643897883, within: 1.0e-7, source: the full Markov chain}
  - {measure: sojourn_time.mean, equals: 6.614236826, within: 1.0e-7, source: the full Markov chain}
