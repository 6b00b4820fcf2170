"""The app under Voila, in a real browser."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

APP = Path(__file__).parents[2] / "nbs" / "app.ipynb"
MOVES = [  # the tab, the slider, the key to press, and what the summary says before and after
    ("Alignment", "Step", "ArrowLeft", "The whole path", "Tracing back: now at row 1, column 1"),
    ("Dot plot", "Word size", "ArrowRight", "words of 8", "words of 9"),
    ("Seed", "Identity", "ArrowRight", "sensitivity 0.467", "sensitivity 0.513"),
    ("Extension", "X", "Home", "Score 285,", "Score 3"),
    ("Significance", "How many", "ArrowRight", "500 chance scores", "550 chance scores"),
    ("Search", "Threshold", "ArrowRight", "word hits", "word hits"),
    ("Multiple", "Gap opening", "Home", "100% of the default", "sum of pairs"),
    ("Motif", "-log10 P", "ArrowRight", "up to 1e-4", "up to 1e-5"),
    ("Gene", "Least length", "ArrowRight", "at least 150 bases", "at least 180 bases"),
]


@pytest.fixture
def address(tool):
    tool("chromium")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "voila", APP, "--no-browser", f"--port={port}", "--Voila.ip=127.0.0.1"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with subprocess.Popen(command, env=os.environ | {"PATH": path}) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if server.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/"
        finally:
            server.terminate()


@pytest.mark.browser
def test_each_lab_answers_a_control(address, tool):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=300_000)  # a lab may have to compile
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=tool("chromium")).new_page(
            viewport={"width": 960, "height": 900}
        )
        page.set_default_timeout(300_000)
        page.route("**/*", lambda route: route.continue_() if route.request.url.startswith(address) else route.abort())
        page.goto(address)
        for tab, slider, key, before, after in MOVES:
            page.get_by_role("tab", name=tab).click()
            summary = page.locator(".seqalign-summary:visible")
            expect(summary).to_contain_text(before)
            old = summary.text_content()
            if folder := os.environ.get("SEQALIGN_SCREENSHOTS"):
                page.screenshot(path=Path(folder, f"{tab}.png"), animations="disabled")
            page.locator(".widget-slider:visible", has_text=slider).locator(".noUi-handle").press(key)
            expect(summary).not_to_have_text(old)
            assert after in summary.text_content()
