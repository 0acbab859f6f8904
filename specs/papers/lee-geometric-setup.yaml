# The model of Lee et al.: slotted batch Markovian arrivals, two thresholds and a setup. Their alpha
# is setup_at and their N is start_at. The paper has no numerical example, so these parameters are
# not its own, and every value is recomputed from the full slot-by-slot Markov chain.
name: Lee et al., modulated batches and a geometric setup
description: Constant service, a setup at 4 customers and service from 9.
time: discrete
arrivals:
  type: mmbp
  transitions: [[0.9, 0.1], [0.2, 0.8]]
  probabilities: [0.05, 0.30]
  batch: {type: geometric, mean: 1.8}
service: {type: deterministic, value: 3}
policy:
  start_at: 9
  setup_at: 4
  setup: {type: geometric, mean: 10}
costs: {holding: 1, setup: 200}
expect:
  - {measure: in_system.mean, equals: 8.47810994907, within: 8.5e-7, source: "recomputed"}
  - {measure: in_system.variance, equals: 42.6185965546, within: 4.3e-6, source: "recomputed"}
  - {measure: in_system.pmf.0, equals: 0.0576636549876, within: 1.0e-8, source: "recomputed"}
  - {measure: in_system.pmf.4, equals: 0.0667340680954, within: 1.0e-8, source: "recomputed"}
  - {measure: in_system.pmf.9, equals: 0.0605290881928, within: 1.0e-8, source: "recomputed"}
  - {measure: at_departures.pmf.0, equals: 0.0254060414999, within: 1.0e-8, source: "recomputed"}
  - {measure: server.idle, equals: 0.136464172355, within: 1.0e-8, source: "recomputed"}
  - {measure: server.setup, equals: 0.0609744995998, within: 1.0e-8, source: "recomputed"}
  - {measure: server.standby, equals: 0.0825613280451, within: 1.0e-8, source: "recomputed"}
  - {measure: idle_period.mean, equals: 45.9208360606, within: 4.6e-6, source: "recomputed"}
  - {measure: cost.total, equals: 9.69759994107, within: 9.7e-7, source: "recomputed"}
  - {measure: waiting_time.mean, equals: 32.3254581211, within: 3.2e-6, source: "recomputed"}
  - {measure: waiting_time.variance, equals: 363.615447531, within: 3.6e-5, source: "recomputed"}
  - {measure: waiting_time.pmf.0, equals: 0.00310662752182, within: 1.0e-8, source: "recomputed"}
  - {measure: waiting_time.pmf.20, equals: 0.0222704629311, within: 1.0e-8, source: "recomputed"}
  - {measure: sojourn_time.pmf.3, equals: 0.00310662752182, within: 1.0e-8, source: "recomputed"}
  - {measure: sojourn_time.pmf.50, equals: 0.0104126935542, within: 1.0e-8, source: "recomputed"}
  - {measure: sojourn_time.quantiles.p99, equals: 98, within: 1.0e-8, source: "recomputed"}
