"""The processing service: runs a scenario on the live streams."""

import gc
import threading
import time
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from brainloop.codes import Code
from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.journal import Journal
from brainloop.messages import Event, Run, Samples, Stream, Trained
from brainloop.service import Service
from brainloop.settings import unknown
from brainloop_processing import catalogue, iir, items, translation
from brainloop_processing import scenario as scenarios
from brainloop_processing.backlog import Backlog
from brainloop_processing.graph import Graph
from brainloop_processing.inspection import Inspection
from brainloop_processing.model import Model
from brainloop_processing.recovery import Recovery
from brainloop_processing.transplant import transplant
from brainloop_processing.wiring import Fault, Wiring

MAX_BLOCK_SECONDS = 8.0
MAX_EXAMPLE_VALUES = 2**28
SLOW_IMPORTS = (
    "scipy.signal",
    "scipy.special",
    "pyriemann.geometry.mean",
    "sklearn.covariance",
    "sklearn.linear_model",
)


def _prepare() -> None:
    for name in SLOW_IMPORTS:
        import_module(name)
    iir.compile_kernel()
    catalogue.nodes()
    catalogue.scenarios()
    gc.freeze()  # Or a collection would walk all those libraries, with a decision waiting.


class Processing(Service):
    name = "processing"
    topics = ("stream", "eeg", "event")

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._graph: Graph | None = None
        self._streams: dict[tuple[str | None, str], Stream] = {}
        self._recovery: Recovery | None = None
        self._inspection: Inspection | None = None
        self._backlog = Backlog(self.report)
        # Done now so that no decision waits for them, and aside so that start-up does not.
        self._importing = threading.Thread(target=_prepare, daemon=True)
        self._importing.start()

    def start(self, run: Run) -> dict[str, bool]:
        self._importing.join()
        self._recovery = self._inspection = None
        self._backlog = Backlog(self.report)
        if run.model is not None:
            graph = Graph.from_model(Model.from_bytes(run.model), run.scenario_settings, self.report)
        elif run.scenario is not None:
            graph = Graph(scenarios.parse(run.scenario, "The scenario"), run.scenario_settings, self.report)
        else:
            return {"calibrate": False, "needs_generic_model": False}
        streams = [source.stream for source in run.sources]
        for source in graph.sources.values():
            if source.settings.stream not in streams:
                raise BrainloopError(f"The scenario reads the stream {source.settings.stream}. Add a source for it.")
        if not run.virtual:
            self._recovery = Recovery(Journal(self.config.state_file(self.instance_name), run.id))
            graph = self._recovery.attach(graph, run, self.report)
        graph.budget.cpu_seconds, graph.budget.example_values = MAX_BLOCK_SECONDS, MAX_EXAMPLE_VALUES
        graph.may_train_again = run.game is None
        self._graph, self._inspection = graph, Inspection(run.id, graph)
        if run.paced:
            self._inspection.watch()
        generic = any(node.needs_generic_model and not node.trained for node in graph.learners)
        return {"calibrate": not graph.trained, "needs_generic_model": generic}

    def stop(self) -> None:
        try:
            self._save()
        finally:
            self._graph = None
            self._backlog = Backlog(self.report)

    def each_second(self) -> None:
        if self._inspection:
            self._inspection.each_second()

    def forget(self) -> None:
        if self._recovery:
            self._recovery.journal.delete()

    def on_stream(self, stream: Stream) -> None:
        # Kept even with no run, so that a restarted service can begin at once.
        self._streams = {key: old for key, old in self._streams.items() if old.run in (stream.run, self.run_id())}
        self._streams[stream.run, stream.stream] = stream

    def on_samples(self, samples: Samples) -> None:
        if self._graph is not None and (stream := self._streams.get((self.run_id(), samples.stream))):
            self._feed(self._backlog.admit(translation.signal_of(samples, stream)))

    def on_event(self, event: Event) -> None:
        if self._graph is not None and (stream := self._streams.get((self.run_id(), event.stream))):
            if event.code == Code.TRAIN and self._graph.trained:
                self._save()  # The game asks again, so it has missed the answer.
            self._feed(self._backlog.admit(translation.event_of(event, stream)))

    def do_finish(self) -> None:
        """The recording has ended: score the epochs that it cut short. A paced run then trains on all of it."""
        self._feed(self._backlog.drain())
        if self._graph is not None:
            self._process(self._graph.finish())
        if self._graph is not None and not self._graph.trained and self.run is not None and self.run.paced:
            self._feed(items.Event(Code.TRAIN, 0.0, 0.0, stream=source.stream) for source in self.run.sources)

    def do_pace(self, pace: str | None = None) -> dict[str, Any]:
        if pace is not None:
            self._feed(self._backlog.set(pace))
        return {"pace": self._backlog.pace, "behind": self._backlog.seconds}

    def do_inspect(self, run: str, node: str | None = None, output: str | None = None) -> dict[str, Any] | None:
        inspection = self._inspection
        return inspection.describe(node, output) if inspection and inspection.run == run else None

    def do_scenarios(self) -> dict[str, Any]:
        return catalogue.scenarios()

    def do_scenario_text(self, name: str) -> str:
        if name not in (texts := scenarios.built_in_texts()):
            raise unknown("scenario", name, texts)
        return texts[name]

    def do_nodes(self) -> list[dict[str, Any]]:
        return catalogue.nodes()

    def do_check_scenario(self, content: Any) -> dict[str, Any]:
        return Graph(scenarios.parse(content, "The scenario"), {}).scenario.model_dump()

    def do_review_scenario(self, content: Any) -> dict[str, Any]:
        """Like `check_scenario`, but with every node's fault."""
        try:
            scenario = scenarios.parse(content, "The scenario")
            faults = Wiring(scenario, scenario.values({})).faults
        except BrainloopError as error:
            return {"scenario": None, "faults": [Fault(None, str(error))._asdict()]}
        return {"scenario": None if faults else scenario.model_dump(), "faults": [fault._asdict() for fault in faults]}

    def do_transplant(self, content: bytes, scenario: Any) -> bytes:
        return transplant(Model.from_bytes(content), scenarios.parse(scenario, "The scenario")).to_bytes()

    def do_check_model(self, content: bytes) -> dict[str, Any]:
        model = Model.from_bytes(content, "The file")
        Graph.from_model(model, {})
        return model.summary()

    def _feed(self, inputs: Iterable[items.Signal | items.Event]) -> None:
        for item in inputs:
            if self._graph is not None:
                seconds = len(item.data) / item.sfreq if isinstance(item, items.Signal) else 0.0
                self._process(self._graph.feed(item), seconds)

    def _process(self, outputs: Iterable[items.Item], signal_seconds: float = 0.0) -> None:
        assert self._graph is not None and self.run is not None and self._inspection is not None
        was_trained, began = self._graph.trained, time.thread_time()
        with self.reporting(fatal=True):
            try:
                for item in outputs:
                    message = translation.message_of(item, self.run.id)
                    if message.type != "view" or self._inspection.allows_view(getattr(message, "node", "")):
                        self.bus.publish(message)
                    if self._recovery and message.type == "decision":
                        self._recovery.write()  # Before the learning that follows, which can take long.
                if self._recovery:
                    self._recovery.write()
                if not self.run.virtual:
                    self._inspection.account(time.thread_time() - began, signal_seconds / len(self.run.sources))
            except Exception:
                self._graph = None  # Its state is no longer to be trusted.
                raise
            if not was_trained:
                self._save()

    def _save(self) -> None:
        graph = self._graph
        if graph is None or self.run is None or not graph.trained:
            return
        if self.run.calibrate or any(node.fits for node in graph.learners):
            model = graph.model().to_bytes()
            if self._recovery:
                self._recovery.trained(graph, model)
            self.bus.publish(Trained(run=self.run.id, model=model))
