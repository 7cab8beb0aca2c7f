"""Step 2: from samples to maps, and each round's moments."""
