"""The cumulant expansion for the mean concentration of a tracer, or of a solute that sorbs or decays."""
