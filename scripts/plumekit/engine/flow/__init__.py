"""A random field of ln K, and the steady flow through it."""
