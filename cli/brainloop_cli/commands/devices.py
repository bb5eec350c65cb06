import json

from brainloop_cli.options import Json


def command(as_json: Json = False) -> None:
    """List amplifiers, marker streams and trigger ports, and say why one may be missing."""
    from brainloop_cli.devices import survey
    from brainloop_cli.progress import progress_bar

    with progress_bar("Looking"):
        sections = survey()
    if as_json:
        return print(
            json.dumps({section.key: {"found": section.found, "notes": section.notes} for section in sections})
        )
    for section in sections:
        print(section.title)
        for device in section.found:
            print(f"  {_printable(device['text'])}")
            if device["use"]:
                print(f"      {_printable(device['use'])}")
        for note in section.notes:
            print(f"  {_printable(note)}")


def _printable(text: str) -> str:
    """Names come from the network, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
