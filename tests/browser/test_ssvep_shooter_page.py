"""The SSVEP shooter in Chromium, on a real stack."""

import numpy as np
import pytest
from stacks import receive_until

from brainloop import Code, Stim
from brainloop.messages import Update

# For each drawn frame: its time, and whether the corner of each pad is white.
WATCH_PADS = """async () => {
    const pen = new OffscreenCanvas(3, 1).getContext("2d", { willReadFrequently: true });
    const frames = [];
    while (frames.length < 90) {
        const time = await new Promise(requestAnimationFrame);
        [[170, 420], [1010, 420], [590, 65]].forEach(([x, y], pad) =>
            pen.drawImage(document.querySelector("canvas"), x, y, 1, 1, pad, 0, 1, 1));
        const { data } = pen.getImageData(0, 0, 3, 1);
        frames.push([time / 1000, data[0] > 250, data[4] > 250, data[8] > 250]);
    }
    return frames;
}"""

# The direction from the ship to the middle of its pale hull, which lies towards the nose.
NOSE = """() => {
    const { data } = document.querySelector("canvas").getContext("2d").getImageData(590, 420, 100, 100);
    let x = 0, y = 0;
    for (let k = 0; k < 10000; k++) {
        const [dx, dy] = [k % 100 - 49.5, Math.floor(k / 100) - 49.5];
        if (data[4 * k] > 200 && data[4 * k + 2] > 200 && Math.hypot(dx, dy) > 33) [x, y] = [x + dx, y + dy];
    }
    return Math.atan2(x, -y) * 180 / Math.PI;
}"""


def test_the_pads_flicker_as_the_decoder_is_told_and_the_ship_obeys(stack, page):
    bus = stack.bus("stim", "update")
    page.goto("/play")
    page.get_by_role("button", name="I understand").click()
    stack.start(game="ssvep-shooter", seed=1, settings={"decoder": "fbcca", "simulator.response": 3})
    told = receive_until(
        bus, lambda message: isinstance(message, Stim) and message.code == Code.VISUAL_STEADY_STATE_STIMULATION_START
    )[-1].data["frequencies"]

    times, *pads = np.array(page.evaluate(WATCH_PADS), dtype=float).T
    hertz = np.arange(4, 17, 0.05)
    for frequency, lit in zip(told, pads, strict=True):
        strengths = np.abs(np.exp(2j * np.pi * np.outer(hertz, times)) @ (lit - lit.mean()))
        assert hertz[strengths.argmax()] == pytest.approx(frequency, abs=0.2)

    turned = receive_until(bus, lambda message: isinstance(message, Update) and abs(message.scene["heading"]) > 30)
    page.wait_for_function(f"() => {np.sign(turned[-1].scene['heading'])} * ({NOSE})() > 25")
