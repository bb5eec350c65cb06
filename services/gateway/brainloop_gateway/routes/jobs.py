"""Evaluating, training and testing on recordings."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter, FastAPI, Request
from fastapi.responses import HTMLResponse

from brainloop_gateway.job_orders import JobRequest
from brainloop_gateway.jobs import Jobs, JobStatus

# The sandbox gives the page an origin of its own and no script, whatever a recording's names smuggle into it.
REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.jobs = Jobs(app.state.context)
    yield


router = APIRouter(prefix="/jobs", tags=["jobs"], lifespan=_lifespan)


@router.get("")
def list_jobs(request: Request) -> list[JobStatus]:
    """Newest first, and without their results."""
    return [job.model_copy(update={"result": None}) for job in request.app.state.jobs.all()]


@router.post("", status_code=201)
def begin_job(request: Request, job: JobRequest) -> JobStatus:
    return request.app.state.jobs.begin(job)


@router.get("/{id}")
def get_job(request: Request, id: str) -> JobStatus:
    return request.app.state.jobs.find(id)


@router.get("/{id}/report", response_class=HTMLResponse)
def get_report(request: Request, id: str) -> HTMLResponse:
    """An evaluation as a page that needs no other file."""
    # A sandboxed page cannot be opened under the gateway's usual opener policy.
    headers = {"Content-Security-Policy": REPORT_POLICY, "Cross-Origin-Opener-Policy": "unsafe-none"}
    return HTMLResponse(request.app.state.jobs.report(id), headers=headers)


@router.delete("/{id}", status_code=204)
def delete_job(request: Request, id: str) -> None:
    """Ends it if it is running. A model that it trained stays."""
    request.app.state.jobs.delete(id)
