import shutil

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def visit():
    """Opens a report, and afterwards checks that it raised no error, fetched nothing and ran no user's text."""
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser_path:
        pytest.skip("no chromium is installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        page, trouble = driver.chromium.launch(executable_path=browser_path, args=QUIET).new_page(offline=True), []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on(
            "request",
            lambda request: (
                request.url.endswith("report.html")
                or request.url.startswith(("data:", "blob:"))
                or trouble.append(request)
            ),
        )

        def open_report(folder):
            page.goto((folder / "report.html").as_uri())
            if page.locator("#explorer").count():
                page.wait_for_selector("#sentence:not(:empty)")
            return page

        yield open_report
        assert (trouble, page.evaluate("window.broken"), page.locator("b").count()) == ([], None, 0)
