# After Choi, Kim, Shin and Pearce (2001), Section 6. The arrivals, the thresholds, the four means and
# the five-branch hyperexponential are the paper's. The other three shapes are stand-ins with the
# right means, because the available scan does not determine them. The paper prints curves and no
# numbers: none of these values is the paper's. All are recomputed from the full Markov chain.
name: Choi et al., Section 6, reconstructed
description: Service that speeds up with the queue, after the paper's example; the values are not the paper's.
arrivals:
  type: poisson
  rate: 0.4
  batch: {type: geometric, mean: 2.5}
service:
  type: by_queue_length
  steps:
    - up_to: 1
      time: {type: erlang, phases: 3, mean: 1.5}
    - up_to: 3
      time:
        type: hyperexponential
        probabilities: [0.05, 0.15, 0.2, 0.25, 0.35]
        rates: [0.25, 0.75, 1, 1.25, 1.75]
    - up_to: 6
      time: {type: hyperexponential, probabilities: [0.4, 0.1, 0.5], rates: [4, 1, 10/11]}
  otherwise: {type: exponential, mean: 0.5}
expect:
  - {measure: load, equals: 0.5, within: 5.0e-8, source: "recomputed for this reconstruction"}
  - {measure: utilization, equals: 0.80886830159, within: 1.0e-8,
     source: "recomputed for this reconstruction"}
  - {measure: in_system.mean, equals: 4.80360706253, within: 4.8e-7,
     source: "recomputed for this reconstruction"}
  - {measure: in_system.variance, equals: 27.3034726327, within: 2.7e-6,
     source: "recomputed for this reconstruction"}
  - {measure: in_system.pmf.0, equals: 0.19113169841, within: 1.0e-8,
     source: "recomputed for this reconstruction"}
  - {measure: in_system.pmf.6, equals: 0.0634944140046, within: 1.0e-8,
     source: "recomputed for this reconstruction"}
  - {measure: at_departures.mean, equals: 6.30360706253, within: 6.3e-7,
     source: "recomputed for this reconstruction"}
  - {measure: at_departures.pmf.0, equals: 0.0764526793641, within: 1.0e-8,
     source: "recomputed for this reconstruction"}
  - {measure: busy_period.mean, equals: 10.5799863173, within: 1.1e-6,
     source: "recomputed for this reconstruction"}
  - {measure: waiting_time.mean, equals: 3.99473876094, within: 4.0e-7,
     source: "recomputed for this reconstruction"}
  - {measure: virtual_waiting_time.mean, equals: 3.54964011793, within: 3.5e-7,
     source: "recomputed for this reconstruction"}
