"""The tagging service: turns tags into events on samples."""
