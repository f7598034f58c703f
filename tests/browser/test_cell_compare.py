import re

import pytest

QUICK = "dft=dca-pb&pores=width&length_spread=0&compare_liquids=teabf4-acn&cell_voltage=1"


def test_electrolytes_are_compared_on_request_and_a_click_loads_one(dashboard):
    dashboard.open(f"cell?v=2&tab=design&{QUICK}")
    assert "Press Compare" in dashboard.text("#cell-compared")
    assert not dashboard.find_element("#cell-compare-status").is_displayed()
    assert dashboard.click("#cell-compare-run").find_element("#cell-compare-status").is_displayed()
    assert [trace["name"] for trace in dashboard.traces("cell-by-ratio")] == ["1 M TEA-BF₄ in ACN"]
    promised = float(dashboard.text("#cell-compared td:nth-child(2)"))
    dashboard.js("document.querySelector('#cell-ranking').scrollIntoView()")
    dashboard.click_point("cell-ranking", promised)
    dashboard.wait(lambda: dashboard.view("cell_voltage") == "2.7")
    assert "Cell voltage 1 V → 2.7 V" in dashboard.settle().text("#also-changed")
    assert float(dashboard.text("#cell-own-energy")) == pytest.approx(promised, rel=0.05)
    assert float(dashboard.text("#cell-best-thickness-gives")) == pytest.approx(promised, rel=0.02)
    low, high = map(float, re.findall(r"[\d.]+", dashboard.text("#cell-own-energy-range")))
    assert low < 0.73 * promised and high > 1.46 * promised
    dashboard.type("cell_voltage", "2")
    assert dashboard.click("#load-teabf4-acn").view("cell_voltage") == "2.7"
