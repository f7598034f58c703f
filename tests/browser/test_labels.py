"""What the pages say, and which controls they show."""

UNBROKEN = """
const [texts, done] = arguments;
const script = performance.getEntriesByType("resource").find(({name}) => name.includes("/units.js"));
import(script.name)
  .then(({unbroken}) => done(texts.map((text) => unbroken(text).replaceAll("\\u00a0", "~"))));
"""
TIED = [
    "from −0.60~to~0.60~V, at 25~°C",
    "1.86~Ω~m² and 2×10⁻³~F/g",
    "0.447~±~0.011~mS/cm in 6~M KOH",
    "Pin 1 shows 2 samples and 3 Areas, up to 4 more",
]


def is_shown(dashboard, selector):
    return dashboard.js("return document.querySelector(arguments[0]).checkVisibility()", selector)


def test_a_number_stays_with_its_unit(dashboard):
    dashboard.open("electrode?v=2&dft=dca-pb&pores=width&length_spread=0")
    assert "100\N{NO-BREAK SPACE}µm long" in dashboard.find_element("#screen").get_attribute("textContent")
    assert dashboard.driver.execute_async_script(UNBROKEN, [text.replace("~", " ") for text in TIED]) == TIED
    dashboard.type("voltage", "9")
    assert "9\N{NO-BREAK SPACE}V" in dashboard.find_element("#messages").get_attribute("textContent")


def test_hard_spheres_show_only_while_a_theory_uses_them(dashboard):
    control = "[data-key=hard_spheres]"
    dashboard.open("?dft=dca-pb&tab=spectrum").click("#shared-controls .folded > summary")
    assert is_shown(dashboard, "[data-key=f_min]") and not is_shown(dashboard, control)
    assert dashboard.find_element("[data-key=dft] .in-words").text.endswith("mean field only")
    assert is_shown(dashboard.choose("compare", "All four DFTs"), control)
    assert not is_shown(dashboard.choose("compare", "All four DFTs"), control)
    assert is_shown(dashboard.choose("dft", "HS-PB"), control)
    dashboard.choose("dft", "DCA-PB").click("[data-tab=wall]")
    assert not is_shown(dashboard, "#shared-controls .folded")


def test_the_fit_of_a_cell_has_no_walls_to_choose(dashboard):
    assert not is_shown(dashboard.open("measure?v=2&tab=fit&dft=dca-pb"), "[data-key=material]")
    assert is_shown(dashboard.choose("fit_model", "One pore"), "[data-key=material]")


def test_a_sweep_of_the_charge_has_no_controls_for_transport(dashboard):
    dashboard.open("sweeps?dft=dca-pb&voltages=0.5&width_max=0.8")
    assert is_shown(dashboard, "[data-key=length]") and is_shown(dashboard, "[data-key=crowding]")
    dashboard.choose("quantity", "Q: Stored charge")
    assert not is_shown(dashboard, "[data-key=length]") and not is_shown(dashboard, "[data-key=crowding]")
