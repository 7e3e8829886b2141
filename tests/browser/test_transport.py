import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.harness import check_page


def test_four_cards_the_effect_of_noise_and_a_plan_that_survey_takes_and_keeps_over_a_reload(
    visit, tmp_path
):
    tab = visit("transport", data="lake")
    check_page(tab, "Transport")
    page = tab.page
    expect(page.get_by_test_id("stMetricValue")).to_have_count(4)
    expect(page.locator(".st-key-transport-map .imagelayer image")).to_be_visible()
    page.locator(".st-key-transport-map .js-line").first.wait_for(state="attached")
    heads = "all => all.filter(mark => mark.getBBox().width > 0).length"
    assert page.locator(".st-key-transport-map .point").evaluate_all(heads) == 50
    expect(page.locator(".st-key-transport-matrix .hm image")).to_be_visible()
    expect(page.locator(".st-key-transport-fit .scatterlayer .point").first).to_be_visible()

    page.get_by_role("radio", name="Exact OT").click()
    expect(page.get_by_text("meets every cell's share exactly")).to_be_visible()
    with tab.settle().page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=False).filter(
            has_text="Download"
        ).first.click()
    download.value.save_as(plan := tmp_path / "plan.csv")
    assert pd.read_csv(plan)["count"].sum() == pytest.approx(20_000)

    page.get_by_test_id("stSidebar").get_by_role("radio", name="Poisson").click()
    expect(page.locator(".st-key-transport-cards").get_by_text("Rerouted")).to_have_count(4)
    assert tab.settle().params.items() >= {"model": "exact", "noise": "poisson"}.items()

    tab.open(data="lake", panel1="survey", pair="0-8")
    page.locator("input[type=file]").last.set_input_files(plan)
    expect(page.get_by_text("20,000 trips.")).to_be_visible()
    assert tab.settle().params["trips"] == "plan.csv"
    page.reload()
    expect(page.get_by_text("20,000 trips.")).to_be_visible()
