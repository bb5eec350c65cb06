"""The processing service: runs a scenario on the live streams."""

import threading
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from brainloop import plugins
from brainloop.codes import Code
from brainloop.config import Config
from brainloop.errors import BrainloopError
from brainloop.journal import Journal
from brainloop.messages import Event, Run, Samples, Stream, Trained
from brainloop.service import Service
from brainloop_processing import scenario as scenarios
from brainloop_processing import translation
from brainloop_processing.graph import Graph
from brainloop_processing.items import Item
from brainloop_processing.model import Model
from brainloop_processing.node import Learner, Node
from brainloop_processing.recovery import Recovery

SLOW_IMPORTS = (
    "scipy.signal",
    "scipy.special",
    "pyriemann.geometry.mean",
    "sklearn.covariance",
    "sklearn.linear_model",
)


class Processing(Service):
    name = "processing"
    topics = ("stream", "eeg", "event")

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._graph: Graph | None = None
        self._streams: dict[tuple[str | None, str], Stream] = {}
        self._recovery: Recovery | None = None
        # Done now so that no decision waits for them, and aside so that start-up does not.
        self._importing = threading.Thread(target=lambda: [import_module(name) for name in SLOW_IMPORTS], daemon=True)
        self._importing.start()

    def start(self, run: Run) -> dict[str, bool]:
        self._importing.join()
        self._recovery = None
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
        self._graph = graph
        generic = any(node.needs_generic_model and not node.trained for node in graph.learners)
        return {"calibrate": not graph.trained, "needs_generic_model": generic}

    def stop(self) -> None:
        try:
            self._save()
        finally:
            self._graph = None

    def forget(self) -> None:
        if self._recovery:
            self._recovery.journal.delete()

    def on_stream(self, stream: Stream) -> None:
        # Kept even with no run, so that a restarted service can begin at once.
        self._streams = {key: old for key, old in self._streams.items() if old.run in (stream.run, self.run_id())}
        self._streams[stream.run, stream.stream] = stream

    def on_samples(self, samples: Samples) -> None:
        if self._graph is not None and (stream := self._streams.get((self.run_id(), samples.stream))):
            self._process(self._graph.feed(translation.signal_of(samples, stream)))

    def on_event(self, event: Event) -> None:
        if self._graph is not None and (stream := self._streams.get((self.run_id(), event.stream))):
            if event.code == Code.TRAIN and self._graph.trained:
                self._save()  # The game asks again, so it has missed the answer.
            self._process(self._graph.feed(translation.event_of(event, stream)))

    def do_finish(self) -> None:
        """The recording has ended: score the epochs that it cut short."""
        if self._graph is not None:
            self._process(self._graph.finish())

    def do_scenarios(self) -> dict[str, Any]:
        return {name: scenario.model_dump() for name, scenario in scenarios.built_in().items()}

    def do_nodes(self) -> list[dict[str, Any]]:
        return [
            plugins.describe(node)
            | {"category": node.category, "inputs": node.inputs(), "outputs": node.outputs()}
            | {"optional": list(node.optional), "many": list(node.many), "learns": issubclass(node, Learner)}
            for node in plugins.discover("node", Node).values()
        ]

    def do_check_scenario(self, content: Any) -> dict[str, Any]:
        return Graph(scenarios.parse(content, "The scenario"), {}).scenario.model_dump()

    def do_check_model(self, content: bytes) -> dict[str, Any]:
        model = Model.from_bytes(content, "The file")
        Graph.from_model(model, {})
        return model.summary()

    def _process(self, outputs: Iterable[Item]) -> None:
        assert self._graph is not None and self.run is not None
        was_trained = self._graph.trained
        with self.reporting(fatal=True):
            try:
                for item in outputs:
                    self.bus.publish(translation.message_of(item, self.run.id))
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
