"""The vector primitives that the fast tracker is written in."""
