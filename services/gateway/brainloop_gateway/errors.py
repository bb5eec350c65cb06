"""Errors with an HTTP status of their own. Any other BrainloopError is a 422."""

from brainloop.errors import BrainloopError


class NotFound(BrainloopError):
    status = 404


class Conflict(BrainloopError):
    status = 409
