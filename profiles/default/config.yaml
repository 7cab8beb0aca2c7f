# Snakemake applies this to every run; the command line overrides it.
cores: all
keep-going: true
rerun-incomplete: true
scheduler: greedy
# As large as an input may be, so that one that was only touched reruns nothing.
max-checksum-file-size: 500MB
