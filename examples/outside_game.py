"""An outside game: draws each decision on a 6 x 6 board. Run it beside `brainloop up`, and start a game."""

from brainloop import Bus

with Bus() as bus:  # Or Bus("host:7300"), or set BRAINLOOP_BUS.
    bus.subscribe("decision")
    print("Waiting for decisions...", flush=True)
    for decision in bus:
        if decision.item is None:
            continue  # EEG was missing, so the repetition is shown again.
        print(f"Item {decision.item}, after {decision.repetitions} repetition(s):")
        for row in range(6):
            print(*("X" if 6 * row + column == decision.item else "." for column in range(6)), flush=True)
