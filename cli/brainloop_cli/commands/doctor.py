import json
from typing import Annotated

import typer

from brainloop.errors import BrainloopError
from brainloop_cli.options import BusAddress, Json, Keys


def command(
    bus: BusAddress = None,
    keys: Keys = None,
    service: Annotated[str | None, typer.Option(help="Only check that this one is alive, for health checks.")] = None,
    as_json: Json = False,
) -> None:
    """Check that this machine can join a bus: reachability, keys, versions and clocks."""
    from brainloop.address import Address
    from brainloop_cli import diagnosis
    from brainloop_cli.options import configured

    config = configured(None, keys=keys)
    address, key = Address.parse(bus), config.key
    if service is not None and config.instance:
        service = f"{service}-{config.instance}"
    findings = list(
        diagnosis.examine(address, key) if service is None else diagnosis.check_alive(address, key, service)
    )
    faults = [finding.text for finding in findings if not finding.ok]
    if as_json:
        print(json.dumps({"ok": not faults, "checks": [finding._asdict() for finding in findings]}))
    else:
        for finding in findings:
            print(f"{'ok  ' if finding.ok else 'FAIL'}  {finding.check:<12} {finding.text}")
    if faults:
        raise BrainloopError(faults[0])
