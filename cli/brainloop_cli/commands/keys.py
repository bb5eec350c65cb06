from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[
        Path | None, typer.Argument(help="By default BRAINLOOP_KEYS, or `keys` in the data folder.")
    ] = None,
    add: Annotated[str | None, typer.Option(metavar="NAME", help="Make one more client key.")] = None,
    role: Annotated[str, typer.Option(help="For --add: game (read-only), stimulus or service.")] = "game",
    revoke: Annotated[str | None, typer.Option(metavar="NAME", help="Take a key off the allow-list.")] = None,
) -> None:
    """Make the bus's keys and the gateway's token, or list them. Existing ones are never replaced."""
    from brainloop.config import Config
    from brainloop.keyring import Keyring

    config = Config.from_environment()
    keyring = Keyring(folder or config.keys or config.data / "keys")
    if revoke is None and keyring.create():
        print(f"Made keys and a token in {keyring.folder}. Start the stack with --keys {keyring.folder}.")
    if revoke is not None:
        keyring.revoke(revoke)
        print(f"Revoked {revoke}. Restart the bus to end connections that it has already.")
    if add is not None:
        print(f"Made {keyring.add(add, role)}.")
    for name, client in keyring.bus()["allowed"].items():
        print(f"{client['role']:<9} {keyring.client_file(name)}")
