"""Units, limits, errors and the kinds of value in a config: what every other part builds on."""
