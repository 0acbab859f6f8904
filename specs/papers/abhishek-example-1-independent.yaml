# Abhishek, Boon, Boxma and Núñez-Queija, Queueing Systems 86 (2017), 217-240, Section 6.
# The paper's X is at_departures and its A is arrivals_per_service. One customer arrives per unit
# time, so the mean of times[i][j] is the paper's alpha_ij / P_ij.
name: Abhishek et al., Example 1 with independent services
description: The same service times drawn independently, which Table 1 sets beside Example 1.
parameters:
  p11: 0.1
  p12: 1 - p11
arrivals:
  type: poisson
  rate: 1/4
  batch: {type: geometric, mean: 4}
service:
  type: mixture
  weights: [p11/2, p12/2, p12/2, p11/2]
  components:
    - {type: exponential, mean: 3/8 / p11}
    - {type: erlang, phases: 4, mean: 3/8 / p12}
    - {type: exponential, mean: 3/8 / p12}
    - {type: erlang, phases: 4, mean: 3/8 / p11}
expect:
  - {measure: at_departures.mean, equals: 17.8281, within: 5.0e-5, set: {p11: 0.1},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 374.4631, within: 5.0e-5, set: {p11: 0.1},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 14.9263, within: 5.0e-5, set: {p11: 0.3},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 237.6198, within: 5.0e-5, set: {p11: 0.3},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 14.5781, within: 5.0e-5, set: {p11: 0.5},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 223.8303, within: 5.0e-5, set: {p11: 0.5},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 14.9263, within: 5.0e-5, set: {p11: 0.7},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 237.6198, within: 5.0e-5, set: {p11: 0.7},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 17.8281, within: 5.0e-5, set: {p11: 0.9},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 374.4631, within: 5.0e-5, set: {p11: 0.9},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 17.828125, within: 1.0e-7, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 374.46313477, within: 1.0e-6, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 14.926339286, within: 1.0e-7, set: {p11: 0.3},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 237.61982322, within: 1.0e-6, set: {p11: 0.3},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 14.578125, within: 1.0e-7, set: {p11: 0.5},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 223.83032227, within: 1.0e-6, set: {p11: 0.5},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 14.926339286, within: 1.0e-7, set: {p11: 0.7},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 237.61982322, within: 1.0e-6, set: {p11: 0.7},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 17.828125, within: 1.0e-7, set: {p11: 0.9},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 374.46313477, within: 1.0e-6, set: {p11: 0.9},
     source: "recomputed"}
