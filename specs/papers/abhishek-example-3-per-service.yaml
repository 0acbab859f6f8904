# Abhishek, Boon, Boxma and Núñez-Queija, Queueing Systems 86 (2017), 217-240, Section 6.
# The paper's X is at_departures and its A is arrivals_per_service. One customer arrives per unit
# time, so the mean of times[i][j] is the paper's alpha_ij / P_ij.
name: Abhishek et al., Example 3 without a clock
description: Example 3 in the paper's general form, by the number of arrivals during each service.
parameters:
  p11: 0.65
  p12: 1 - p11
  p21: 7/9 * p12
  p22: 1 - p21
  m11: 3/20 / p11
  m12: 3/20 / p12
  m21: 3/20 / p21
  m22: 19/20 / p22
arrivals:
  type: per_service
  transitions: [[p11, p12], [p21, p22]]
  batch: {type: geometric, mean: 4}
  # An exponential service of mean m sees no arrival, or else a geometric number of mean 4 + m.
  counts:
    - - type: mixture
        weights: [4 / (4 + m11), m11 / (4 + m11)]
        components: [{type: deterministic, value: 0}, {type: geometric, mean: 4 + m11}]
      - type: mixture
        weights: [4 / (4 + m12), m12 / (4 + m12)]
        components: [{type: deterministic, value: 0}, {type: geometric, mean: 4 + m12}]
    - - type: mixture
        weights: [4 / (4 + m21), m21 / (4 + m21)]
        components: [{type: deterministic, value: 0}, {type: geometric, mean: 4 + m21}]
      - type: mixture
        weights: [4 / (4 + m22), m22 / (4 + m22)]
        components: [{type: deterministic, value: 0}, {type: geometric, mean: 4 + m22}]
expect:
  - {measure: at_departures.mean, equals: 20.377, within: 5.0e-4, set: {p11: 0.1},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 8.327, within: 5.0e-4, set: {p11: 0.1},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 17.060, within: 5.0e-4, set: {p11: 0.788},
     source: "Table 2"}
  - {measure: arrivals_per_service.variance, equals: 6.175, within: 5.0e-4, set: {p11: 0.788},
     source: "Table 2"}
  - {measure: at_departures.mean, equals: 20.377376403, within: 1.0e-7, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 8.3267857143, within: 1.0e-8, set: {p11: 0.1},
     source: "recomputed"}
  - {measure: at_departures.mean, equals: 17.059622685, within: 1.0e-7, set: {p11: 0.788},
     source: "recomputed"}
  - {measure: arrivals_per_service.variance, equals: 6.1746435026, within: 1.0e-8, set: {p11: 0.788},
     source: "recomputed"}
