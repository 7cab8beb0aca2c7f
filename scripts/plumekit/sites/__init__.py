"""From a site's files to its moments and fits. Start at chain.py. Equations are those of Freyberg (1986)."""
