"""Software tags for programs that speak only HTTP."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field, JsonValue

from brainloop import wire
from brainloop.codes import parse_code
from brainloop.errors import BrainloopError
from brainloop.messages import Stim
from brainloop.settings import BaseSettings
from brainloop_gateway.context import Stack
from brainloop_gateway.errors import Conflict, NotFound

router = APIRouter(tags=["tags"])


class Tag(BaseSettings):
    code: int | str
    """A stimulation code, as a number or a name such as Target."""
    time: float | None = None
    """Seconds on the bus's clock. By default, on arrival."""
    duration: float = Field(0.0, ge=0)
    items: list[Annotated[int, Field(ge=0, lt=2**31)]] = []
    ref: str = ""
    data: dict[str, JsonValue] = {}
    stream: str | None = None


class BusTime(BaseModel):
    time: float


@router.post("/tags", status_code=201)
def add_tag(stack: Stack, tag: Tag) -> BusTime:
    """Tag the active run. The answer has the tag's time."""
    try:
        stack.runs.find("current")
        stim = Stim(code=parse_code(tag.code), **tag.model_dump(exclude={"code"}))
        wire.pack(stim)
    except NotFound:
        raise Conflict("No run is active, so there is nothing to tag. Start one first.") from None
    except ValueError as error:
        raise BrainloopError(f"The tag was refused: {error!s:.200}.") from None
    except (TypeError, OverflowError):
        raise BrainloopError("The tag was refused: a number in it needs more than 64 bits. Send it as text.") from None
    return BusTime(time=stack.services.ask("tagging", "tag", stim=stim))


@router.get("/clock")
def get_clock(stack: Stack) -> BusTime:
    """The bus's time, for a program that stamps its own tags."""
    return BusTime(time=stack.services.ask("tagging", "time"))
