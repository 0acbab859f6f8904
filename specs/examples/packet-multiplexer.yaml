name: Packet multiplexer under overload control
description: A slotted voice link that drops low-order bits to send faster as its buffer fills.
time: discrete
time_unit: slot

arrivals:
  type: mmbp
  transitions:              # between silence and a talk spurt
    - [0.98, 0.02]
    - [0.04, 0.96]
  probabilities: [0.1, 0.45]                      # of a packet in a slot

service:
  type: by_queue_length     # chosen by the packets present as a transmission starts
  steps:
    - {up_to: 5, time: {type: deterministic, value: 4}}     # full quality
    - {up_to: 10, time: {type: deterministic, value: 3}}
  otherwise: {type: deterministic, value: 2}                # half the bits

expect:
  - {measure: throughput, equals: 0.2166666667, within: 1.0e-9, source: "closed form: 13/60"}
  - {measure: in_system.mean, equals: 3.530249542, within: 1.0e-7, source: the full Markov chain}
  - {measure: utilization, equals: 0.7573442012, within: 1.0e-9, source: the full Markov chain}
  - {measure: sojourn_time.mean, equals: 16.29345943, within: 1.0e-7, source: the full Markov chain}
