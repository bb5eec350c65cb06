"""Run by `make test-install`. Building and filling new environments is too slow for `make test`."""

import os
import subprocess
import sys
from pathlib import Path

import chromium
import pytest
from playwright.sync_api import sync_playwright
from stacks import PATIENCE

from brainloop import Bus
from brainloop_cli.supervisor import local_config

UV = Path(sys.executable).with_name("uv")


def play_the_demo(page, config):
    with Bus(str(config.bus)) as bus:
        page.set_default_timeout(PATIENCE * 1000)
        page.goto("/")
        page.get_by_role("button", name="Play").first.click()
        page.wait_for_url("**/play")
        bus.subscribe("decision")
        page.get_by_role("button", name="I understand").click()
        assert bus.receive(PATIENCE).type == "decision"


@pytest.mark.timeout(900)
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_brainloop_serves_the_game(way, tmp_path, pytestconfig):
    def run(*command):
        subprocess.run(command, check=True, cwd=tmp_path)

    run("git", "clone", "--quiet", pytestconfig.rootpath, "source")
    package = f"brainloop @ git+{(tmp_path / 'source').as_uri()}"
    if way == "wheel":
        run(UV, "build", "--quiet", "--out-dir", "dist", "source")
        (package,) = tmp_path.glob("dist/*.whl")
    run(UV, "venv", "--quiet", "--python", sys.executable, "env")
    run(UV, "pip", "install", "--quiet", "--python", "env", "--constraint", "source/requirements.lock", package)
    (tmp_path / "source").rename(tmp_path / "gone")

    config = local_config(None, None, tmp_path / "data")
    command = [tmp_path / "env/bin/brainloop", "up"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | config.environment(), cwd=tmp_path
    ) as up:
        try:
            assert config.url in up.stdout.readline()
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(
                    executable_path=chromium.find(), args=["--disable-background-networking"]
                )
                play_the_demo(browser.new_page(base_url=config.url), config)
        finally:
            up.terminate()
