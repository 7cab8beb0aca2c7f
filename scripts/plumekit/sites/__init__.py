"""From samples to moments and fits. Tables and datasets in and out; no files, no plots."""
