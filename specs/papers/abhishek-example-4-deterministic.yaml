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
expect:
  - {measure: at_departures.mean, equals: 16.224, within: 5.0e-4, source: "Section 6.4"}
  - {measure: at_departures.mean, equals: 16.223842232, within: 1.0e-7, source: "recomputed"}
