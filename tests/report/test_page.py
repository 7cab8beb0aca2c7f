"""The report in a real browser."""

import shutil

import pytest

from helpers import run_plumekit, write_config
from plumekit.sites.synthetic import SyntheticPlume

pytestmark = pytest.mark.browser
WELL, TRACER = "<script>", "</script><img src=x onerror=alert(1)>{{7*7}}"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Alone in a folder, as when it is sent on."""
    folder = tmp_path_factory.mktemp("project")
    survey = (
        SyntheticPlume()
        .survey([10, 60, 130], 3, seed=1, ports=5)
        .query("z == -3.0 or z == -3.1 or z == -3.3")
    )
    strongest = survey["sampler"][survey["concentration"].idxmax()]
    survey = survey.replace({strongest: WELL, "bromide": TRACER}).drop(columns="z").assign(**{WELL: "a"})
    survey.to_csv(folder / "synthetic.csv", index=False)
    write_config(folder, {"sites": {"depot": {"samples": "synthetic.csv", "porosity": 0.3, "thickness": 2}}})
    run_plumekit(folder, "run")
    assert not list(folder.glob("results/sites/depot/figures/calibration.*"))
    return shutil.copy(folder / "results/index.html", tmp_path_factory.mktemp("elsewhere"))


@pytest.fixture
def page(report):
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=path).new_page(offline=True)
        events = []
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", lambda error: events.append(error))
        page.on(
            "request",
            lambda request: request.url.startswith(("data:", f"file://{report}")) or events.append(request),
        )
        page.goto(f"file://{report}")
        yield page
    assert events == []


def test_names_stay_text_and_every_figure_loads(page):
    text = page.locator("main").text_content()
    assert WELL in text
    assert TRACER in text
    assert page.locator("script").count() == 1
    assert page.evaluate(
        "document.images.length > 5 && [...document.images].every(i => i.naturalWidth > 300)"
    )


def test_the_slider_steps_through_the_rounds(page):
    maps = page.locator(".rounds img:visible")
    last = maps.get_attribute("src")
    page.locator(".rounds input").press("Home")
    assert page.locator(".rounds output").text_content() == "2020-04-11"
    assert (maps.count(), maps.get_attribute("src") == last) == (1, False)


def test_it_fits_a_phone_and_paper(page):
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.pdf().startswith(b"%PDF")
    page.emulate_media(media="print")
    assert not page.locator(".rounds input").is_visible()
