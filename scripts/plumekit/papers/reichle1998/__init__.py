"""Reichle et al. (1998): kinetic sorption."""

SITES = ()
STUDIES = ("reichle_transport", "reichle_skewness", "reichle_limits", "reichle_breakthrough")
