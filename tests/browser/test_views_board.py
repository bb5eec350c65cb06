import io

import numpy as np
import yaml
from graphs import CAP_64, content
from PIL import Image
from playwright.sync_api import expect
from stacks import wait_until

MARKUP = "<img src=x onerror=alert(1)>"
NODES = """
ticks: {type: sequence, settings: {steps: [{events: [Target]}], start: 0.2, repetitions: 999}, inputs: {signal: eeg}}
epochs: {type: epochs, settings: {labels: [Target], window: [0, 0.5]}, inputs: {signal: eeg, events: ticks}}
traces: {type: signal-view, inputs: {signal: eeg, events: ticks}, tile: [0, 0, 4, 3]}
spectrum: {type: spectrum-view, inputs: {signal: eeg}, tile: [4, 0, 4, 3]}
waterfall: {type: time-frequency-view, inputs: {signal: eeg}, tile: [8, 0, 4, 3]}
erp: {type: erp-view, inputs: {epochs: epochs}, tile: [0, 3, 3, 3]}
flat: {type: scalp-view, inputs: {signal: eeg}, tile: [3, 3, 2, 3]}
solid: {type: scalp-3d-view, inputs: {signal: eeg}, tile: [5, 3, 2, 3]}
sources: {type: source-view, inputs: {signal: eeg}, tile: [7, 3, 2, 3]}
"MARKUP":
  type: cue
  settings: {cues: [{event: Target, picture: "my cue.png", sound: beep, text: "MARKUP"}]}
  inputs: {events: ticks}
  tile: [9, 3, 3, 3]
""".replace("MARKUP", MARKUP)


def png():
    Image.new("RGB", (7, 5), "red").save(buffer := io.BytesIO(), "png")
    return buffer.getvalue()


def colourful(element):
    """How many of its pixels are bright and coloured, as neither the frame nor the axes are."""
    pixels = np.array(Image.open(io.BytesIO(element.screenshot())).convert("RGB"), int)
    return (np.ptp(pixels, axis=2) > 70).sum()


def test_every_view_draws_64_channels_and_tiles_are_saved(page, stack):
    page.goto("/#/designer")
    page.get_by_role("button", name="YAML", exact=True).click()
    page.get_by_label("The scenario as YAML").fill(yaml.safe_dump(content(NODES), sort_keys=False))
    page.get_by_role("button", name="Views", exact=True).click()

    def tile(name):
        return page.get_by_role("region", name=name, exact=True)

    tile(MARKUP).get_by_label("Upload").set_input_files(
        {"name": "my cue.png", "mimeType": "image/png", "buffer": png()}
    )
    expect(tile(MARKUP)).to_contain_text("Uploaded my cue.png")
    source = {"driver": "simulator", "settings": {"sfreq": 1000, "channels": CAP_64}}
    run = stack.start(scenario=content(NODES), sources=[source], record=False)
    expect(tile("traces")).to_contain_text("64 channels")
    expect(tile("sources")).to_contain_text("Peak at")
    expect(tile("erp")).to_contain_text("Target (")
    expect(tile(MARKUP).get_by_role("img", name="my cue.png")).to_have_js_property("naturalWidth", 7)
    expect(tile(MARKUP).locator(".text")).to_have_text(MARKUP)
    assert not stack.api.post(f"/runs/{run}/stop").json()["problems"]
    for name in ("traces", "spectrum", "waterfall", "erp", "flat", "solid", "sources"):
        assert colourful(tile(name).locator("canvas")) > 20, name

    head = tile("solid").get_by_role("application")
    head.focus()
    before = head.screenshot()
    head.press("ArrowLeft")
    wait_until(lambda: head.screenshot() != before)

    page.get_by_label("Resize sources").press("ArrowDown")
    page.get_by_label("Move traces").drag_to(page.get_by_label("Move spectrum"))
    page.get_by_role("button", name="YAML", exact=True).click()
    nodes = yaml.safe_load(page.get_by_label("The scenario as YAML").input_value())["nodes"]
    assert [nodes[name]["tile"] for name in ("traces", "spectrum")] == [[4, 0, 4, 3], [4, 3, 4, 3]]
    assert nodes["sources"]["tile"][2:] == [2, 4]
