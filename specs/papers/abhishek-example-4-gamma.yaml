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
analysis:
  # Figure 4: the mean number left by each departure, from an empty system.
  transient: {initial: 0, departures: 200, initial_type: [0.5, 0.5]}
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
  - {measure: transient.by_departure.mean.1, equals: 3.75, within: 1.0e-7,
     set: {shape: 5}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.10, equals: 7.1342607221, within: 1.0e-7,
     set: {shape: 5}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.50, equals: 11.76749507, within: 1.0e-7,
     set: {shape: 5}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.200, equals: 15.604113432, within: 1.0e-7,
     set: {shape: 5}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.1, equals: 3.75, within: 1.0e-7,
     set: {shape: 1}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.10, equals: 7.3310019319, within: 1.0e-7,
     set: {shape: 1}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.50, equals: 12.65649521, within: 1.0e-7,
     set: {shape: 1}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.200, equals: 17.567073978, within: 1.0e-7,
     set: {shape: 1}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.1, equals: 3.75, within: 1.0e-7,
     set: {shape: 0.5}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.10, equals: 7.5148198538, within: 1.0e-7,
     set: {shape: 0.5}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.50, equals: 13.572015589, within: 1.0e-7,
     set: {shape: 0.5}, source: "recomputed; Figure 4 prints no numbers"}
  - {measure: transient.by_departure.mean.200, equals: 19.778899108, within: 1.0e-7,
     set: {shape: 0.5}, source: "recomputed; Figure 4 prints no numbers"}
