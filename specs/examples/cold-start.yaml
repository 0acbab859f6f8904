name: Server with a cold start
description: A service that scales to zero when idle and must boot for the next request.
time_unit: s

parameters:
  boot: 2                   # try --set boot=0.2

arrivals: {type: poisson, rate: 2}

service: {type: lognormal, mean: 0.25, cv: 1.5}

policy:
  # The first request to find the server off starts the boot; later ones queue behind it.
  setup: {type: deterministic, value: boot}

expect:
  - measure: waiting_time.mean
    equals: 1.60625
    within: 1.0e-8
    source: "closed form: Pollaczek-Khinchine's 0.40625, and 1.2 for the boot"
  - {measure: server.setup, equals: 0.4, within: 1.0e-9, source: "closed form: 2 s of a 5 s cycle"}
