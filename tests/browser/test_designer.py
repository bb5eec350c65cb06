import re
from statistics import median

import pytest
from playwright.sync_api import expect
from stacks import wait_until

HOSTILE = "<img src=x onerror=alert(1)>"
IMPORTED = """# Größe
name: imported
format: 1
parameters:
  band: {default: [8.0, 12], description: Alpha.} # Keep me.
nodes:
  cap: {type: source}
  odd:
    inputs: {signal: cap}
    type: from-a-plug-in
    settings: {z: yes, band: $band}
"""


@pytest.fixture
def designer(page):
    page.goto("/#/designer")
    expect(page.get_by_label("Search nodes")).to_be_visible()
    return page


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def box(page, name):
    return page.get_by_role("group", name="Canvas").get_by_role("group", name=name, exact=True)


def drag_link(page, sender, output, receiver, port):
    box(page, sender).get_by_title(f"output {output}").hover()
    page.mouse.down()
    target = box(page, receiver).get_by_title(f"input {port}").bounding_box()
    page.mouse.move(target["x"] + target["width"] / 2, target["y"] + target["height"] / 2, steps=3)
    page.mouse.up()


def yaml_of(page):
    with page.expect_download() as download:
        button(page, "Export").click()
    return download.value.path().read_text(encoding="utf-8")


def test_a_gauge_is_built_by_dragging_and_follows_the_rhythm(designer, stack):
    page, chain = designer, ["source", "bandpass", "band-power", "gauge"]
    canvas = page.get_by_role("group", name="Canvas")
    for row, name in enumerate(chain):
        page.get_by_label("Search nodes").fill(name)
        button(page, name).first.drag_to(canvas, target_position={"x": 300, "y": 70 + 120 * row})
    drag_link(page, "source", "events", "bandpass", "signal")
    expect(page.get_by_role("alert")).to_contain_text("takes signal, but this output of source gives events")
    for sender, receiver, kind in zip(chain, chain[1:], ["signal", "signal", "features"], strict=False):
        drag_link(page, sender, kind, receiver, kind)
    button(page, "Run").click()
    expect(page.get_by_role("alert")).to_contain_text("Node bandpass: bandpass: band is missing")
    page.get_by_label("Band", exact=True).fill("18, 22")
    button(page, "Run").click()
    gauge = page.get_by_role("meter")
    expect(box(page, "bandpass")).to_contain_text(re.compile(r"working · [\d.]+ [µm]s"))

    def level():
        readings = set()
        wait_until(lambda: readings.add(float(gauge.get_attribute("aria-valuenow"))) or len(readings) >= 5)
        return median(readings)

    rest = level()
    task = {"rhythm": "trained", "band": [18, 22], "channels": ["Fp1", "Cz", "Oz", "T7", "T8"], "direction": "up"}
    stack.api.post("/tags", json={"code": "FeedbackContinuous", "data": task}).raise_for_status()
    wait_until(lambda: level() > 10 * rest)

    button(page, "Pause").click()
    expect(page.get_by_text("Paused")).to_be_visible()
    canvas.get_by_label("signal from bandpass to band-power").press("Enter")
    expect(page.get_by_role("img", name="Traces of Fp1")).to_be_visible()
    seen = page.get_by_text(re.compile(r"\d+ seen"))
    count = int(re.search(r"(\d+) seen", seen.inner_text())[1])
    button(page, "Step").click()
    expect(seen).to_contain_text(f"· {count + 1} seen")
    button(page, "Stop").click()

    button(page, "Views").click()
    button(page, "Resize gauge").press("ArrowRight")
    button(page, "Save").click()
    page.get_by_role("textbox", name="Save as").fill("dragged")
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    saved = yaml_of(page)
    nodes = stack.api.get("/scenarios/dragged").json()["nodes"]
    assert list(nodes) == chain and nodes["gauge"]["tile"] and nodes["bandpass"]["settings"] == {"band": [18, 22]}

    page.evaluate("localStorage.clear()")
    page.reload()
    button(page, "Open…").click()
    button(page, "dragged").click()
    expect(box(page, "gauge")).to_be_visible()
    assert yaml_of(page) == saved
    stack.api.delete("/scenarios/dragged")


def test_the_keyboard_alone_builds_and_runs_a_node_with_a_hostile_name(designer):
    page, keys = designer, designer.keyboard
    page.on("dialog", lambda dialog: pytest.fail("a name ran as a script"))

    def tab_to(target, key="Tab"):
        expect(target).to_be_visible()
        for _ in range(60):
            if target.evaluate("element => element === document.activeElement"):
                return
            keys.press(key)
        pytest.fail(f"the keyboard cannot reach {target}")

    for search, name in (("source", HOSTILE), ("signal view", f'"{HOSTILE}"')):
        tab_to(page.get_by_label("Search nodes"), "Shift+Tab" if "view" in search else "Tab")
        keys.insert_text(search)
        keys.press("Enter")
        expect(page.get_by_label("Name", exact=True)).to_be_focused()
        keys.press("Control+a")
        keys.insert_text(name)
        keys.press("Enter")
    tab_to(page.get_by_label("Input signal"))
    keys.press("ArrowDown")
    link = page.get_by_label(f"signal from {HOSTILE} to")
    expect(link).to_have_count(1)
    keys.press("Control+z")
    expect(link).to_have_count(0)
    keys.press("Control+Shift+z")
    tab_to(button(page, "Run"), "Shift+Tab")
    keys.press("Enter")
    expect(box(page, HOSTILE)).to_contain_text(f"{HOSTILE}working")
    expect(page.get_by_role("region", name=HOSTILE).locator("canvas").first).to_be_visible()
    assert page.locator("img").count() == 0
    assert page.evaluate(
        "(main => main.scrollWidth <= 1280 && main.scrollHeight <= main.clientHeight)(document.querySelector('main'))"
    )

    tab_to(box(page, HOSTILE))
    before = box(page, HOSTILE).bounding_box()["x"]
    keys.press("Enter")
    keys.press("Shift+ArrowRight")
    wait_until(lambda: box(page, HOSTILE).bounding_box()["x"] > before)
    keys.press("Delete")
    expect(box(page, HOSTILE)).to_have_count(0)


def test_an_import_loses_nothing_and_unsaved_work_survives_a_reload(designer, stack):
    page = designer
    file = {"name": "a.yaml", "mimeType": "text/plain", "buffer": IMPORTED.encode("utf-16")}
    page.locator("input[type=file]").set_input_files(file)
    expect(box(page, "odd")).to_contain_text("not installed")
    assert yaml_of(page) == IMPORTED
    page.get_by_label("$band", exact=True).fill("[9, 11]")

    for entry in stack.api.get("/scenarios").json():
        if entry["built_in"]:
            button(page, "Open…").click()
            page.get_by_role("dialog").get_by_role("button", name=entry["name"], exact=True).click()
            for name in stack.api.get(f"/scenarios/{entry['name']}").json()["nodes"]:
                expect(box(page, name)).to_be_in_viewport()

    page.reload()
    button(page, "imported").click()
    assert yaml_of(page) == IMPORTED.replace("[8.0, 12]", "[9, 11]")
