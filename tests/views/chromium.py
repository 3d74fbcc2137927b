"""Driving Chromium, for the tests and for the script that makes the docs' pictures."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

# Without these, Chromium itself calls its maker at every start.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
ABSENT = "Chromium is not on PATH; install it, or name it in HDAG_TEST_CHROMIUM"


def find_chromium():
    named = os.environ.get("HDAG_TEST_CHROMIUM")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


class Tab:
    """A page that records its errors, its dialogs, and each request for another machine, which it stops."""

    def __init__(self, browser, width=1100, height=900, scale=1):
        self.context = browser.new_context(
            viewport={"width": width, "height": height}, device_scale_factor=scale
        )
        self.page = page = self.context.new_page()
        self.errors, self.outside = [], []
        page.set_default_timeout(40_000)
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("dialog", lambda dialog: (self.errors.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("websocket", lambda socket: _is_outside(socket.url) and self.outside.append(socket.url))
        self.context.route(_is_outside, lambda route: (self.outside.append(route.request.url), route.abort()))

    def log_in(self, url, password):
        self.page.goto(url)
        self.page.fill("[data-testid=password]", password)
        self.page.click("[data-testid=connect]")
        self.page.wait_for_selector("text=You are connected as user")

    def run(self, text=None):
        """Run what is in Neo4j Browser's editor, or this text."""
        self.page.click("#monaco-main-editor")
        if text is not None:
            self.page.keyboard.press("Control+A")
            self.page.evaluate(_PASTE, text)
        self.page.click("[data-testid=editor-Run]")

    def nodes(self):
        """The caption and colour of each node in the newest picture."""
        frame = self.page.locator("[data-testid=frame]").first
        frame.locator("g.node text").first.wait_for(state="attached")
        return frame.locator("g.node").evaluate_all(_NODES)

    def drop(self, path):
        """Drop a file on Neo4j Browser."""
        transfer = self.page.evaluate_handle(_FILE, [path.name, list(path.read_bytes())])
        for event in ("dragenter", "dragover", "drop"):
            self.page.dispatch_event("#monaco-main-editor", event, {"dataTransfer": transfer})


def _is_outside(url):
    address = urlsplit(url)
    return address.scheme in ("http", "https", "ws", "wss") and address.hostname not in (
        "127.0.0.1",
        "localhost",
    )


_NODES = """nodes => nodes.map(node => [
    [...node.querySelectorAll('text')].map(text => text.textContent).join(' ').trim(),
    node.querySelector('circle.b-outline').getAttribute('fill')])"""
_PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', text);
    document.activeElement.dispatchEvent(new ClipboardEvent('paste', {clipboardData, bubbles: true}));
}"""
_FILE = """([name, bytes]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
}"""
