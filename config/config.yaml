# yaml-language-server: $schema=schema.json
# The reproduction of the four sources. README.md in this folder explains every key.
seed: 1986
papers: [freyberg1986, reichle1998]

sites:
  borden:
    moments: config/data/borden_moments.csv
    injection_date: 1982-08-23
    porosity: 0.33
    tracers:
      bromide: {injected_mass: 3.87 kg}
      chloride: {injected_mass: 10.7 kg}
    calibration: {until: 647, vertical_factor: 0.74, initial_variances: [1.8, 2.6]}

  synthetic_example:
    samples: config/data/synthetic_samples.csv
    injection_date: 2020-04-01
    porosity: 0.3
    tracers:
      bromide: {injected_mass: 4 kg, background: 0}

studies:
  reichle_transport:
    model: sorption
    parameters:
      <<: &lenses {velocity: 0.1, rate: 0.01, capacity: 0.1, rate_cv2: 0.3, capacity_cv2: 0.3, correlation_length: 1}
      times: {stop: 2000, count: 200}
      realizations: 2000
    sweep: {correlation: [-1, 1]}

  reichle_skewness:
    model: sorption
    parameters: {<<: *lenses, local_dispersion: 0.01, times: {start: 0.1, stop: 1e6, count: 141, spacing: log}}
    sweep: {correlation: [-1, 1]}

  reichle_limits:
    model: sorption
    parameters: {<<: *lenses, correlation: -0.5, times: [200, 500, 1000], realizations: 400}
    sweep:
      capacity: [0.02, 0.05, 0.1, 0.2, 0.3]
      rate_cv2: [0.1, 0.3, 0.5, 0.7]
      capacity_cv2: [0.1, 0.7]

  reichle_breakthrough:
    model: sorption
    parameters:
      <<: *lenses
      correlation: 1
      local_dispersion: 0.01
      times: {stop: 1000, count: 100}
      positions: {stop: 40, count: 81}
