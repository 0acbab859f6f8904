# Masuyama and Takine, "Analysis and computation of the joint queue length distribution in a FIFO
# single-server queue with multiple batch Markovian arrival streams", Section VI.
# The defaults are Example 1; Example 2 has lambda1 = 0.4 and lambda2 = 0.1.
name: Masuyama and Takine, case (I, GD)
description: Two independent on-off streams, each with its own service time.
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
  type: by_class
  classes:
    one: {type: deterministic, value: 1}
    two: {type: deterministic, value: 4}
analysis:
  joint: {up_to: 4}
expect:
  - {measure: in_system.mean, equals: 4.5417, within: 5.0e-5, set: {g: 1}, source: Table 4}
  - {measure: in_system.mean, equals: 8.5777, within: 5.0e-5, set: {g: 2}, source: Table 4}
  - {measure: in_system.mean, equals: 12.4865, within: 5.0e-5, set: {g: 3}, source: Table 4}
  - {measure: in_system.mean, equals: 16.3524, within: 5.0e-5, set: {g: 4}, source: Table 4}
  - {measure: in_system.mean, equals: 20.1987, within: 5.0e-5, set: {g: 5}, source: Table 4}
  - {measure: in_system.mean, equals: 39.3295, within: 5.0e-5, set: {g: 10}, source: Table 4}
  - {measure: in_system.mean, equals: 7.1517, within: 5.0e-5,
     set: {g: 1, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 13.3270, within: 5.0e-5,
     set: {g: 2, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 19.3007, within: 5.0e-5,
     set: {g: 3, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 25.2050, within: 5.0e-5,
     set: {g: 4, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 31.0760, within: 5.0e-5,
     set: {g: 5, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 60.2474, within: 5.0e-5,
     set: {g: 10, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
