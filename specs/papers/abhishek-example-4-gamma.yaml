# Abhishek, Boon, Boxma and Núñez-Queija, Queueing Systems 86 (2017), 217-240, Section 6.
# The paper's X is at_departures and its A is arrivals_per_service. One customer arrives per unit
# time, so the mean of times[i][j] is the paper's alpha_ij / P_ij.
name: Abhishek et al., Example 4, gamma services
description: Example 2 at P11 = 0.1 with gamma services, where a shape of 1 is the exponential case.
parameters:
  shape: 5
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
    - - {type: gamma, shape: shape, mean: 1/2 / p11}
      - {type: gamma, shape: shape, mean: 1/2 / p12}
    - - {type: gamma, shape: shape, mean: 1/4 / p12}
      - {type: gamma, shape: shape, mean: 1/4 / p11}
expect:
  - {measure: at_departures.mean, equals: 16.918, within: 5.0e-4, set: {shape: 5},
     source: "Section 6.4"}
  - {measure: at_departures.mean, equals: 16.91831987, within: 1.0e-7, set: {shape: 5},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 19.696, within: 5.0e-4, set: {shape: 1},
     source: "Section 6.4"}
  - {measure: at_departures.mean, equals: 19.696126312, within: 1.0e-7, set: {shape: 1},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 23.168, within: 5.0e-4, set: {shape: 0.5},
     source: "Section 6.4"}
  - {measure: at_departures.mean, equals: 23.168292546, within: 1.0e-7, set: {shape: 0.5},
     source: "recomputed"}
