# Section 6.1 of Van Houdt and Blondia, whose delay is sojourn_time. The paper prints only a figure,
# so every value is recomputed from the Markov chain of the arrival phase and the work in the system.
#
# A chain visits states 1, 2, 3 in turn, for 1000 slots each on average. Given the state the sources
# are independent, and a batch is ordered A, B, C. Two printed numbers confirm this reading:
# - 9.643e-5 is (1/100)(27/28)(1/100), the chance of A and C without B in state 2.
# - 565 is the least n at which every row sum of d0^n is below 1e-14; the order 3, 2, 1 gives 562.
# The sources go by the state that a slot starts in. The state that it ends in gives the same delays.
name: Van Houdt and Blondia, Section 6.1
description: Three slowly modulated sources, each with its own service, share one FIFO server.
time: discrete
parameters: {s: 0.999, m: 0.001, a1: 1/5, c1: 1/100, a2: 1/100, b2: 1/28, c2: 1/100, b3: 1/100, c3: 1/20}
arrivals:
  type: marked
  d0:
    - [(1-a1)*(1-c1)*s, (1-a1)*(1-c1)*m, 0]
    - [0, (1-a2)*(1-b2)*(1-c2)*s, (1-a2)*(1-b2)*(1-c2)*m]
    - [(1-b3)*(1-c3)*m, 0, (1-b3)*(1-c3)*s]
  events:
    - classes: [A]
      matrix:
        - [a1*(1-c1)*s, a1*(1-c1)*m, 0]
        - [0, a2*(1-b2)*(1-c2)*s, a2*(1-b2)*(1-c2)*m]
        - [0, 0, 0]
    - classes: [B]
      matrix:
        - [0, 0, 0]
        - [0, (1-a2)*b2*(1-c2)*s, (1-a2)*b2*(1-c2)*m]
        - [b3*(1-c3)*m, 0, b3*(1-c3)*s]
    - classes: [C]
      matrix:
        - [(1-a1)*c1*s, (1-a1)*c1*m, 0]
        - [0, (1-a2)*(1-b2)*c2*s, (1-a2)*(1-b2)*c2*m]
        - [(1-b3)*c3*m, 0, (1-b3)*c3*s]
    - classes: [A, B]
      matrix:
        - [0, 0, 0]
        - [0, a2*b2*(1-c2)*s, a2*b2*(1-c2)*m]
        - [0, 0, 0]
    - classes: [A, C]
      matrix:
        - [a1*c1*s, a1*c1*m, 0]
        - [0, a2*(1-b2)*c2*s, a2*(1-b2)*c2*m]
        - [0, 0, 0]
    - classes: [B, C]
      matrix:
        - [0, 0, 0]
        - [0, (1-a2)*b2*c2*s, (1-a2)*b2*c2*m]
        - [b3*c3*m, 0, b3*c3*s]
    - classes: [A, B, C]
      matrix:
        - [0, 0, 0]
        - [0, a2*b2*c2*s, a2*b2*c2*m]
        - [0, 0, 0]
service:
  type: by_class
  classes:
    A: {type: deterministic, value: 2}
    B:
      type: phase_type
      initial: [1, 0, 0]
      transitions: [[1/2, 1/2, 0], [0, 2/3, 1/3], [0, 0, 1/2]]
    C: {type: geometric, mean: 5}
analysis: {quantiles: [0.5, 0.99, 0.999]}
expect:
  - {measure: load, equals: 0.363333333333, within: 3.6e-08, source: "recomputed"}
  - {measure: classes.A.sojourn_time.mean, equals: 2.82413095729, within: 2.8e-07, source: "recomputed"}
  - {measure: classes.A.sojourn_time.pmf.2, equals: 0.694366939913, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.A.sojourn_time.pmf.10, equals: 0.00450355171937, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.A.sojourn_time.pmf.40, equals: 1.16118897005e-05, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.A.sojourn_time.quantiles.p99, equals: 14, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.A.sojourn_time.quantiles.p99_9, equals: 26, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.B.sojourn_time.mean, equals: 8.74747535848, within: 8.7e-07, source: "recomputed"}
  - {measure: classes.B.sojourn_time.pmf.3, equals: 0.0596200833472, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.B.sojourn_time.pmf.10, equals: 0.062079255317, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.B.sojourn_time.pmf.40, equals: 1.65075307006e-04, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.B.sojourn_time.quantiles.p99, equals: 27, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.B.sojourn_time.quantiles.p99_9, equals: 40, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.C.sojourn_time.mean, equals: 6.83788617086, within: 6.8e-07, source: "recomputed"}
  - {measure: classes.C.sojourn_time.pmf.1, equals: 0.137775575239, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.C.sojourn_time.pmf.10, equals: 0.03638787303, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.C.sojourn_time.pmf.40, equals: 2.55829812200e-04, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.C.sojourn_time.quantiles.p99, equals: 29, within: 1.0e-08, source: "recomputed"}
  - {measure: classes.C.sojourn_time.quantiles.p99_9, equals: 43, within: 1.0e-08, source: "recomputed"}
