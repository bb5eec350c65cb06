"""The acquisition service: drivers, the sample clock and the simulated player."""
