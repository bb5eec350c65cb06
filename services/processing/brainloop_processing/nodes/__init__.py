"""The built-in nodes. Any subclass of Node with a `name` in this package is found."""
