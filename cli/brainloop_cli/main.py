"""The entry point."""

import logging
import os
import pkgutil
import sys
from importlib import import_module

import typer

from brainloop.errors import BrainloopError
from brainloop_cli import commands

# Small matrices gain nothing from BLAS threads, which would only compete with the services.
BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def application() -> typer.Typer:
    app = typer.Typer(
        help="Brain-computer interfaces, from amplifier to game.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name)(import_module(f"{commands.__name__}.{module.name}").command)
    return app


def main() -> None:
    for name in BLAS_THREADS:
        os.environ.setdefault(name, "1")
    logging.basicConfig(format="%(message)s")
    try:
        application()()
    except BrainloopError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
