"""Particle pairs in simulated aquifers. Equations are those of Cirpka & Attinger (2003)."""
