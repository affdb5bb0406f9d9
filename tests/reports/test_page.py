"""report.html in a real browser."""

import shutil

import pytest
from books import RISK, charge, random_book, run, table
from playwright.sync_api import sync_playwright

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not BROWSER, reason="no Chromium or Chrome is on the PATH")]


@pytest.fixture(scope="module")
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-background-networking"])
        yield browser.new_page(offline=True, viewport={"width": 1280, "height": 800})
        browser.close()


def test_the_page_stands_alone_and_fits_the_screen(page, bank_run):
    requests, address = [], (bank_run.folder / "report.html").as_uri()
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    assert requests == [address]
    assert page.inner_text("#total") == f"{bank_run.total:,.2f}"
    assert "Diversification benefit" in page.inner_text("#desks") and "Largest hedges" in page.inner_text(
        "#contributions"
    )
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_page_fits_a_phone(page, bank_run):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((bank_run.folder / "report.html").as_uri())
    fits = page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.set_viewport_size({"width": 1280, "height": 800})
    assert fits


@pytest.mark.parametrize(("media", "width"), [("screen", 1100), ("print", 720)])
def test_all_eleven_classes_and_the_total_show_without_scrolling(page, bank_run, media, width):
    page.goto((bank_run.folder / "report.html").as_uri())
    page.emulate_media(media=media)
    page.set_viewport_size({"width": width, "height": 800})
    spare = page.locator("#desks-by-class").evaluate("section => section.clientWidth - section.scrollWidth")
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1280, "height": 800})
    totals = [float(text.replace(",", "")) for text in page.locator("#desks-by-class .sum td").all_inner_texts()]
    assert spare >= 0 and len(totals) == 12
    assert totals[-1] == round(bank_run.total) == pytest.approx(sum(totals[:-1]), abs=6)


def test_three_keys_open_a_charge_down_to_its_cell(page, example_run):
    page.goto((example_run.folder / "report.html").as_uri())
    cell = page.get_by_text("csr_sensitivities.xlsx, sheet Sensitivities, F9")
    assert not cell.is_visible()
    page.locator("summary", has_text="CSR_NS delta").focus()
    for key in ("Enter", "Tab", "Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    assert cell.is_visible()


def test_users_text_is_shown_and_never_run(page, tmp_path):
    name = "<img src=x onerror=document.title=1></summary>"
    run(table(f"{RISK},desk", f"EQ,delta,5,{name},,1,{name}", f"EQ,delta,6,{name},,1,x"), by="desk", out=tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("img").count() == 0
    assert all(name in page.inner_text(section) for section in ("#desks", "#largest", "#findings"))


def test_a_desk_opens_to_its_charges_and_groups_show_their_cost(page, bank, bank_run, tmp_path):
    result = run(bank, by=["entity", "desk"], separate="entity", out=tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    assert f"{result.total - bank_run.total:,.2f}" in page.inner_text("#groups")
    assert "Credit spread, non-securitisation" in page.inner_text("#charges")
    desk = page.locator("#desks details", has=page.locator("summary", has_text="Commodities"))
    assert "Liquid fuels" not in desk.inner_text()
    desk.locator("summary").click()
    assert "Liquid fuels" in desk.inner_text() and f"{charge(bank_run, 'COMM', 'vega')[0]:,.2f}" in desk.inner_text()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_five_hundred_desks_fit_in_a_mail(tmp_path):
    book = random_book(3, 20_000)
    run(book.assign(desk=[f"Desk {at % 500}" for at in book.index]), by="desk", out=tmp_path)
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert text.count("<summary>Desk ") == 500 and len(text.encode()) < 5e6
