# The model of Lee et al.: slotted batch Markovian arrivals, two thresholds and a setup. Their alpha
# is setup_at and their N is start_at. The paper has no numerical example, so these parameters are
# not its own, and every value is recomputed from the full slot-by-slot Markov chain.
# Over first = 1 to 8 and gap = 0 to 12 the cost is least at first = 1, gap = 8. The best single
# threshold (gap = 0) is first = 4.
name: Lee et al., the cheapest pair of thresholds
description: With a long and costly setup, two thresholds cost less than the best single one.
time: discrete
parameters: {first: 1, gap: 8}
arrivals:
  type: bmap
  d0: [[0.89, 0.03], [0.05, 0.63]]
  batches:
    1: [[0.05, 0.02], [0.03, 0.21]]
    2: [[0, 0.01], [0.02, 0.06]]
service: {type: pmf, values: [2, 5], probabilities: [0.7, 0.3]}
policy:
  setup_at: first
  start_at: first + gap
  setup: {type: uniform, low: 20, high: 30}
costs: {holding: 1, setup: 600}
expect:
  - {measure: cost.total, equals: 10.6330730195, within: 1.1e-6, source: "recomputed"}
  - {measure: in_system.mean, equals: 5.96740684201, within: 6.0e-7, source: "recomputed"}
  - {measure: server.setup, equals: 0.194402757397, within: 1.0e-8, source: "recomputed"}
  - {measure: server.standby, equals: 0.136142778157, within: 1.0e-8, source: "recomputed"}
  - {measure: idle_period.mean, equals: 51.6807227146, within: 5.2e-6, source: "recomputed"}
  - {measure: cost.total, equals: 10.6709211572, within: 1.1e-6, set: {first: 1, gap: 7},
     source: "recomputed"}
  - {measure: cost.total, equals: 10.6738920101, within: 1.1e-6, set: {first: 1, gap: 9},
     source: "recomputed"}
  - {measure: cost.total, equals: 10.7028802719, within: 1.1e-6, set: {first: 2, gap: 7},
     source: "recomputed"}
  - {measure: cost.total, equals: 10.7325576039, within: 1.1e-6, set: {first: 2, gap: 8},
     source: "recomputed"}
  - {measure: cost.total, equals: 12.1054850748, within: 1.2e-6, set: {first: 1, gap: 0},
     source: "recomputed"}
  - {measure: cost.total, equals: 11.256505642, within: 1.1e-6, set: {first: 3, gap: 0},
     source: "recomputed"}
  - {measure: cost.total, equals: 11.1710678304, within: 1.1e-6, set: {first: 4, gap: 0},
     source: "recomputed"}
  - {measure: cost.total, equals: 11.1912929079, within: 1.1e-6, set: {first: 5, gap: 0},
     source: "recomputed"}
  - {measure: cost.total, equals: 10.9440591324, within: 1.1e-6, set: {first: 4, gap: 4},
     source: "recomputed"}
  - {measure: cost.total, equals: 11.1748716299, within: 1.1e-6, set: {first: 1, gap: 12},
     source: "recomputed"}
  - {measure: cost.total, equals: 11.6526049942, within: 1.2e-6, set: {first: 8, gap: 0},
     source: "recomputed"}
  - {measure: cost.total, equals: 13.521715844, within: 1.4e-6, set: {first: 8, gap: 12},
     source: "recomputed"}
