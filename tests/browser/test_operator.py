"""The operator's pages, in Chromium, on a real stack."""

import re
from math import sin

from playwright.sync_api import expect
from stacks import wait_until

MARKUP = "<img src=x onerror=alert(1)>"
MAX_TABS = 500  # The stack is shared, so its lists can be long.


def tab_to(page, target):
    """Reaches a control as the keyboard does, and only one that fits the window's width."""
    expect(target).to_be_visible()
    control = target.element_handle()
    for _ in range(MAX_TABS):
        if control.evaluate("control => control === document.activeElement"):
            assert page.evaluate(
                "[...document.querySelectorAll('main, .step')].every(e => e.scrollWidth <= e.clientWidth)"
            )
            expect(target).to_be_in_viewport()
            return page.keyboard
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {target}")


def press(page, role, name, key="Enter"):
    tab_to(page, page.get_by_role(role, name=name).first).press(key)


def write(page, label, text):
    tab_to(page, page.get_by_label(label, exact=True)).insert_text(text)


def test_the_keyboard_alone_leads_from_a_new_subject_to_a_finished_game(stack, page):
    page.goto("/")
    press(page, "link", "Run a session")
    write(page, "New subject", MARKUP)
    page.keyboard.press("Enter")
    expect(page.get_by_role("navigation", name="Steps")).to_contain_text(MARKUP)
    write(page, "Channels", "Fz, Cz, Pz, P3, P4, PO7, PO8, Oz")
    write(page, "Response", "3")

    press(page, "link", "Next: Signal")
    expect(page.get_by_text("8 of 8 electrodes good")).to_be_visible()
    expect(page.get_by_role("img", name="The electrodes")).to_contain_text("PO7")
    assert stack.api.get("/runs/current").json()["recording"] is None

    press(page, "link", "Next: Game")
    write(page, "Levels", "1")
    write(page, "Calibration repetitions", "16")
    write(page, "Seed", "1")
    press(page, "checkbox", "No screen", "Space")
    press(page, "link", "Next: Model")
    press(page, "button", "Calibrate now")
    expect(page.get_by_text("Calibrated. The new model is chosen.")).to_be_visible()
    calibration = stack.api.get("/runs").json()[0]
    assert calibration["result"]["repetitions"] == []

    press(page, "link", "Next: Accuracy")
    expect(page.get_by_text("Good enough to play.")).to_be_visible()
    job = stack.api.get(f"/jobs/{stack.api.get('/jobs').json()[0]['id']}").json()
    (held_out,) = job["result"]["results"]
    assert held_out["n_test"] == 16 * 12 / 2
    expect(page.get_by_role("figure", name="AUC")).to_contain_text(f"{held_out['auc']:.2f}")
    with page.context.expect_page() as opened:
        press(page, "link", "Open the report")
    report = opened.value
    expect(report.get_by_role("cell", name=MARKUP)).to_be_visible()
    assert report.evaluate("origin") == "null", "the report could act as the gateway"
    report.close()

    page.reload()
    press(page, "link", "Game Brain Invaders")
    press(page, "checkbox", "No screen", "Space")
    press(page, "link", re.compile("^Play$"))
    press(page, "button", "Start the game")
    with page.context.expect_page() as opened:
        press(page, "button", "Open the player's screen")
    press(opened.value, "button", "I understand")
    expect(page.get_by_role("figure", name="Success rate")).to_contain_text("100 %")
    opened.value.close()
    game = stack.api.get("/runs").json()[0]
    assert (game["state"], game["subject"], game["model"]) == ("finished", MARKUP, None)
    expect(page.get_by_role("definition").filter(has_text=MARKUP)).to_be_visible()

    press(page, "link", "The recording")
    expect(page.get_by_role("table", name="Recordings")).to_contain_text(MARKUP)
    press(page, "button", "Replay")
    expect(page.get_by_text("The replay matches the run.")).to_be_visible()

    press(page, "link", "Models")
    press(page, "link", calibration["model"])
    with page.expect_download() as download:
        press(page, "link", re.compile("^Download$"))
    content = download.value.path().read_bytes()
    file = {"name": download.value.suggested_filename, "mimeType": "application/zip", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_role("heading", name=f"upload-2/{calibration['model']}")).to_be_visible()
    assert stack.api.get(f"/models/upload-2/{calibration['model']}/file").content == content
    assert page.locator("img").count() == 0


def test_an_uploaded_recording_shows_its_bad_electrodes_and_the_check_lets_go(stack, page):
    rows = [f"{k / 200},{10 * sin(k / 3):.2f},0,{300 * sin(k / 2):.2f}" for k in range(24_000)]
    table = "\n".join(["time,Cz,T7,Lead X", *rows]).encode()
    page.goto("/#/recordings")
    page.locator("input[type=file]").set_input_files({"name": "cap #1.csv", "mimeType": "text/csv", "buffer": table})
    page.get_by_role("button", name="Use as the source").click()
    page.get_by_label("Unit").fill("uV")
    page.get_by_role("link", name="Next: Signal").click()
    expect(page.get_by_text("T7: flat. Check that its lead")).to_be_visible()
    expect(page.get_by_role("row", name="Lead X noisy")).to_be_visible()
    expect(page.get_by_role("row", name="Cz good")).to_be_visible()
    check = stack.api.get("/runs/current").json()["id"]
    page.get_by_role("link", name="Status").click()
    assert stack.wait_for_run(check)["state"] == "stopped"


def test_the_status_page_follows_a_stream_and_the_header_stops_it(stack, page):
    stack.start(record=False, settings={"simulator.channels": ["Cz"]})
    page.goto("/#/status")
    stream = page.get_by_role("region", name="Stream p1")
    expect(stream.get_by_role("figure", name="Rate")).to_contain_text(re.compile(r"5\d\d\.\d+ Hz"))
    expect(stream.get_by_role("figure", name="Gaps")).to_contain_text("0 samples lost")
    expect(page.get_by_role("row", name="processing").get_by_role("cell").nth(1)).to_contain_text("ms")
    # Only the gateway answers these two, so an open console asks nothing of the services that decide.
    for _ in range(4):
        assert page.wait_for_event("request").url.rpartition("/")[2] in ("runs", "services")
    page.get_by_role("button", name="Stop the run").click()
    expect(stream).to_be_hidden()
    wait_until(lambda: stack.api.get("/runs/current").status_code == 404)


def test_a_refused_token_says_how_to_log_in(page):
    page.route("**/api/v1/**", lambda route: route.fulfill(status=401, json={"detail": "No token."}))
    page.goto("/")
    expect(page.get_by_role("alert")).to_contain_text("/login?token=")
