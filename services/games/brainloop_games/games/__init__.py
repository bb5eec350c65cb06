"""The built-in games. Any subclass of Game with a `name` in this package is found."""
