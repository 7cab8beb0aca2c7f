"""Random fields, flow and particle tracking: section 3 of Cirpka & Attinger (2003)."""
