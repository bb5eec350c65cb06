"""Between the messages of the bus and the items of a graph."""

from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np

from brainloop import messages
from brainloop.errors import BrainloopError
from brainloop_processing.items import Control, Decision, Event, Item, Notice, Score, Signal


def signal_of(samples: messages.Samples, stream: messages.Stream) -> Signal:
    if samples.data.shape[1] != len(stream.ch_names):
        raise BrainloopError(
            f"Ignored samples with {samples.data.shape[1]} channels on {stream.stream}, "
            f"which has {len(stream.ch_names)}."
        )
    missing = np.zeros(len(samples.data))
    return Signal(
        samples.data,
        samples.index,
        stream.sfreq,
        stream.ch_names,
        missing,
        stream.stream,
        samples.time,
        samples.period,
    )


def event_of(event: messages.Event, stream: messages.Stream) -> Event:
    onset = event.sample / stream.sfreq
    return Event(event.code, onset, event.time, event.duration, event.items, event.ref, event.data, event.stream)


@singledispatch
def message_of(item: Item, run: str) -> messages.Message:
    raise BrainloopError(f"{item.kind} cannot be sent on the bus. Unlink them from the output node.")


@message_of.register
def _score(item: Score, run: str) -> messages.Message:
    return messages.Score(
        run=run, time=item.event.time, event=item.event.code, score=item.score, prediction=item.prediction
    )


@message_of.register
def _decision(item: Decision, run: str) -> messages.Message:
    return messages.Decision(
        run=run,
        time=item.event.time,
        ref=item.event.ref,
        item=item.item,
        repetitions=item.repetitions,
        items=item.items,
        evidence=item.evidence,
        probabilities=item.probabilities,
        confident=item.confident,
    )


@message_of.register
def _control(item: Control, run: str) -> messages.Message:
    return messages.Control(
        run=run,
        time=item.time,
        value=item.value,
        prediction=item.prediction,
        classes=list(item.by_class),
        scores=list(item.by_class.values()),
    )


@message_of.register
def _notice(item: Notice, run: str) -> messages.Message:
    unnamed: Any = item.message
    return replace(unnamed, run=run) if getattr(unnamed, "run", None) == "" else item.message
