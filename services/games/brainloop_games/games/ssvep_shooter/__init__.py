"""The SSVEP shooter."""
