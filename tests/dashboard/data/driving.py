"""What a user does on the Data page."""

from playwright.sync_api import expect

from benchmarks.driving import settle, wait_for

HAS_TAKEN_FILES = """before => !document.querySelector("[data-testid=stFileChip]")
    && document.querySelector("[data-testid=stMain]").innerText !== before"""


def main(page):
    return page.get_by_test_id("stMain")


def upload(page, **files):
    contents = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in contents.items()]
    give_files(page, page.locator("input[type=file]"), chosen)


def give_files(page, chooser, files):
    before = main(page).inner_text()
    chooser.set_input_files(files)
    wait_for(page, HAS_TAKEN_FILES, before)
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def unfold(page):
    if not page.locator(".cells").count():
        page.locator("summary", has_text="Correct how it was read").click()
    expect(page.locator(".cells .outcome")).to_contain_text("ead")
    settle(page)


def cell(page, row=0, column=0):
    """Row 0 holds the columns' labels, and column 0 the rows'."""
    return page.locator(f'.cells [data-row="{row}"][data-column="{column}"]')


def point(page, choice, *, row=0, column=0, last=None):
    cell(page, row, column).click()
    menu = page.get_by_role("dialog")
    if row and column:
        menu.get_by_role("button", name="This cell").click()
    if last:
        menu.get_by_label("Up to column").fill(str(last))
    menu.get_by_role("button", name=choice, exact=True).click()
    expect(page.locator(".cells")).to_have_attribute("aria-busy", "false")
    settle(page)


def outcome(page):
    return page.locator(".cells .outcome")
