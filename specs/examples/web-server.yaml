name: Web server
description: Random requests at one worker; the plainest queue there is (M/M/1).
time_unit: s

arrivals:
  type: poisson
  rate: 40                  # requests a second

service:
  type: exponential
  mean: 0.02                # 20 ms each, so the worker is busy 80% of the time

expect:
  - {measure: in_system.mean, equals: 4, within: 1.0e-8, source: "closed form: load / (1 - load)"}
  - {measure: in_system.pmf.0, equals: 0.2, within: 1.0e-9, source: "closed form: 1 - load"}
  - {measure: sojourn_time.mean, equals: 0.1, within: 1.0e-9, source: "closed form: 1 / (50 - 40)"}
