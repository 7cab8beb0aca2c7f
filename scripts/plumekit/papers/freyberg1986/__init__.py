"""Freyberg (1986): the moments of the Borden plume."""

SITES = ("borden", "synthetic_virtual")
STUDIES = ("virtual_network",)
