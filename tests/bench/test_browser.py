"""The page in a real browser."""

import os
import shutil

import numpy as np
import pytest

from tests.bench.helpers import from_matrices
from walksat_plugin.bench import write_report

pytestmark = pytest.mark.slow

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def browser(folder, monkeypatch):
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not installed")
    monkeypatch.delenv("LD_PRELOAD", raising=False)
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", *QUIET]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_runs_sort_by_value_and_not_by_text(browser, folder):
    write_report(from_matrices({"a": [[2], [0.03], [0.00002], [0.5]]}), html="r.html")
    browser.get((folder / "r.html").as_uri())
    rising = ["20 µs", "30 ms", "500 ms", "2 s"]
    for expected in (rising, rising[::-1]):
        browser.find_element("xpath", "//button[.='wall']").click()
        cells = browser.find_elements("css selector", "#runs td:nth-child(5)")
        assert [cell.text for cell in cells] == expected


def test_a_dozen_solvers_fit_a_phone(browser, folder):
    times = {f"walksat:rule=probsat,cb={n}": np.full((8, 1), n / 10) for n in range(1, 13)}
    write_report(from_matrices(times, families=2), html="r.html")
    phone = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get((folder / "r.html").as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 390
