name: Urgent and routine jobs
description: What does a fast lane gain for the urgent jobs, and what does it cost the rest?
time_unit: min

parameters:
  urgent_rate: 0.2
  routine_rate: 0.2         # try --set routine_rate=0.26

arrivals:
  - {type: poisson, rate: urgent_rate, class: urgent}
  - {type: poisson, rate: routine_rate, class: routine}

service:
  type: by_class
  classes:
    urgent: {type: exponential, mean: 1}
    routine: {type: erlang, phases: 3, mean: 3}

policy:
  discipline: priority      # try --set policy.discipline=preemptive_resume
  priorities: [urgent, routine]

expect:
  - measure: classes.urgent.waiting_time.mean
    equals: 1.75
    within: 1.0e-9
    source: "Cobham: the mean rest of a service, (0.2 * 2 + 0.2 * 12) / 2 = 1.4, over 1 - 0.2"
  - measure: classes.routine.waiting_time.mean
    equals: 8.75
    within: 1.0e-8
    source: "Cobham: 1.4 / ((1 - 0.2) * (1 - 0.8))"
  - measure: in_system.mean
    equals: 2.9
    within: 1.0e-8
    source: "Little: 0.2 * (1.75 + 1) + 0.2 * (8.75 + 3)"
  - {measure: wait_probability, equals: 0.8, within: 1.0e-9, source: "closed form: the load"}
