"""A solute that sorbs, decays and disperses with the flow, for any table of cells. Start at walk.py."""
