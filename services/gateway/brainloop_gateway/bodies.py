"""A request's body as it was sent, whatever its content type."""

from typing import Annotated, Any

from fastapi import Depends, Request


async def _body(request: Request) -> bytes:
    return await request.body()


RawBody = Annotated[bytes, Depends(_body)]


def documented(media_type: str) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {media_type: {"schema": {"type": "string"}}}}}
