# The model of Lee et al.: slotted batch Markovian arrivals, two thresholds and a setup. Their alpha
# is setup_at and their N is start_at. The paper has no numerical example, so these parameters are
# not its own, and every value is recomputed from the full slot-by-slot Markov chain.
# The order of the products in its (4.20) matters here: as printed, it gives a mean count of 4.2081.
name: Lee et al., matrices that do not commute
description: Three arrival phases, a setup at 1 customer and service from 4.
time: discrete
arrivals:
  type: bmap
  d0: [[0.90, 0.03, 0.01], [0.01, 0.60, 0.04], [0.05, 0, 0.80]]
  batches:
    1: [[0.02, 0.02, 0], [0.02, 0.15, 0.03], [0.01, 0.03, 0.05]]
    2: [[0, 0.01, 0], [0, 0.10, 0], [0.04, 0, 0]]
    4: [[0, 0, 0.01], [0.03, 0.02, 0], [0, 0, 0.02]]
service: {type: pmf, values: [1, 2, 5], probabilities: [0.4, 0.4, 0.2]}
policy:
  start_at: 4
  setup_at: 1
  setup: {type: pmf, values: [2, 6], probabilities: [0.5, 0.5]}
expect:
  - {measure: in_system.mean, equals: 4.07906345866, within: 4.1e-7, source: "recomputed"}
  - {measure: in_system.variance, equals: 16.686118368, within: 1.7e-6, source: "recomputed"}
  - {measure: in_system.pmf.0, equals: 0.17801679785, within: 1.0e-8, source: "recomputed"}
  - {measure: in_system.pmf.1, equals: 0.124249550505, within: 1.0e-8, source: "recomputed"}
  - {measure: in_system.pmf.4, equals: 0.0953280809625, within: 1.0e-8, source: "recomputed"}
  - {measure: in_system.pmf.15, equals: 0.00610380967609, within: 1.0e-8, source: "recomputed"}
  - {measure: in_queue.mean, equals: 3.47626345866, within: 3.5e-7, source: "recomputed"}
  - {measure: at_departures.mean, equals: 5.31991492469, within: 5.3e-7, source: "recomputed"}
  - {measure: at_departures.pmf.0, equals: 0.0670593096472, within: 1.0e-8, source: "recomputed"}
  - {measure: at_arrivals.mean, equals: 4.64400254248, within: 4.6e-7, source: "recomputed"}
  - {measure: at_arrivals.pmf.0, equals: 0.113702047298, within: 1.0e-8, source: "recomputed"}
  - {measure: server.busy, equals: 0.6028, within: 1.0e-8, source: "recomputed"}
  - {measure: server.idle, equals: 0.17801679785, within: 1.0e-8, source: "recomputed"}
  - {measure: server.setup, equals: 0.0734970033733, within: 1.0e-8, source: "recomputed"}
  - {measure: server.standby, equals: 0.145686198777, within: 1.0e-8, source: "recomputed"}
  - {measure: busy_period.mean, equals: 32.8067797234, within: 3.3e-6, source: "recomputed"}
  - {measure: idle_period.mean, equals: 21.6172078735, within: 2.2e-6, source: "recomputed"}
  - {measure: waiting_time.mean, equals: 12.6870929148, within: 1.3e-6, source: "recomputed"}
  - {measure: sojourn_time.mean, equals: 14.8870929148, within: 1.5e-6, source: "recomputed"}
