"""Our own result, which is in no source: kinetic sorption that is correlated with the conductivity."""

SITES = ()
STUDIES = ("joined_water", "joined_solute")
