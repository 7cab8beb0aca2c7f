"""A virtual tracer test: a simulated plume, sampled and analysed like a real one, with its truth known."""
