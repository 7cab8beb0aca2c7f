# yaml-language-server: $schema=schema.json
# The reproduction at full size: make ARGS="--configfile config/full.yaml"
extends: config/config.yaml

studies:
  # A pair in every cell, as in the paper.
  cirpka_particles:
    parameters: {pairs: null}
  cirpka_particle_phases:
    parameters: {pairs: null}
  cirpka_steady_particles:
    parameters: {pairs: null}

  # Settles the two claims on late transverse dispersion. Fields with the ensemble's own spectrum scatter far less.
  cirpka_late:
    model: particles
    parameters:
      conductivity: 7.17e-5 m/s
      log_variance: 0.24
      integral_scales: [5.1, 5.1, 0.21]
      porosity: 0.33
      local_dispersion: 2e-9 m2/s
      gradient: 0.004
      gradient_amplitude: 0.184
      gradient_period: 450
      domain: [250, 60, 2]
      cells: [500, 120, 80]
      time_step: 2.65e5 s
      times: {stop: 1660, count: 83}
      pairs: 240000
      fixed_amplitudes: true
      realizations: 12

  # 128 rounds at each spacing.
  virtual_network:
    parameters: {realizations: 16}
    sweep: {sampler_spacing: [1, 1.5, 2.5, 4]}
