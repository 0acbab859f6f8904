name: Call centre
description: How many agents keep the callers from hanging up? (Erlang A)
time_unit: min

parameters:
  agents: 42                # try: sweep --vary agents=36:48 --measure abandonment_probability

arrivals:
  type: poisson
  rate: 10                  # calls a minute

service: {type: exponential, mean: 4}

servers: agents

patience: {type: exponential, mean: 3}    # a caller hangs up unless answered by then

analysis:
  cdf_at: [1/3, 1, 2]       # the first gives the share of answered calls that wait 20 s or less

expect:
  - {measure: abandonment_probability, equals: 0.04544459319, within: 1.0e-9, source: Erlang A}
  - {measure: wait_probability, equals: 0.3412619449, within: 1.0e-9, source: Erlang A}
  - {measure: waiting_time.mean, equals: 0.1280899927, within: 1.0e-9, source: Erlang A}
  - {measure: waiting_time.cdf.values.0, equals: 0.8435178532, within: 1.0e-9, source: Erlang A}
