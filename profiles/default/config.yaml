# Snakemake applies this to every run; the command line overrides it.
cores: all
keep-going: true
rerun-incomplete: true
scheduler: greedy
