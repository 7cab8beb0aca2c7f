"""The models that a study can run, each in a folder under the name that users type."""
