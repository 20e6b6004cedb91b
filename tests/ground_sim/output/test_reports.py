"""The reports, in a real browser that has no network."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from ground_sim import load_scenario, plan, run_campaign, save, simulate, sweep
from tests.helpers import cli, flown

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
HOSTILE = '</script><img src=x onerror="window.hacked=1"> [bold]&amp;'


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def opened(browser, folder, width=1200):
    page, faults = browser.new_page(offline=True, viewport={"width": width, "height": 800}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url),
    )
    page.goto((folder / "report.html").as_uri())
    for chart in page.locator(".chart").all():
        chart.locator("path.js-line, path.point, .point path, .hm image").first.wait_for(
            state="attached"
        )
    assert not faults
    assert page.locator("#verdict").bounding_box()["y"] < 200
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    return page


def test_a_runs_report_has_the_verdict_and_every_plot(browser, tmp_path):
    run = flown("fly-by", f"name='{HOSTILE}'", 'faults=[{kind="missed_burn", at_s=0}]')
    page = opened(browser, save(run, tmp_path))
    assert page.inner_text("h1") == HOSTILE
    assert page.evaluate("window.hacked") is None
    assert f"{run.terminal_error_norm_m:.2f} m" in page.inner_text("#verdict")
    assert page.locator(".chart").count() == 12
    assert page.locator("h2").all_inner_texts()[:3] == ["Relative orbit", "Budgets", "Key figures"]
    assert {"Keep-out sphere", "Burns", "Target"} < {
        *page.locator(".legend").first.locator(".legendtext").all_text_contents()
    }
    for shown in (
        "Keep-out sphere",
        "First plan",
        "burn anomaly",
        "injected missed burn",
        "Lower bound",
    ):
        assert shown in page.locator("body").inner_text()


@pytest.mark.slow
def test_an_infeasible_plans_report_says_so(browser, tmp_path):
    result = plan(load_scenario("windows-1", ["deputy.max_thrust_mN=1"]))
    assert opened(browser, save(result, tmp_path)).inner_text("#verdict").startswith("INFEASIBLE")


@pytest.mark.slow
def test_a_campaigns_report_and_a_studys(browser, tmp_path):
    run_campaign(load_scenario("dispersed"), 6, workers=1, out=tmp_path / "campaign")
    page = opened(browser, tmp_path / "campaign")
    assert "6 of 6 runs keep" in page.inner_text("#verdict")
    assert page.locator(".chart").count() == 3
    assert "--case" in page.inner_text("table")
    cli(
        "sensitivity",
        "rendezvous",
        "--burns",
        "0.1,0.3",
        "--coasts",
        "100",
        "--out",
        tmp_path / "study",
    )
    assert opened(browser, tmp_path / "study").locator(".chart").count() == 3


@pytest.mark.slow
def test_a_sweep_a_raise_and_a_formation_fit_a_narrow_page(browser, tmp_path):
    over = {"name": [HOSTILE, "plain"], "deputy.max_thrust_mN": [0.1, 4, 5]}
    sweep("minimal", over, workers=1, out=tmp_path / "sweep")
    page = opened(browser, tmp_path / "sweep", 380)
    assert page.evaluate("window.hacked") is None and "infeasible" in page.inner_text("table")
    climb = {"chief.virtual": True, "deputy.roe_m": [0] * 6, "target": {"altitude_km": 542}}
    pair = {"deputies": [{}, {"target": {"roe_m": [0, -5000, 0, 0, 0, 0]}}]}
    for keys, title in (climb, "Altitude and propellant"), (pair, "Relative orbits"):
        page = opened(
            browser, save(simulate(load_scenario("minimal", keys)), tmp_path / title), 380
        )
        assert page.locator("h2").all_inner_texts()[:2] == [title, "Budgets"]
        assert page.locator(".chart").first.locator(".nsewdrag").first.bounding_box()["width"] > 250
