import os
import re
from typing import Annotated

import typer

from brainloop.errors import BrainloopError
from brainloop_cli.options import (
    AllowHost,
    AllowOrigin,
    BusAddress,
    Data,
    Keys,
    Listen,
    Port,
    Set,
    TlsCertificate,
    TlsKey,
)


def command(
    service: Annotated[str, typer.Argument(metavar="SERVICE", help="Such as bus, acquisition or gateway.")],
    bus: BusAddress = None,
    keys: Keys = None,
    instance: Annotated[str | None, typer.Option(help="A name for a second acquisition or processing.")] = None,
    make_keys: Annotated[bool, typer.Option("--make-keys", help="Make the keys if the folder has none.")] = False,
    listen: Listen = None,
    port: Port = None,
    data: Data = None,
    allow_host: AllowHost = None,
    allow_origin: AllowOrigin = None,
    tls_certificate: TlsCertificate = None,
    tls_key: TlsKey = None,
    settings: Set = None,
) -> None:
    """Run one service, on any machine that can reach the bus."""
    from brainloop.address import Address
    from brainloop.keyring import Keyring
    from brainloop.settings import unknown
    from brainloop_cli.child import SERVICES, serve
    from brainloop_cli.options import configured, set_bridge

    if service not in SERVICES:
        raise unknown("service", service, SERVICES)
    tls = {"tls_certificate": tls_certificate, "tls_key": tls_key}
    config = configured(
        data,
        allow_host,
        allow_origin,
        bus=Address.parse(bus),
        keys=keys,
        listen=listen,
        http_port=port,
        instance=instance,
        **tls,
    )
    if config.instance and service not in ("acquisition", "processing"):
        raise BrainloopError(f"A bus has one {service} service. Only acquisition and processing take --instance.")
    if not re.fullmatch(r"[A-Za-z0-9_-]{0,40}", config.instance):
        raise BrainloopError("An --instance name has up to 40 letters, digits, - or _. Choose another.")
    if make_keys:
        if config.keys is None:
            raise BrainloopError("--make-keys needs a folder. Give --keys too.")
        Keyring(config.keys).create()
    set_bridge(settings)
    os.environ.update(config.environment())  # Every connection of this process finds the bus and the key there.
    serve(service, supervised=False)
