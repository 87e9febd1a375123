"""A report, open in headless Chromium with no network."""

from contextlib import contextmanager

from needs import chromium


class Report:
    def __init__(self, page):
        self.page = page

    def text(self, selector):
        return " ".join(self.page.inner_text(selector).split())

    def traces(self, selector):
        """What a chart was given to draw, by name."""
        assert self.page.locator(f"{selector} svg g.trace").count() > 0
        traces = self.page.eval_on_selector(selector, "chart => chart.data")
        return {trace.get("name", number): trace for number, trace in enumerate(traces)}

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def by_line(self):
        """The percentage behind each line of the map."""
        *_, handles = self.traces("#map").values()
        names = (text.split(", ")[0] for text in handles["hovertext"])
        return dict(zip(names, handles["marker"]["color"], strict=True))


@contextmanager
def opened(folder, **options):
    """Fails if the page has an error, opens a dialog or asks for any other file."""
    from playwright.sync_api import sync_playwright  # Only tests marked `browser` have it.

    address, faults = (folder / "report.html").as_uri(), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        page = browser.new_context(offline=True, **options).new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        if options.get("java_script_enabled", True):
            page.wait_for_selector("body[data-drawn]", timeout=120_000)
        yield Report(page)
        browser.close()
    assert faults == []
