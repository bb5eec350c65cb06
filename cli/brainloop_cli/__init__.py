"""The brainloop command and the local supervisor."""
