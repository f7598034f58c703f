import pytest

from slitpore import EMIM_BF4, Pore

BARE = "Radius,fresh,aged\n3.5,0.1,0.3\n7.5,0.1,0.2\n"


def number(dashboard, name):
    return float(dashboard.text(f"#{name}").replace("−", "-"))


def until_it_says(dashboard, selector, words):
    dashboard.wait(lambda: words in dashboard.text(selector))
    return dashboard.settle()


def test_a_file_is_asked_about_corrected_and_kept_in_the_link(dashboard, tmp_path):
    (bare := tmp_path / "bare.csv").write_text(BARE)
    dashboard.open("electrode?dft=dca-pb&pores=file")
    assert "open a file" in dashboard.message
    dashboard.upload("_pores_files", bare)
    until_it_says(dashboard, "#messages", "more than one distribution")
    dashboard.click("#pores-columns button:last-child")
    until_it_says(dashboard, "#messages", "does not tell the unit of the pore sizes, or what form")
    dashboard.choose("_pores_width_unit", "nm").choose("_pores_form", "incremental")
    until_it_says(dashboard, "#pores-read", "7 to 15 nm, 0.5 cm³/g")
    dashboard.choose("_pores_width_unit", "Å")
    until_it_says(dashboard, "#pores-read", "'Radius' as half-width in Å, and 'aged' as incremental")
    farads = sum(
        10 * volume / width * Pore(EMIM_BF4, "dca-pb", width).equilibrium(0.5).capacitance_f_m2
        for width, volume in [(0.7, 0.3), (1.5, 0.2)]
    )
    assert number(dashboard, "electrode-farads") == pytest.approx(farads, rel=5e-3)

    (wrong := tmp_path / "wrong.csv").write_text("P/P0,Quantity adsorbed\n0.1,3\n0.2,4\n")
    dashboard.upload("_pores_files", wrong)
    until_it_says(dashboard, "#messages", "'wrong.csv': The file is an adsorption isotherm")

    dashboard.driver.refresh()
    until_it_says(dashboard.settle(), "#pores-read", "bare.csv: 2 rows")
    dashboard.type("mass", "20")
    assert number(dashboard, "electrode-farads") == pytest.approx(2 * farads, rel=5e-3)
    assert dashboard.traces("electrode-pores")[0]["x"] == [0.7, 1.5]


def test_the_buttons_even_out_a_cell_and_take_the_best_pores(dashboard):
    dashboard.open("electrode?tab=cell&dft=dca-pb&pores=width").click("#cell-even")
    until_it_says(dashboard, "#cell-electrodes", "Potential (V)0.500−0.500")
    dashboard.click("[data-page=electrode]").click("a[data-tab='design']")
    assert number(dashboard, "design-own-gives") < number(dashboard, "design-best-gives")
    dashboard.click("#design-use")
    assert dashboard.text("#design-own-gives") == dashboard.text("#design-best-gives")


def test_a_measured_conductivity_goes_with_its_liquid_and_no_other(dashboard):
    dashboard.open("electrode?v=2&dft=dca-pb&pores=width&length_spread=0").type("conductivity", "7")
    assert "with your 7 mS/cm" in dashboard.text("#electrode-in-force")
    dashboard.click("[data-page=cell]")
    assert (dashboard.view("liquid"), dashboard.view("conductivity")) == ("emim-bf4", "7")
    dashboard.click("[data-page='']").choose("liquid", "6 M KOH").click("[data-page=electrode]")
    assert "Measured conductivity 7 mS/cm → as listed" in dashboard.text("#also-changed")
    dashboard.type("conductivity", "500").type("temperature", "10C")
    assert dashboard.text("#also-changed") == "Also changed: Measured conductivity 500 mS/cm → as listed."
