"""Makes the README's screenshot from a fresh demo: `.venv/bin/python -m scripts.screenshot`."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.installation import Installation

TARGET = Path(__file__).resolve().parents[1] / "docs" / "images" / "today.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as demo, sync_playwright() as playwright:
        demo.up(demo=True)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1440, "height": 940})
        page.goto(demo.url)
        page.fill("[name=username]", "manager")
        page.fill("[name=password]", demo.passwords["manager"])
        page.press("[name=password]", "Enter")
        page.wait_for_url(f"{demo.url}admin/", wait_until="networkidle")
        page.screenshot(path=TARGET)
    print(TARGET)


if __name__ == "__main__":
    main()
