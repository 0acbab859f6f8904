# Masuyama and Takine, "Analysis and computation of the joint queue length distribution in a FIFO
# single-server queue with multiple batch Markovian arrival streams", Section VI.
# The defaults are Example 1; Example 2 has lambda1 = 0.4 and lambda2 = 0.1.
name: Masuyama and Takine, case (I, GI)
description: Two independent on-off streams, with one service distribution.
parameters:
  lambda1: 0.15
  lambda2: 0.15
  g: 1                   # the mean batch size
  on1: 2 * lambda1 / g   # batches per unit time while the stream is on
  on2: 2 * lambda2 / g
arrivals:
  - class: one
    type: mmpp
    generator: [[-0.1, 0.1], [0.1, -0.1]]
    rates: [on1, 0]
    batch: {type: geometric, mean: g}
  - class: two
    type: mmpp
    generator: [[-0.1, 0.1], [0.1, -0.1]]
    rates: [on2, 0]
    batch: {type: geometric, mean: g}
service:
  type: pmf
  values: [1, 4]
  probabilities:
    - lambda1 / (lambda1 + lambda2)
    - lambda2 / (lambda1 + lambda2)
analysis:
  joint: {up_to: 4}
expect:
  - {measure: in_system.mean, equals: 4.0010, within: 5.0e-5, set: {g: 1}, source: Table 4}
  - {measure: in_system.mean, equals: 7.1857, within: 5.0e-5, set: {g: 2}, source: Table 4}
  - {measure: in_system.mean, equals: 10.2714, within: 5.0e-5, set: {g: 3}, source: Table 4}
  - {measure: in_system.mean, equals: 13.3219, within: 5.0e-5, set: {g: 4}, source: Table 4}
  - {measure: in_system.mean, equals: 16.3555, within: 5.0e-5, set: {g: 5}, source: Table 4}
  - {measure: in_system.mean, equals: 31.4326, within: 5.0e-5, set: {g: 10}, source: Table 4}
  - {measure: in_system.mean, equals: 8.7304, within: 5.0e-5,
     set: {g: 1, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 13.1052, within: 5.0e-5,
     set: {g: 2, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 17.3093, within: 5.0e-5,
     set: {g: 3, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 21.4407, within: 5.0e-5,
     set: {g: 4, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 25.5333, within: 5.0e-5,
     set: {g: 5, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 45.7640, within: 5.0e-5,
     set: {g: 10, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
