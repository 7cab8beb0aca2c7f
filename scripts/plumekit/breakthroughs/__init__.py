"""Fits transport models to concentration against time.

Symbols are those of CXTFIT (Toride et al. 1999). Start at chain.py.
"""
