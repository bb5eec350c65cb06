"""Handball, Use-the-Force and Neurofeedback in Chromium, played by the simulated player on stored models."""

import io

import numpy as np
from matplotlib.image import imread
from playwright.sync_api import expect
from rhythm_recordings import feet_recording, imagery_recording
from stacks import receive_until, wait_until

from brainloop.messages import Update
from brainloop_processing import offline, scenario

NO_WEBGL = """
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind.startsWith("webgl") ? null : getContext.call(this, kind, ...rest);
};
window.reportError = () => {};
"""

HEAR_LOUDNESS = """
window.loudness = [];
const setTarget = AudioParam.prototype.setTargetAtTime;
AudioParam.prototype.setTargetAtTime = function (value, ...rest) {
    loudness.push(value);
    return setTarget.call(this, value, ...rest);
};
"""


def store(stack, name, recording, **settings):
    model = offline.train(scenario.load(name), settings, [recording])
    assert stack.api.put(f"/models/{name}", content=model.to_bytes()).is_success
    return name


def play(stack, page, game, model=None, **settings):
    page.set_viewport_size({"width": 480, "height": 270})
    run = stack.start(game=game, model=model, seed=1, settings={"simulator.sfreq": 128, **settings})
    page.goto("/play")
    page.get_by_role("button", name="I understand").click()
    return run


def wait_for_update(stack, part, beyond):
    """Far cheaper than taking screenshots all the while."""
    receive_until(
        stack.bus("update"), lambda message: isinstance(message, Update) and abs(message.scene[part]) > beyond
    )


def middle_of(page, matches):
    """Where the pixels of a colour are, as (x, y) from 0 to 1, or NaN if there are none."""
    red, green, blue = np.moveaxis(imread(io.BytesIO(page.screenshot()))[..., :3], 2, 0)
    rows, columns = np.nonzero(matches(red, green, blue))
    return (columns.mean() / red.shape[1], rows.mean() / red.shape[0]) if len(rows) > 30 else (np.nan, np.nan)


def is_green(red, green, blue):
    return (green > 2 * red) & (green > 1.6 * blue) & (green > 0.4)


def is_orange(red, green, blue):
    return (red > 0.7) & (red > 1.5 * green) & (green > 1.3 * blue)


def test_the_graz_arrow_appears_over_the_cross(stack, page):
    play(stack, page, "handball")
    expect(page.get_by_text("Calibration 1 of 40")).to_be_visible()
    page.wait_for_function("() => !document.querySelector('.arrow').hidden && !document.querySelector('.cross').hidden")


def test_the_ball_turns_green_and_rolls_into_the_goal(stack, page):
    model = store(stack, "motor-imagery", imagery_recording(10, seed=1, response=3), decoder="laplacian-lda")
    play(stack, page, "handball", model, trials=40, **{"simulator.response": 3})
    wait_for_update(stack, "ball", 0.3)
    wait_until(lambda: abs(middle_of(page, is_green)[0] - 0.5) > 0.15)
    expect(page.get_by_text("Goals: 1")).to_be_visible()


def test_the_ship_rises_after_a_movement(stack, page):
    play(stack, page, "use-the-force", store(stack, "beta-rebound", feet_recording(0, seed=1)))
    expect(page.get_by_text("Lift the ship")).to_be_visible()
    grounded = wait_until(lambda: (y := middle_of(page, is_orange)[1]) > 0.6 and y)
    expect(page.get_by_text("Move your feet", exact=True)).to_be_visible()
    wait_for_update(stack, "lift", 0.2)
    wait_until(lambda: middle_of(page, is_orange)[1] < grounded - 0.1)


def test_the_balloon_climbs_and_a_tone_sounds(stack, page):
    model = store(stack, "neurofeedback", feet_recording(0, seed=1, channels=["Pz"]))
    page.add_init_script(HEAR_LOUDNESS)
    play(stack, page, "neurofeedback", model)
    expect(page.get_by_text("Raise 8–12 Hz at Pz")).to_be_visible()  # noqa: RUF001
    assert 0.1 not in page.evaluate("loudness")
    page.wait_for_function("() => loudness.includes(0.1)")
    wait_until(lambda: middle_of(page, is_orange)[1] < 0.35)


def test_a_browser_without_webgl_is_told_so(stack, page):
    page.add_init_script(NO_WEBGL)
    play(stack, page, "handball")
    expect(page.get_by_text("needs WebGL 2")).to_be_visible()
