import time
from contextlib import suppress
from dataclasses import replace

from brainloop_cli.options import AllowHost, AllowOrigin, BusPort, Data, Keys, Listen, Port, Set, TlsCertificate, TlsKey


def command(
    port: Port = None,
    bus_port: BusPort = None,
    data: Data = None,
    listen: Listen = None,
    keys: Keys = None,
    allow_host: AllowHost = None,
    allow_origin: AllowOrigin = None,
    tls_certificate: TlsCertificate = None,
    tls_key: TlsKey = None,
    settings: Set = None,
) -> None:
    """Run the whole stack on this machine until Ctrl-C. The default ports are 8300 and 7300."""
    from brainloop.address import Address
    from brainloop_cli.options import configured, set_bridge
    from brainloop_cli.supervisor import Supervisor, stop_on_signals

    config = configured(
        data,
        allow_host,
        allow_origin,
        http_port=port,
        listen=listen,
        keys=keys,
        tls_certificate=tls_certificate,
        tls_key=tls_key,
    )
    config = replace(config, bus=Address(config.own_host, bus_port or config.bus.port))
    set_bridge(settings)
    stop_on_signals()
    with suppress(KeyboardInterrupt), Supervisor(config) as stack:
        print(f"brainloop is ready at {stack.api.link}")
        print(f"The bus is at {config.bus}, and data is kept in {config.data}. Ctrl-C stops it.", flush=True)
        while True:
            time.sleep(3600)
