"""The latency benchmark's work in ezmsg, a process a unit. Prints each block's latency."""

import asyncio
import json
import time
from collections.abc import AsyncGenerator
from typing import Any

import ezmsg.core as ez
from ezmsg.core.graphserver import GraphService
from ezmsg.sigproc.butterworthfilter import ButterworthFilter, ButterworthFilterSettings
from ezmsg.util.messages.axisarray import AxisArray

from brainloop_benchmarks.latency import BLOCKS, SFREQ, blocks


class Source(ez.Unit):
    OUTPUT = ez.OutputStream(AxisArray)

    @ez.publisher(OUTPUT)
    async def publish(self) -> AsyncGenerator[Any, None]:
        for wait, data in blocks():
            await asyncio.sleep(wait)
            axes: Any = {"time": AxisArray.TimeAxis(fs=SFREQ, offset=time.monotonic())}
            yield self.OUTPUT, AxisArray(data, dims=["time", "ch"], axes=axes)


class Subscriber(ez.Unit):
    INPUT = ez.InputStream(AxisArray)

    async def initialize(self) -> None:
        self.latencies: list[float] = []

    @ez.subscriber(INPUT)
    async def receive(self, message: Any) -> None:
        self.latencies.append(time.monotonic() - message.axes["time"].offset)
        if len(self.latencies) == BLOCKS:
            print(json.dumps(self.latencies), flush=True)
            raise ez.NormalTermination


if __name__ == "__main__":
    source, subscriber = Source(), Subscriber()
    band = ButterworthFilter(ButterworthFilterSettings(axis="time", order=4, cuton=1, cutoff=20, coef_type="sos"))
    server = GraphService().create_server()  # On a free port, so that it never joins one that is already running.
    try:
        ez.run(
            {"SOURCE": source, "FILTER": band, "SUBSCRIBER": subscriber},
            connections=((source.OUTPUT, band.INPUT_SIGNAL), (band.OUTPUT_SIGNAL, subscriber.INPUT)),
            process_components=(source, band, subscriber),
            graph_address=server.address,
        )
    finally:
        server.stop()
