"""Particles on a finished MODFLOW 6 run. Start at model.py."""
