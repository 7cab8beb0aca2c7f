"""Step 1: from the user's files to one clean table."""
