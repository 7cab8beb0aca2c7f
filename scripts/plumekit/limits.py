"""Sizes past which input is refused, so that a slip cannot exhaust a machine."""

CONFIG_BYTES = 1_000_000
CONFIG_DEPTH = 12
CONFIG_VALUES = 200_000
FILE_BYTES = 200_000_000
ROWS = 2_000_000
TABLE_CELLS = 30_000_000
SAMPLERS_PER_ROUND = 10_000
GRID_NODES = 100_000_000  # summed over a site's tracers and rounds
SWEEP_POINTS = 10_000  # the default of a study's `max_points`
TIMES = 10_000
BOX_CELLS = 1_000_000_000
STEPS = 1_000_000
JOB_DAYS = 7  # estimated run time of one job
