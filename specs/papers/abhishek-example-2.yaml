# Abhishek, Boon, Boxma and Núñez-Queija, Queueing Systems 86 (2017), 217-240, Section 6.
# The paper's X is at_departures and its A is arrivals_per_service. One customer arrives per unit
# time, so the mean of times[i][j] is the paper's alpha_ij / P_ij.
name: Abhishek et al., Example 2
description: The mean count and the variance of the arrivals per service are least at different P11.
parameters:
  p11: 0.5
  p12: 1 - p11
arrivals:
  type: poisson
  rate: 1/4
  batch: {type: geometric, mean: 4}
service:
  type: semi_markov
  transitions: [[p11, p12], [p12, p11]]
  times:
    - - {type: exponential, mean: 1/2 / p11}
      - {type: exponential, mean: 1/2 / p12}
    - - {type: exponential, mean: 1/4 / p12}
      - {type: exponential, mean: 1/4 / p11}
expect:
  - {measure: at_departures.mean, equals: 15.25, within: 1.0e-7, set: {p11: 0.5},
     source: "recomputed, beside the minimiser"}
  - {measure: at_departures.mean, equals: 15.249998319, within: 1.0e-7, set: {p11: 0.500411},
     source: "recomputed, at the minimiser that Section 6.2 gives"}
  - {measure: at_departures.mean, equals: 15.250001784, within: 1.0e-7, set: {p11: 0.501},
     source: "recomputed, beside the minimiser"}
  - {measure: arrivals_per_service.variance, equals: 5.937505, within: 1.0e-8, set: {p11: 0.499},
     source: "recomputed, beside the minimiser"}
  - {measure: arrivals_per_service.variance, equals: 5.9375, within: 1.0e-8, set: {p11: 0.5},
     source: "recomputed, at the minimiser that Section 6.2 gives"}
  - {measure: arrivals_per_service.variance, equals: 5.9375008446, within: 1.0e-8, set: {p11: 0.500411},
     source: "recomputed, beside the minimiser"}
  - {measure: at_departures.mean, equals: 19.696126312, within: 1.0e-7, set: {p11: 0.1},
     source: "recomputed; Figure 2 has only a curve"}
  - {measure: arrivals_per_service.variance, equals: 8.1597222222, within: 1.0e-8, set: {p11: 0.1},
     source: "recomputed; Figure 2 has only a curve"}
  - {measure: at_departures.mean, equals: 19.628185805, within: 1.0e-7, set: {p11: 0.9},
     source: "recomputed; Figure 2 has only a curve"}
  - {measure: arrivals_per_service.variance, equals: 8.1597222222, within: 1.0e-8, set: {p11: 0.9},
     source: "recomputed; Figure 2 has only a curve"}
