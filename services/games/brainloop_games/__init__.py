"""The games service: rules and protocols. Pixels belong to the renderers."""
