"""The recorder service: stores each run as XDF."""
