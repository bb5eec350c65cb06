import time
from contextlib import suppress

from brainloop_cli.options import BusPort, Data, Port


def command(port: Port = None, bus_port: BusPort = None, data: Data = None) -> None:
    """Run the whole stack on this machine until Ctrl-C. The default ports are 8300 and 7300."""
    from brainloop.config import Config
    from brainloop_cli.supervisor import Supervisor, local_config, stop_on_signals

    usual = Config.from_environment()
    config = local_config(port or usual.http_port, bus_port or usual.bus.port, data)
    stop_on_signals()
    with suppress(KeyboardInterrupt), Supervisor(config) as stack:
        print(f"brainloop is ready at {stack.api.url}")
        print(f"The bus is at {config.bus}, and data is kept in {config.data}. Ctrl-C stops it.", flush=True)
        while True:
            time.sleep(3600)
