# Masuyama and Takine, "Analysis and computation of the joint queue length distribution in a FIFO
# single-server queue with multiple batch Markovian arrival streams", Section VI.
# The defaults are Example 1; Example 2 has lambda1 = 0.4 and lambda2 = 0.1.
name: Masuyama and Takine, case (P, GD)
description: Two on-off streams that are on together, each with its own service time.
parameters:
  lambda1: 0.15
  lambda2: 0.15
  g: 1                   # the mean batch size
  on1: 2 * lambda1 / g   # batches per unit time while the stream is on
  on2: 2 * lambda2 / g
arrivals:
  type: marked
  d0: [[-on1 - on2 - 0.1, 0.1], [0.1, -0.1]]
  events:
    - {class: one, matrix: [[on1, 0], [0, 0]], batch: {type: geometric, mean: g}}
    - {class: two, matrix: [[on2, 0], [0, 0]], batch: {type: geometric, mean: g}}
service:
  type: by_class
  classes:
    one: {type: deterministic, value: 1}
    two: {type: deterministic, value: 4}
analysis:
  joint: {up_to: 4}
expect:
  - {measure: joint.pmf.0.0, equals: 2.500e-1, within: 5.0e-5, source: Table 3}
  - {measure: joint.pmf.1.0, equals: 2.472e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.2.0, equals: 8.593e-3, within: 5.0e-7, source: Table 3}
  - {measure: joint.pmf.3.0, equals: 3.481e-3, within: 5.0e-7, source: Table 3}
  - {measure: joint.pmf.0.1, equals: 6.530e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.1.1, equals: 4.108e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.2.1, equals: 2.193e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.3.1, equals: 1.118e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.0.2, equals: 3.249e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.1.2, equals: 3.341e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.2.2, equals: 2.444e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.0.3, equals: 1.497e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.1.3, equals: 2.141e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.0.4, equals: 6.630e-3, within: 5.0e-7, source: Table 3}
  - {measure: in_system.mean, equals: 5.8760, within: 5.0e-5, set: {g: 1}, source: Table 4}
  - {measure: in_system.mean, equals: 9.9815, within: 5.0e-5, set: {g: 2}, source: Table 4}
  - {measure: in_system.mean, equals: 13.9356, within: 5.0e-5, set: {g: 3}, source: Table 4}
  - {measure: in_system.mean, equals: 17.8320, within: 5.0e-5, set: {g: 4}, source: Table 4}
  - {measure: in_system.mean, equals: 21.7001, within: 5.0e-5, set: {g: 5}, source: Table 4}
  - {measure: in_system.mean, equals: 40.8865, within: 5.0e-5, set: {g: 10}, source: Table 4}
  - {measure: in_system.mean, equals: 11.5019, within: 5.0e-5,
     set: {g: 1, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 17.7712, within: 5.0e-5,
     set: {g: 2, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 23.8347, within: 5.0e-5,
     set: {g: 3, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 29.8053, within: 5.0e-5,
     set: {g: 4, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 35.7261, within: 5.0e-5,
     set: {g: 5, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 65.0310, within: 5.0e-5,
     set: {g: 10, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
