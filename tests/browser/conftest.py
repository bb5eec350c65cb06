from urllib.parse import urlsplit

import chromium
import pytest
from playwright.sync_api import expect, sync_playwright
from stacks import PATIENCE

FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # WebGL in software.
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def browser():
    # Not for the session: Playwright's event loop would stay in the way of other tests' asyncio.
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium.find(), args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser, stack):
    """Opens pages on the stack. An uncaught error or a request to another origin fails the test."""
    faults, pages = [], []

    def check_origin(request):
        address = urlsplit(request.url)
        if address.scheme != "data" and address.netloc != urlsplit(stack.url).netloc:
            faults.append(f"request to {request.url}")

    def check_policy(message):
        # What the gateway's policy blocks never becomes a request.
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def open_():
        # A window each: Chromium slows a tab behind another to a frame a second.
        page = browser.new_page(base_url=stack.url, viewport={"width": 1280, "height": 720})
        page.set_default_timeout(PATIENCE * 1000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", check_origin)
        page.on("websocket", check_origin)
        page.on("console", check_policy)
        pages.append(page)
        return page

    yield open_
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture
def page(open_page):
    return open_page()
