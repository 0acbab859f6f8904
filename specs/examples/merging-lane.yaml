name: Merging lane
description: Cars wait for gaps in a main road, where one long wait tends to follow another.
time_unit: s

arrivals:
  type: poisson
  rate: 0.08                # platoons a second, released by a light upstream
  batch: {type: geometric, mean: 2}

# "Service" is the time at the head of the lane. Type 1: the main road is clear. Type 2: it is dense.
service:
  type: semi_markov
  transitions:              # from this car's type (row) to the next car's (column)
    - [0.9, 0.1]
    - [0.3, 0.7]
  times:
    - {type: erlang, phases: 4, mean: 2.5}
    - {type: exponential, mean: 9}

expect:
  - {measure: load, equals: 0.66, within: 1.0e-9, source: "closed form: 0.16 cars/s at 4.125 s"}
  - {measure: in_system.mean, equals: 5.08608698, within: 1.0e-7, source: the full Markov chain}
  - {measure: waiting_time.mean, equals: 27.66304363, within: 1.0e-7, source: the full Markov chain}
