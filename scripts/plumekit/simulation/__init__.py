"""Random fields, flow and particles: section 3 of Cirpka & Attinger (2003), and the virtual tracer test."""
