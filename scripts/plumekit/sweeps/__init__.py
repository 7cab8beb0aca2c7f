"""The one sweep mechanism that all models share."""
