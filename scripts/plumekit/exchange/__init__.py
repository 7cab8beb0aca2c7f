"""Kinetic exchange with immobile zones in a homogeneous medium: exact moments and concentrations."""
