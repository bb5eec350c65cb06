"""An example plug-in. docs/plug-ins.md explains it."""
