"""Whole files, netCDF and the style of figures."""
