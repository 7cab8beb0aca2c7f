"""The chapter on cumulant expansions."""

SITES = ()
STUDIES = ("cumulant_layers", "cumulant_retardation", "cumulant_decay", "cumulant_closure", "cumulant_plume")
