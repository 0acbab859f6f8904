# Masuyama and Takine, "Analysis and computation of the joint queue length distribution in a FIFO
# single-server queue with multiple batch Markovian arrival streams", Section VI.
# The defaults are Example 1; Example 2 has lambda1 = 0.4 and lambda2 = 0.1.
name: Masuyama and Takine, case (N, GI)
description: Two on-off streams that take turns, with one service distribution.
parameters:
  lambda1: 0.15
  lambda2: 0.15
  g: 1                   # the mean batch size
  on1: 2 * lambda1 / g   # batches per unit time while the stream is on
  on2: 2 * lambda2 / g
arrivals:
  type: marked
  d0: [[-on1 - 0.1, 0.1], [0.1, -on2 - 0.1]]
  events:
    - {class: one, matrix: [[on1, 0], [0, 0]], batch: {type: geometric, mean: g}}
    - {class: two, matrix: [[0, 0], [0, on2]], batch: {type: geometric, mean: g}}
service:
  type: pmf
  values: [1, 4]
  probabilities:
    - lambda1 / (lambda1 + lambda2)
    - lambda2 / (lambda1 + lambda2)
analysis:
  joint: {up_to: 4}
expect:
  - {measure: in_system.mean, equals: 2.2800, within: 5.0e-5, set: {g: 1}, source: Table 4}
  - {measure: in_system.mean, equals: 5.2800, within: 5.0e-5, set: {g: 2}, source: Table 4}
  - {measure: in_system.mean, equals: 8.2800, within: 5.0e-5, set: {g: 3}, source: Table 4}
  - {measure: in_system.mean, equals: 11.2800, within: 5.0e-5, set: {g: 4}, source: Table 4}
  - {measure: in_system.mean, equals: 14.2800, within: 5.0e-5, set: {g: 5}, source: Table 4}
  - {measure: in_system.mean, equals: 29.2800, within: 5.0e-5, set: {g: 10}, source: Table 4}
  - {measure: in_system.mean, equals: 6.0892, within: 5.0e-5,
     set: {g: 1, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 10.3399, within: 5.0e-5,
     set: {g: 2, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 14.4641, within: 5.0e-5,
     set: {g: 3, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 18.5407, within: 5.0e-5,
     set: {g: 4, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 22.5933, within: 5.0e-5,
     set: {g: 5, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 42.7206, within: 5.0e-5,
     set: {g: 10, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
