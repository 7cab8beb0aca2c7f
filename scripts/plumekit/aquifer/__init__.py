"""Covariances, spectra and gradients: what theory and simulation share."""
