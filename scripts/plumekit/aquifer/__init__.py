"""Spectra, gradients and first-order integrals: what models and fits share."""
