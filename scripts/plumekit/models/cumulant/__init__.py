"""The cumulant expansion for the mean concentration of a tracer, or of a solute that sorbs or decays.

Equations are those of the chapter on stochastic differential equations in solute transport.
"""
