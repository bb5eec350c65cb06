"""Health, readiness and Prometheus metrics."""

import re
from collections.abc import Iterator
from typing import Any

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from brainloop.errors import NoAnswer
from brainloop_gateway.context import Stack
from brainloop_gateway.services import ServiceStatus

SERVICE_METRICS = {
    "alive": (GaugeMetricFamily, "service_up", "1 while its heartbeats arrive"),
    "lost": (CounterMetricFamily, "messages_lost", "Gaps in the sequence numbers that it received"),
    "malformed": (CounterMetricFamily, "messages_malformed", "Messages that it could not read"),
    "queue": (GaugeMetricFamily, "queue_depth", "Messages waiting to be handled"),
    "latency": (GaugeMetricFamily, "latency_seconds", "From a block's last sample until it was handled"),
    "clock_offset": (GaugeMetricFamily, "clock_offset_seconds", "Its clock's offset to the bus's"),
    "clock_round_trip": (GaugeMetricFamily, "clock_round_trip_seconds", "Its fastest recent round trip to the bus"),
}

router = APIRouter(tags=["operations"])


@router.get("/healthz")
async def health() -> dict[str, bool]:
    return {"alive": True}


@router.get("/readyz")
async def readiness(stack: Stack) -> dict[str, bool]:
    if missing := stack.services.missing():
        raise NoAnswer(f"Not heard on the bus: {', '.join(missing)}. Start them, or wait until they are back.")
    return {"ready": True}


@router.get("/metrics", response_class=Response)
def metrics(stack: Stack) -> Response:
    registry = CollectorRegistry()
    registry.register(_Heartbeats(stack.services.statuses()))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


class _Heartbeats(Collector):
    def __init__(self, services: list[ServiceStatus]) -> None:
        self._services = services

    def collect(self) -> Iterator[Metric]:
        for field, (kind, name, description) in SERVICE_METRICS.items():
            family = kind(f"brainloop_{name}", description, labels=["service"])
            for service in self._services:
                if (value := getattr(service, field)) is not None:
                    family.add_metric([service.name], float(value))
            yield family
        families: dict[str, GaugeMetricFamily] = {}
        for service in (service for service in self._services if service.alive):
            for name, stream, value in _numbers(service.status, service.name.partition("-")[0]):
                name = re.sub(r"\W", "_", f"brainloop_{name}", flags=re.ASCII)
                families.setdefault(name, GaugeMetricFamily(name, "As in its heartbeat", labels=["service", "stream"]))
                families[name].add_metric([service.name, stream], value)
        yield from families.values()


def _numbers(status: dict[str, Any], prefix: str, stream: str = "") -> Iterator[tuple[str, str, float]]:
    for key, value in status.items():
        if isinstance(value, int | float):
            yield f"{prefix}_{key}", stream, float(value)
        elif key == "streams" and isinstance(value, dict):
            for name, facts in value.items():
                yield from _numbers(facts if isinstance(facts, dict) else {}, "stream", name)
