import pytest
from playwright.sync_api import expect
from stacks import receive_until

from brainloop.messages import Cue, Display, Onset, Schedule, Shown

WATCH = """() => {
  const patch = document.getElementById("patch");
  window.flashes = [];
  const colour = () => getComputedStyle(patch).backgroundColor;
  new MutationObserver(() => patch.classList.contains("lit") && window.flashes.push(colour()))
    .observe(patch, { attributeFilter: ["class"] });
}"""


def test_the_patch_marks_tagged_cues_and_the_stored_offset_moves_their_onsets(stack, page):
    stack.api.put("/displays/booth", json={"offset": 0.9})
    bus = stack.bus("display", "onset", "shown")
    run = stack.start(settings={"simulator.trigger": "Light", "simulator.trigger_kind": "photodiode"})
    page.goto("/play?display=booth")
    page.click("#accept")
    expect(page.locator("#patch")).to_be_visible()
    expect(page.locator("#facts")).to_contain_text("screen offset 900.0 ms")
    display = receive_until(bus, lambda message: isinstance(message, Display) and message.ready)[-1]
    page.evaluate(WATCH)
    cues = [Cue(at=0.3 * number, duration=0.1, show={}, tagged=number != 1) for number in range(3)]
    sent = bus.now()
    fields = {"id": "a", "run": run, "game": "brain-invaders", "scene": {}, "duration": 1}
    bus.publish(Schedule(renderer=display.renderer, cues=cues, **fields))
    onset = receive_until(bus, lambda message: isinstance(message, Onset))[-1]
    receive_until(bus, lambda message: isinstance(message, Shown))
    stack.api.delete("/displays/booth")
    assert display.name == "booth"
    assert onset.time > sent + 0.89
    assert page.evaluate("window.flashes") == ["rgb(255, 255, 255)"] * 2


def test_the_timing_check_plays_in_a_browser(stack, page):
    run = stack.start(game="timing-check", settings={"flashes": 5, "lead_in": 1})
    page.goto("/play?patch=bottom-right")
    page.click("#accept")
    assert page.locator("#patch").bounding_box() == pytest.approx({"x": 1200, "y": 640, "width": 80, "height": 80})
    assert stack.wait_for_run(run)["result"]["display"].endswith("-chrome-1280x720")
