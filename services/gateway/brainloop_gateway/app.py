"""Puts the routes and the pages together."""

import pkgutil
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel

from brainloop.errors import BrainloopError, NoAnswer
from brainloop_gateway import operations, routes
from brainloop_gateway.context import Context
from brainloop_gateway.errors import NotFound
from brainloop_gateway.guard import Guard

STATIC = Path(__file__).parent / "static"


class Error(BaseModel):
    detail: str
    """The cause and the remedy."""


def create_app(context: Context, token: str | None) -> FastAPI:
    app = FastAPI(
        title="brainloop",
        version=version("brainloop"),
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # Both viewers load their code from a CDN.
        redoc_url=None,
        responses={"4XX": {"model": Error}, 503: {"model": Error}},
    )
    app.state.context = context
    origins = context.config.allowed_origins
    app.add_middleware(CORSMiddleware, allow_origins=origins, allow_methods=["*"], allow_headers=["*"])
    app.add_middleware(Guard, config=context.config, token=token)
    app.include_router(operations.router)
    for module in pkgutil.iter_modules(routes.__path__):
        app.include_router(import_module(f"{routes.__name__}.{module.name}").router, prefix="/api/v1")
    app.mount("/assets", StaticFiles(directory=STATIC / "assets", check_dir=False))

    @app.get("/", include_in_schema=False)
    def home() -> FileResponse:
        return _page("gateway")

    @app.get("/play", include_in_schema=False)
    def play() -> FileResponse:
        return _page("games")

    @app.exception_handler(BrainloopError)
    async def refuse(request: Request, error: BrainloopError) -> JSONResponse:
        return _error(str(error), 503 if isinstance(error, NoAnswer) else getattr(error, "status", 422))

    @app.exception_handler(RequestValidationError)
    async def explain(request: Request, error: RequestValidationError) -> JSONResponse:
        faults = [f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}." for fault in error.errors()[:5]]
        return _error(" ".join(["The request is not valid.", *faults]), 422)

    return app


def _error(sentence: str, status: int) -> JSONResponse:
    return JSONResponse({"detail": sentence.encode(errors="replace").decode()}, status)


def _page(service: str) -> FileResponse:
    page = STATIC / service / "web" / "index.html"
    if not page.is_file():
        raise NotFound("The web pages are not built. Run `make install`.")
    return FileResponse(page, headers={"Cache-Control": "no-cache"})
