"""The API under /api/v1. Each module here has a `router`, and is found by being here."""
