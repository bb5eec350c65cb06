"""Errors whose text is a sentence for the user: the cause, then the remedy."""


class BrainloopError(Exception):
    """Something that the user can put right."""


class Malformed(BrainloopError):
    """A message that breaks the wire specification."""


class NoAnswer(BrainloopError):
    """The bus or a service did not answer in time."""
