"""The speller and two-player Brain Invaders, in Chromium."""

from playwright.sync_api import expect

# At each report of a flash: which keys of a 2 by 3 matrix have a lit tile, and how much of the canvas is white.
WATCH_FLASHES = """
window.flashes = [];
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (text) {
    if (JSON.parse(text).message?.type === "onset") {
        const pen = new OffscreenCanvas(320, 180).getContext("2d");
        pen.drawImage(document.querySelector("canvas"), 0, 0, 320, 180);
        const { data } = pen.getImageData(0, 0, 320, 180);
        const blue = (x, y) => data[4 * (320 * y + x) + 2];
        const lit = [0, 1, 2, 3, 4, 5].filter((key) => blue(82 + 58 * (key % 3), key < 3 ? 82 : 128) > 150);
        const white = data.filter((red, k) => k % 4 === 0 && Math.min(red, data[k + 1], data[k + 2]) > 245).length;
        flashes.push({ lit, white });
    }
    send.call(this, text);
};
"""
STRONG = {"decoder": "toeplitz-lda", "simulator.response": 5, "simulator.sfreq": 128, "calibration_repetitions": 12}


def play_in(page, stack, game, settings, calibration):
    """Calibrates at full speed, and plays on the page."""
    model = stack.wait_for_run(stack.start(game=game, headless=True, settings=settings | calibration))["model"]
    run_id = stack.start(game=game, seed=1, model=model, settings=settings)
    page.add_init_script(WATCH_FLASHES)
    page.goto("/play")
    page.get_by_role("button", name="I understand").click()
    run = stack.wait_for_run(run_id)
    assert run["state"] == "finished", run
    return run["result"], page.evaluate("flashes")


def test_the_speller_lights_rows_and_columns_and_writes_the_letter(stack, page):
    settings = STRONG | {"matrix": ["ABC", "DEF"], "text": "E"}
    result, flashes = play_in(page, stack, "speller", settings, {"calibration_only": True})
    assert result["text"] == "E"
    assert {tuple(flash["lit"]) for flash in flashes} == {(0, 1, 2), (3, 4, 5), (0, 3), (1, 4), (2, 5)}
    expect(page.get_by_role("img", name="Written: E")).to_be_visible()


def test_two_players_destroy_their_alien(stack, page):
    result, flashes = play_in(page, stack, "brain-invaders", STRONG | {"players": 2, "levels": 1}, {"levels": 0})
    assert result["success_rate"] == 1
    assert len(flashes) >= 12 and all(flash["white"] > 50 for flash in flashes)
