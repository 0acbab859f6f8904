# After Choi, Kim, Shin and Pearce (2001): the transients of Figures 1 to 3 and the passages of
# Section 4, for the model of choi-section-6-reconstructed.yaml. Three of its four service shapes are
# stand-ins, and the paper prints curves and no numbers: none of these values is the paper's. All are
# recomputed from the full Markov chain, by uniformization and by absorption.
# Figure 3 has a curve for each of start = 0, 3, 5, 7 and 10.
name: Choi et al., Figure 3 and passages, reconstructed
description: How the queue settles from a given start, after the paper's example; the values are not the paper's.
parameters: {start: 0, first: 0}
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
analysis:
  cdf_at: [1, 5, 15]
  passage: {from: first, to: 0}
  transient:
    initial: start
    times: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
expect:
  - {measure: virtual_waiting_time.cdf.values.1, equals: 0.719479021513, within: 1.0e-8,
     source: "recomputed for this reconstruction"}
  - {measure: passage_time.mean, equals: 13.0799863173, within: 1.3e-6,
     source: "recomputed for this reconstruction"}
  - {measure: passage_time.mean, equals: 6.78061314596, within: 6.8e-7,
     set: {first: 1}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.1, equals: 0.853720425373, within: 8.5e-8,
     set: {start: 0}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.4, equals: 2.34650396388, within: 2.3e-7,
     set: {start: 0}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.14, equals: 4.09081953953, within: 4.1e-7,
     set: {start: 0}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.0, equals: 0.369298422582, within: 1.0e-8,
     set: {start: 0}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.6, equals: 0.0386104425659, within: 1.0e-8,
     set: {start: 0}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.1, equals: 2.9214958025, within: 2.9e-7,
     set: {start: 3}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.4, equals: 3.36766832469, within: 3.4e-7,
     set: {start: 3}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.14, equals: 4.37196376605, within: 4.4e-7,
     set: {start: 3}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.0, equals: 0.217475004066, within: 1.0e-8,
     set: {start: 3}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.6, equals: 0.0557571344658, within: 1.0e-8,
     set: {start: 3}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.1, equals: 4.50177538031, within: 4.5e-7,
     set: {start: 5}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.4, equals: 4.29538401217, within: 4.3e-7,
     set: {start: 5}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.14, equals: 4.53233462499, within: 4.5e-7,
     set: {start: 5}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.0, equals: 0.117191884204, within: 1.0e-8,
     set: {start: 5}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.6, equals: 0.0728032815497, within: 1.0e-8,
     set: {start: 5}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.1, equals: 6.1812127867, within: 6.2e-7,
     set: {start: 7}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.4, equals: 5.27244805658, within: 5.3e-7,
     set: {start: 7}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.14, equals: 4.71559599726, within: 4.7e-7,
     set: {start: 7}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.0, equals: 0.0546835798444, within: 1.0e-8,
     set: {start: 7}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.6, equals: 0.0946847711835, within: 1.0e-8,
     set: {start: 7}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.1, equals: 9.00520231881, within: 9.0e-7,
     set: {start: 10}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.4, equals: 6.89936906686, within: 6.9e-7,
     set: {start: 10}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.mean.14, equals: 5.05593289217, within: 5.1e-7,
     set: {start: 10}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.0, equals: 0.013080060572, within: 1.0e-8,
     set: {start: 10}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.pmf.4.6, equals: 0.122050461423, within: 1.0e-8,
     set: {start: 10}, source: "recomputed for this reconstruction"}
  - {measure: transient.by_time.virtual_waiting_time.4.mean, equals: 2.02038952138, within: 2.0e-7,
     source: "tests/oracle, for this reconstruction"}
  - {measure: transient.by_time.virtual_waiting_time.4.cdf.values.1, equals: 0.873141755855, within: 1.0e-8,
     source: "tests/oracle, for this reconstruction"}
  - {measure: passage_time.variance, equals: 237.298214937, within: 2.4e-5,
     source: "tests/oracle, for this reconstruction"}
  - {measure: passage_time.cdf.values.2, equals: 0.733200509249, within: 1.0e-8,
     source: "tests/oracle, for this reconstruction"}
