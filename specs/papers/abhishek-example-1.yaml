# Abhishek, Boon, Boxma and Núñez-Queija, Queueing Systems 86 (2017), 217-240, Section 6.
# The paper's X is at_departures and its A is arrivals_per_service. One customer arrives per unit
# time, so the mean of times[i][j] is the paper's alpha_ij / P_ij.
name: Abhishek et al., Example 1
description: Two types with equal mean work, which leave the mean count as it is without correlation.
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
    - - {type: exponential, mean: 3/8 / p11}
      - {type: erlang, phases: 4, mean: 3/8 / p12}
    - - {type: exponential, mean: 3/8 / p12}
      - {type: erlang, phases: 4, mean: 3/8 / p11}
expect:
  - {measure: at_departures.mean, equals: 17.8281, within: 5.0e-5, set: {p11: 0.1},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 374.4642, within: 5.0e-5, set: {p11: 0.1},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 14.9263, within: 5.0e-5, set: {p11: 0.3},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 237.6202, within: 5.0e-5, set: {p11: 0.3},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 14.5781, within: 5.0e-5, set: {p11: 0.5},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 223.8303, within: 5.0e-5, set: {p11: 0.5},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 14.9263, within: 5.0e-5, set: {p11: 0.7},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 237.6184, within: 5.0e-5, set: {p11: 0.7},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 17.8281, within: 5.0e-5, set: {p11: 0.9},
     source: "Table 1"}
  - {measure: at_departures.variance, equals: 374.4185, within: 5.0e-5, set: {p11: 0.9},
     source: "Table 1"}
  - {measure: at_departures.mean, equals: 17.828125, within: 1.0e-7, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 374.46420123, within: 1.0e-6, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 14.926339286, within: 1.0e-7, set: {p11: 0.3},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 237.6201618, within: 1.0e-6, set: {p11: 0.3},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 14.578125, within: 1.0e-7, set: {p11: 0.5},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 223.83032227, within: 1.0e-6, set: {p11: 0.5},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 14.926339286, within: 1.0e-7, set: {p11: 0.7},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 237.61838776, within: 1.0e-6, set: {p11: 0.7},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 17.828125, within: 1.0e-7, set: {p11: 0.9},
     source: "recomputed"}
  - {measure: at_departures.variance, equals: 374.41851453, within: 1.0e-6, set: {p11: 0.9},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 7.2265625, within: 1.0e-8, set: {p11: 0.1},
     source: "the formula for Var(A) in Section 6.1"}
  - {measure: arrivals_per_service.variance, equals: 5.7756696429, within: 1.0e-8, set: {p11: 0.3},
     source: "the formula for Var(A) in Section 6.1"}
  - {measure: arrivals_per_service.variance, equals: 5.6015625, within: 1.0e-8, set: {p11: 0.5},
     source: "the formula for Var(A) in Section 6.1"}
  - {measure: arrivals_per_service.variance, equals: 5.7756696429, within: 1.0e-8, set: {p11: 0.7},
     source: "the formula for Var(A) in Section 6.1"}
  - {measure: arrivals_per_service.variance, equals: 7.2265625, within: 1.0e-8, set: {p11: 0.9},
     source: "the formula for Var(A) in Section 6.1"}
