# Masuyama and Takine, "Analysis and computation of the joint queue length distribution in a FIFO
# single-server queue with multiple batch Markovian arrival streams", Section VI.
# The defaults are Example 1; Example 2 has lambda1 = 0.4 and lambda2 = 0.1.
name: Masuyama and Takine, case (P, GI)
description: Two on-off streams that are on together, with one service distribution.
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
  type: pmf
  values: [1, 4]
  probabilities:
    - lambda1 / (lambda1 + lambda2)
    - lambda2 / (lambda1 + lambda2)
analysis:
  joint: {up_to: 4}
expect:
  - {measure: joint.pmf.0.0, equals: 2.500e-1, within: 5.0e-5, source: Table 3}
  - {measure: joint.pmf.1.0, equals: 4.501e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.2.0, equals: 2.054e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.3.0, equals: 9.224e-3, within: 5.0e-7, source: Table 3}
  - {measure: joint.pmf.0.1, equals: 4.501e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.1.1, equals: 4.108e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.2.1, equals: 2.767e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.3.1, equals: 1.629e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.0.2, equals: 2.054e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.1.2, equals: 2.767e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.2.2, equals: 2.444e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.0.3, equals: 9.224e-3, within: 5.0e-7, source: Table 3}
  - {measure: joint.pmf.1.3, equals: 1.629e-2, within: 5.0e-6, source: Table 3}
  - {measure: joint.pmf.0.4, equals: 4.073e-3, within: 5.0e-7, source: Table 3}
  - {measure: in_system.mean, equals: 5.8760, within: 5.0e-5, set: {g: 1}, source: Table 4}
  - {measure: in_system.mean, equals: 9.1466, within: 5.0e-5, set: {g: 2}, source: Table 4}
  - {measure: in_system.mean, equals: 12.2898, within: 5.0e-5, set: {g: 3}, source: Table 4}
  - {measure: in_system.mean, equals: 15.3793, within: 5.0e-5, set: {g: 4}, source: Table 4}
  - {measure: in_system.mean, equals: 18.4408, within: 5.0e-5, set: {g: 5}, source: Table 4}
  - {measure: in_system.mean, equals: 33.5873, within: 5.0e-5, set: {g: 10}, source: Table 4}
  - {measure: in_system.mean, equals: 11.5019, within: 5.0e-5,
     set: {g: 1, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 15.9366, within: 5.0e-5,
     set: {g: 2, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 20.1933, within: 5.0e-5,
     set: {g: 3, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 24.3657, within: 5.0e-5,
     set: {g: 4, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 28.4904, within: 5.0e-5,
     set: {g: 5, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
  - {measure: in_system.mean, equals: 48.8117, within: 5.0e-5,
     set: {g: 10, lambda1: 0.4, lambda2: 0.1}, source: Table 5}
