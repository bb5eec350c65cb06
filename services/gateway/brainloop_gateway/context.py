"""What every route can reach."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from brainloop.config import Config
from brainloop_gateway.runs import Runs
from brainloop_gateway.services import Services
from brainloop_gateway.store import Store


@dataclass(frozen=True)
class Context:
    config: Config
    services: Services
    store: Store
    runs: Runs


async def _context(connection: HTTPConnection) -> Context:
    return connection.app.state.context


Stack = Annotated[Context, Depends(_context)]
