"""Headless Chromium, for the tests of the report."""

import pytest
from playwright.sync_api import sync_playwright

import nrsched


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path="/usr/bin/chromium")


@pytest.fixture
def blank_page(browser):
    page = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True)
    page.set_default_timeout(120_000)
    yield page
    page.close()


@pytest.fixture
def show(blank_page, tmp_path):
    """Opens the report of some traces. The page must neither complain nor ask for anything."""
    page, file, trouble = blank_page, tmp_path / "page.html", []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("dialog", trouble.append)
    page.on("request", lambda request: request.url == file.as_uri() or trouble.append(request.url))

    def opened(traces, **options):
        if traces is not None:
            nrsched.report(traces, file, **options)
        page.goto(file.as_uri())
        assert page.wait_for_selector("body[data-state]").get_attribute("data-state") == "ready"
        return page

    yield opened
    assert trouble == []
