"""The aquifer's statistics from one plume and from cores, and the plume's forecast. See docs/aquifer.md."""
