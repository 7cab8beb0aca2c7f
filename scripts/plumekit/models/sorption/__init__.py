"""Kinetic sorption: Reichle, Kinzelbach & Kinzelbach (1998). Equation numbers are that paper's."""
