"""Step 4: figures. They read results and compute no science."""
