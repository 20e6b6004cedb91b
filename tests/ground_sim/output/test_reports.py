"""The reports, in a real browser that has no network."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from ground_sim import load_scenario, plan, run_campaign, save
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


def opened(browser, folder):
    page, faults = browser.new_page(offline=True), []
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
    return page


def test_a_runs_report_has_the_verdict_and_every_plot(browser, tmp_path):
    run = flown("fly-by", f"name='{HOSTILE}'", 'faults=[{kind="missed_burn", at_s=0}]')
    page = opened(browser, save(run, tmp_path))
    assert page.inner_text("h1") == HOSTILE
    assert page.evaluate("window.hacked") is None
    assert f"{run.terminal_error_norm_m:.2f} m" in page.inner_text("#verdict")
    assert page.locator(".chart").count() == 12
    for shown in (
        "Keep-out sphere",
        "First plan",
        "burn anomaly",
        "injected missed burn",
        "Lower bound",
    ):
        assert shown in page.locator("body").inner_text()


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
