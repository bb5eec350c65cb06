"""One module a format. A writer is `write(recording, path, notes)`, and adds a note for all that it must change."""
