"""First-order theories of spreading: Cirpka & Attinger (2003), and the cumulant expansion."""
