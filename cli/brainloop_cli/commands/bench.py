import json
from typing import Annotated

import typer

from brainloop_cli.options import Json


def command(name: Annotated[str, typer.Argument(metavar="NAME")], as_json: Json = False) -> None:
    """Run a benchmark. A wrong name lists them."""
    import pkgutil
    from importlib import import_module

    import brainloop_benchmarks
    from brainloop.settings import unknown
    from brainloop_cli.supervisor import stop_on_signals

    modules = [module.name for module in pkgutil.iter_modules(brainloop_benchmarks.__path__)]
    names = {module.replace("_", "-"): module for module in modules if not module.startswith("_")}
    if name not in names:
        raise unknown("benchmark", name, names)
    stop_on_signals()
    figures = import_module(f"brainloop_benchmarks.{names[name]}").run()
    print(json.dumps(figures, indent=None if as_json else 2))
