# Abhishek, Boon, Boxma and Núñez-Queija, Queueing Systems 86 (2017), 217-240, Section 6.
# The paper's X is at_departures and its A is arrivals_per_service. One customer arrives per unit
# time, so the mean of times[i][j] is the paper's alpha_ij / P_ij.
name: Abhishek et al., Example 3
description: Between P11 = 0.65 and 0.788, more variable arrivals per service shorten the queue.
parameters:
  p11: 0.65
  p12: 1 - p11
  p21: 7/9 * p12
  p22: 1 - p21
arrivals:
  type: poisson
  rate: 1/4
  batch: {type: geometric, mean: 4}
service:
  type: semi_markov
  transitions: [[p11, p12], [p21, p22]]
  times:
    - - {type: exponential, mean: 3/20 / p11}
      - {type: exponential, mean: 3/20 / p12}
    - - {type: exponential, mean: 3/20 / p21}
      - {type: exponential, mean: 19/20 / p22}
expect:
  - {measure: at_departures.mean, equals: 20.377, within: 5.0e-4, set: {p11: 0.1},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 8.327, within: 5.0e-4, set: {p11: 0.1},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 17.931, within: 5.0e-4, set: {p11: 0.3},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 7.056, within: 5.0e-4, set: {p11: 0.3},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 16.969, within: 5.0e-4, set: {p11: 0.5},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 6.493, within: 5.0e-4, set: {p11: 0.5},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 16.747, within: 5.0e-4, set: {p11: 0.65},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 6.263, within: 5.0e-4, set: {p11: 0.64961990468},
     source: "Table 2, whose row 0.650 belongs to this exact minimiser of the mean"}
  - {measure: at_departures.mean, equals: 16.780, within: 5.0e-4, set: {p11: 0.7},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 6.214, within: 5.0e-4, set: {p11: 0.7},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 17.060, within: 5.0e-4, set: {p11: 0.788},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 6.175, within: 5.0e-4, set: {p11: 0.788},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 18.587, within: 5.0e-4, set: {p11: 0.9},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 6.333, within: 5.0e-4, set: {p11: 0.9},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 20.377376403, within: 1.0e-7, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 8.3267857143, within: 1.0e-8, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 17.931118197, within: 1.0e-7, set: {p11: 0.3},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 7.056477103, within: 1.0e-8, set: {p11: 0.3},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 16.969344511, within: 1.0e-7, set: {p11: 0.5},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 6.4927597403, within: 1.0e-8, set: {p11: 0.5},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 16.747446358, within: 1.0e-7, set: {p11: 0.65},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 6.2621090333, within: 1.0e-8, set: {p11: 0.65},
     source: "recomputed; Table 2 prints 6.263"}
  - {measure: arrivals_per_service.variance, equals: 6.2625317905, within: 1.0e-8, set: {p11: 0.64961990468},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 16.780001025, within: 1.0e-7, set: {p11: 0.7},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 6.214052795, within: 1.0e-8, set: {p11: 0.7},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 17.059622685, within: 1.0e-7, set: {p11: 0.788},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 6.1746435026, within: 1.0e-8, set: {p11: 0.788},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 18.587169876, within: 1.0e-7, set: {p11: 0.9},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 6.3326376936, within: 1.0e-8, set: {p11: 0.9},
     source: "recomputed"}
