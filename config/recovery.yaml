# yaml-language-server: $schema=schema.json
# Does the fit find the aquifer? Eight aquifers' statistics with eight plumes each, from exact moments and through samplers:
#   plumekit run --configfile config/recovery.yaml
# Each plume travels about 25 integral scales. Its last round is forecast from the others up to `fitted_until`.
seed: 17

studies:
  recovery_1:
    model: virtual
    parameters:
      <<: &shared
        conductivity: 6.5
        gradient: 0.004
        porosity: 0.3
        local_dispersion: 2e-9 m2/s
        particles: 200000
        error: {relative: 0.1}
        griddings: [kriging]
        realizations: 8
      log_variance: 0.15
      integral_scales: [2, 2, 0.12]
      domain: [88, 28, 4.8]
      cells: [176, 56, 120]
      source_size: [3, 3, 1]
      sampler_spacing: 1.0
      port_spacing: 0.2
      times: [2, 10, 25, 50, 85, 125, 170, 220, 275, 330, 390, 500]
      fitted_until: 390
  recovery_2:
    model: virtual
    parameters:
      <<: *shared
      log_variance: 0.2
      integral_scales: [4, 4, 0.3]
      domain: [176, 56, 12.3]
      cells: [176, 56, 123]
      source_size: [6, 6, 2]
      sampler_spacing: 2.0
      port_spacing: 0.4
      times: [4, 20, 50, 100, 170, 250, 340, 440, 550, 660, 780, 1000]
      fitted_until: 780
  recovery_3:
    model: virtual
    parameters:
      <<: *shared
      log_variance: 0.3
      integral_scales: [1.5, 1.5, 0.2]
      domain: [66, 21, 8.4]
      cells: [176, 56, 126]
      source_size: [2, 3, 1.5]
      sampler_spacing: 1.0
      port_spacing: 0.3
      times: [2, 8, 19, 38, 64, 94, 128, 165, 206, 248, 292, 375]
      fitted_until: 292
  recovery_4:
    model: virtual
    parameters:
      <<: *shared
      log_variance: 0.35
      integral_scales: [3, 3, 0.15]
      domain: [132, 42, 6.45]
      cells: [176, 56, 129]
      source_size: [5, 5.7, 1.6]
      sampler_spacing: 1.9
      port_spacing: 0.32
      times: [3, 15, 38, 75, 128, 188, 255, 330, 413, 495, 585, 750]
      fitted_until: 585
  recovery_5:
    model: virtual
    parameters:
      <<: *shared
      log_variance: 0.4
      integral_scales: [2.5, 2.5, 0.4]
      domain: [110, 35, 17.6]
      cells: [176, 56, 132]
      source_size: [4, 4, 3]
      sampler_spacing: 1.3
      port_spacing: 0.6
      times: [2, 12, 31, 62, 106, 156, 213, 275, 344, 412, 488, 625]
      fitted_until: 488
  recovery_6:
    model: virtual
    parameters:
      <<: *shared
      log_variance: 0.5
      integral_scales: [3.5, 3.5, 0.2]
      domain: [154, 49, 9]
      cells: [176, 56, 135]
      source_size: [4, 6, 1.2]
      sampler_spacing: 2.0
      port_spacing: 0.24
      times: [4, 18, 44, 88, 149, 219, 298, 385, 481, 578, 682, 875]
      fitted_until: 682
  recovery_7:
    model: virtual
    parameters:
      <<: *shared
      log_variance: 0.6
      integral_scales: [1.8, 1.8, 0.1]
      domain: [79.2, 25.2, 4.6]
      cells: [176, 56, 138]
      source_size: [4, 4, 1]
      sampler_spacing: 1.3
      port_spacing: 0.2
      times: [2, 9, 22, 45, 76, 112, 153, 198, 248, 297, 351, 450]
      fitted_until: 351
  recovery_8:
    model: virtual
    parameters:
      <<: *shared
      log_variance: 0.75
      integral_scales: [2.8, 2.8, 0.25]
      domain: [123.2, 39.2, 11.75]
      cells: [176, 56, 141]
      source_size: [5, 5, 2]
      sampler_spacing: 1.7
      port_spacing: 0.4
      times: [3, 14, 35, 70, 119, 175, 238, 308, 385, 462, 546, 700]
      fitted_until: 546
