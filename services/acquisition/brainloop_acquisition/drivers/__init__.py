"""The built-in drivers, a module each."""
