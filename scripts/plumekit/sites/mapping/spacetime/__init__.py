"""Maps all rounds of a monitoring network together. See docs/monitoring.md; start at model.py."""
