"""The home page and the game's page, in Chromium, on a real stack."""

from playwright.sync_api import expect
from stacks import of_type, receive_until

from brainloop.codes import Code
from brainloop.messages import Display, Onset, Problem, RunState, Schedule, Shown, Stim

FLASH_CODES = (Code.TARGET, Code.NON_TARGET)

# Counts the field's white pixels at the moment of each report, when the canvas holds the frame reported on.
WATCH_REPORTS = """
window.reports = [];
window.whitePixels = () => {
    const pen = new OffscreenCanvas(320, 140).getContext("2d");
    pen.drawImage(document.querySelector("canvas"), 0, 70, 1280, 560, 0, 0, 320, 140);
    const { data } = pen.getImageData(0, 0, 320, 140);
    return data.filter((red, k) => k % 4 === 0 && Math.min(red, data[k + 1], data[k + 2]) > 245).length;
};
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (text) {
    const { message } = JSON.parse(text);
    if (["onset", "shown"].includes(message?.type)) reports.push({ ...message, white: whitePixels() });
    send.call(this, text);
};
"""

# Playwright keeps every tab visible, so the page is told what a browser tells it.
SET_HIDDEN = """hidden => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""

HIDE_AT_FIRST_ONSET = f"""
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (text) {{
    send.call(this, text);
    if (JSON.parse(text).message?.type !== "onset") return;
    WebSocket.prototype.send = send;
    queueMicrotask(() => ({SET_HIDDEN})(true));
}};
"""


def start(stack, **settings):
    return stack.start(game="brain-invaders", seed=1, settings={"mode": "adaptive", **settings})


def accept_warning(page):
    page.get_by_role("button", name="I understand").click()


def next_of(kind, bus, matches=lambda message: True):
    return receive_until(bus, lambda message: isinstance(message, kind) and matches(message))[-1]


def test_one_click_starts_a_game_that_waits_for_the_warning(stack, page):
    page.goto("/")
    page.get_by_role("button", name="Play the demo").click()
    expect(page.get_by_role("alertdialog")).to_contain_text("photosensitive epilepsy")

    bus = stack.bus("display", "schedule", "onset")
    display = next_of(Display, bus)
    assert not display.ready
    waiting = next_of(Schedule, bus, lambda schedule: schedule.renderer == display.renderer)
    assert waiting.paused
    assert not waiting.cues

    accept_warning(page)
    assert next_of(Schedule, bus, lambda schedule: schedule.cues).scene["phase"] == "play"
    next_of(Onset, bus)

    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("heading", name="Stopped")).to_be_visible()
    page.get_by_role("link", name="Back to home").click()
    expect(page.get_by_text("Stopped before its end.")).to_be_visible()


def test_the_simulated_player_wins_a_level_on_flashes_that_really_appear(stack, page):
    run_id = start(stack, levels=1, first_level=12)
    bus = stack.bus("schedule", "onset", "shown", "stim", "run")
    began = bus.now()
    page.add_init_script(WATCH_REPORTS)
    page.goto("/play")
    accept_warning(page)
    messages = receive_until(bus, lambda message: isinstance(message, RunState) and message.state != "running")
    run = stack.wait_for_run(run_id)
    assert run["state"] == "finished", run
    assert run["result"]["score"] > 0
    expect(page.get_by_role("heading", name="Finished")).to_be_visible()

    complete = {shown.schedule: shown for shown in of_type(Shown, messages) if shown.complete}
    repetitions = [schedule for schedule in of_type(Schedule, messages) if schedule.cues and schedule.id in complete]
    tagged = {stim.time: stim.items for stim in of_type(Stim, messages) if stim.code in FLASH_CODES}
    reports = page.evaluate("reports")
    assert repetitions
    for schedule in repetitions:
        onsets = [onset for onset in of_type(Onset, messages) if onset.schedule == schedule.id]
        assert [onset.cue for onset in onsets] == list(range(12))
        assert [tagged[onset.time] for onset in onsets] == [cue.show["items"] for cue in schedule.cues]
        *lit, dark = [report["white"] for report in reports if report["schedule"] == schedule.id]
        assert dark == 0
        assert min(lit) > 100

    assert began < min(tagged) < max(tagged) < bus.now(), "onsets are not in bus time"


def test_a_hidden_tab_pauses_the_game_and_the_repetition_is_shown_again(stack, page):
    start(stack)
    bus = stack.bus("schedule", "shown")
    page.add_init_script(HIDE_AT_FIRST_ONSET)
    page.goto("/play")
    accept_warning(page)
    cut = next_of(Schedule, bus, lambda schedule: schedule.cues)
    assert not next_of(Shown, bus, lambda shown: shown.schedule == cut.id).complete
    pause = next_of(Schedule, bus, lambda schedule: schedule.paused)
    expect(page.get_by_text(pause.paused)).to_be_visible()

    page.evaluate(SET_HIDDEN, False)
    again = next_of(Schedule, bus, lambda schedule: schedule.cues)
    assert again.scene == cut.scene
    assert next_of(Shown, bus, lambda shown: shown.schedule == again.id).complete
    expect(page.get_by_text(pause.paused)).to_be_hidden()


def test_a_second_page_only_watches_and_only_after_the_warning(stack, page, open_page):
    start(stack)
    bus = stack.bus("onset")
    watcher = open_page()
    watcher.add_init_script(WATCH_REPORTS)
    watcher.goto("/play")
    page.goto("/play")
    accept_warning(page)
    next_of(Onset, bus)
    expect(watcher.get_by_text("Watching")).to_be_visible()
    is_blank = """() => {
        const canvas = document.querySelector("canvas");
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.every((value, k) => k % 4 === 3 || value === 0);
    }"""
    assert watcher.evaluate(is_blank)

    accept_warning(watcher)
    watcher.wait_for_function("() => whitePixels() > 100")
    assert watcher.evaluate("reports") == []


def test_errors_are_sentences_and_never_markup(stack, page):
    run_id = start(stack)
    page.goto("/")
    page.get_by_role("button", name="Play the demo").press("Enter")
    refusal = stack.api.post("/runs", json={"game": "brain-invaders"}).json()["detail"]
    expect(page.get_by_role("alert")).to_have_text(refusal)

    bus = stack.bus("display")
    page.get_by_role("link", name="Open the game").click()
    accept_warning(page)
    next_of(Display, bus)
    text = "The <b>amplifier</b> is unplugged."
    bus.publish(Problem(service="acquisition", text=text, run=run_id, fatal=True))
    expect(page.get_by_role("status")).to_contain_text("The run failed")
    expect(page.get_by_role("status")).to_contain_text(text)
    page.get_by_role("link", name="Back to home").click()
    expect(page.get_by_role("region", name="Last game")).to_contain_text(text)
