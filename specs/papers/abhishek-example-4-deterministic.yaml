# Abhishek, Boon, Boxma and Núñez-Queija, Queueing Systems 86 (2017), 217-240, Section 6.
# The paper's X is at_departures and its A is arrivals_per_service. One customer arrives per unit
# time, so the mean of times[i][j] is the paper's alpha_ij / P_ij.
name: Abhishek et al., Example 4, deterministic services
description: Example 2 at P11 = 0.1 with constant services.
parameters:
  p11: 0.1
  p12: 1 - p11
arrivals:
  type: poisson
  rate: 1/4
  batch: {type: geometric, mean: 4}
service:
  type: semi_markov
  transitions: [[p11, p12], [p12, p11]]
  times:
    - - {type: deterministic, value: 1/2 / p11}
      - {type: deterministic, value: 1/2 / p12}
    - - {type: deterministic, value: 1/4 / p12}
      - {type: deterministic, value: 1/4 / p11}
analysis:
  # Figure 4: the mean number left by each departure, from an empty system.
  transient: {initial: 0, departures: 200, initial_type: [0.5, 0.5]}
expect:
  - {measure: at_departures.mean, equals: 16.224, within: 5.0e-4, source: "Section 6.4"}
  - {measure: at_departures.mean, equals: 16.223842232, within: 1.0e-7, source: "recomputed"}
  - {measure: transient.by_departure.mean.1, equals: 3.75, within: 1.0e-7,
     source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.10, equals: 7.0737074505, within: 1.0e-7,
     source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.50, equals: 11.515802005, within: 1.0e-7,
     source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.200, equals: 15.082786537, within: 1.0e-7,
     source: "recomputed; Figure 4 prints no numbers"}
