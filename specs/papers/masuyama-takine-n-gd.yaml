# Masuyama and Takine, "Analysis and computation of the joint queue length distribution in a FIFO
# single-server queue with multiple batch Markovian arrival streams", Section VI.
# The defaults are Example 1; Example 2 has lambda1 = 0.4 and lambda2 = 0.1.
name: Masuyama and Takine, case (N, GD)
description: Two on-off streams that take turns, each with its own service time.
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
  type: by_class
  classes:
    one: {type: deterministic, value: 1}
    two: {type: deterministic, value: 4}
analysis:
  joint: {up_to: 4}
expect:
  - {measure: in_system.mean, equals: 3.2822, within: 5.0e-5, set: {g: 1}, source: Table 4}
  - {measure: in_system.mean, equals: 7.2032, within: 5.0e-5, set: {g: 2},
     source: "recomputed; Table 4 prints 7.2033, and the value is 7.20324545"}
  - {measure: in_system.mean, equals: 11.0527, within: 5.0e-5, set: {g: 3}, source: Table 4}
  - {measure: in_system.mean, equals: 14.8822, within: 5.0e-5, set: {g: 4}, source: Table 4}
  - {measure: in_system.mean, equals: 18.7035, within: 5.0e-5, set: {g: 5}, source: Table 4}
  - {measure: in_system.mean, equals: 37.7739, within: 5.0e-5, set: {g: 10}, source: Table 4}
  - {measure: in_system.mean, equals: 3.2168, within: 5.0e-5,
     set: {g: 1, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 9.0326, within: 5.0e-5,
     set: {g: 2, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 14.8425, within: 5.0e-5,
     set: {g: 3, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 20.6497, within: 5.0e-5,
     set: {g: 4, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 26.4551, within: 5.0e-5,
     set: {g: 5, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 55.4705, within: 5.0e-5,
     set: {g: 10, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
