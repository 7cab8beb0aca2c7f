"""What the Snakefile and its jobs need. Imports neither Snakemake nor a numerical package."""
