"""The parts of the simulated player."""
