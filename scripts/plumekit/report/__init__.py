"""The pages that a user opens."""
