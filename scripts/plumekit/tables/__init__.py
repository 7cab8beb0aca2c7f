"""Any user's table: its text, numbers, dates and headers."""
