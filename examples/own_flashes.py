"""A game that shows its own flashes in the terminal, tags them, and receives the player's selections.

Start a run with a P300 model and no game first; docs/outside-games.md has the command. The words flash.
"""

import random
import time

from brainloop import Bus, Code, Stim

WORDS = ["north", "east", "south", "west"]
REPETITIONS = 4


def show(lit: int | None) -> None:
    print(
        "\r", *(f"\033[7m{word}\033[0m" if item == lit else word for item, word in enumerate(WORDS)), end="", flush=True
    )


with Bus() as bus:
    bus.subscribe("decision")
    for target in random.sample(range(len(WORDS)), len(WORDS)):
        print(f"Count the flashes of {WORDS[target]}.")
        time.sleep(1.5)
        bus.publish(Stim(code=Code.TRIAL_START))
        bus.publish(Stim(code=Code.SEGMENT_START))
        for _ in range(REPETITIONS):
            for item in random.sample(range(len(WORDS)), len(WORDS)):
                show(item)
                # The decoder ignores these labels, but a simulated player needs them to know where to look.
                # When the player is free to choose, send Code.VISUAL_STIMULATION_START.
                bus.publish(Stim(code=Code.TARGET if item == target else Code.NON_TARGET, time=bus.now(), items=[item]))
                time.sleep(0.1)
                show(None)
                time.sleep(0.1)
        bus.publish(Stim(code=Code.SEGMENT_STOP))
        decision = bus.receive(timeout=30)
        if decision is None:
            raise SystemExit("\nNo decision came. Start a run with a P300 model first.")
        print("\nEEG was missing." if decision.item is None else f"\nYou chose {WORDS[decision.item]}.", flush=True)
