"""The config file: its keys, units, defaults and limits. Imports no numerical package."""
