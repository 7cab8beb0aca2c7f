"""Step 3: from the moments to transport and the aquifer."""
