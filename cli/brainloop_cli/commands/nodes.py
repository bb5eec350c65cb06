def command() -> None:
    """Print the reference of the installed nodes, plug-ins included, as Markdown."""
    from brainloop_processing.reference import page

    print(page(), end="")
