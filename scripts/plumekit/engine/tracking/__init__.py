"""Particles in a solved flow field."""
