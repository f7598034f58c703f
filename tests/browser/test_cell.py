import pytest

from tests.app.test_folder import spectrum_text, voltammogram_text
from tests.app.test_released import RELEASED

RELEASED_ESR = "1.32"


def press(dashboard, label):
    dashboard.driver.find_element("xpath", f"//button[normalize-space()='{label}']").click()
    return dashboard.settle()


def test_a_fresh_visit_shows_a_coin_cell_that_can_be_pinned_changed_and_exported(dashboard):
    dashboard.open("cell")
    assert dashboard.text("#cell-integral") == "96.3"
    assert "limited by the contacts" in dashboard.text("#cell-limit")
    dashboard.click("#pin-cell").type("thickness", "400")
    assert "limited by the liquid in the film's gaps" in dashboard.text("#cell-limit")
    assert [trace["name"] for trace in dashboard.traces("cell-nyquist")] == ["400 µm", "100 µm"]
    dashboard.driver.refresh()
    assert len(dashboard.settle().traces("cell-nyquist")) == 2
    assert press(dashboard, "Organic").view("thickness") == "100"
    dashboard.click("[data-tab=circuit]")
    assert ".subckt slitpore_ladder" in dashboard.download("#spice-file").read_text()


def transport(dashboard):
    return dashboard.view("crowding"), dashboard.view("slowdown")


def test_a_fresh_visit_is_calibrated_and_a_released_link_is_not(dashboard):
    assert transport(dashboard.open("cell?v=2")) == ("0", "1000")
    assert dashboard.text("#cell-resistance") == RELEASED_ESR
    dashboard.click("[data-page='']").click("[data-page=cell]")
    assert transport(dashboard) == ("0", "1000")

    fresh_esr = dashboard.open("cell").text("#cell-resistance")
    assert "crowding=15&slowdown=300" in dashboard.driver.current_url and fresh_esr != RELEASED_ESR
    dashboard.type("contact", "1.5").click("[data-page='']")
    assert dashboard.view("crowding") == "0"
    dashboard.driver.refresh()
    dashboard.settle().click("[data-page=cell]")
    assert transport(dashboard) == ("15", "300") and dashboard.view("contact") == "1.5"

    assert dashboard.open("").click("[data-page=cell]").text("#cell-resistance") == fresh_esr


# Within the page, so that the job cannot finish between the sight of the button and the click.
CHANGE_AND_CANCEL = """
const [cancel, done] = arguments;
slitpore.set({pores: "yp-50f", temperature: "311.5"});
const press = () => cancel.offsetParent && !cancel.disabled ? done(cancel.click()) : setTimeout(press, 20);
press();
"""


def test_missing_curves_are_solved_by_themselves_and_old_plots_are_not_current(dashboard):
    dashboard.open("cell?v=2&tab=ragone&pores=width&length_spread=0")
    before, card = dashboard.traces("cell-ragone-plot"), dashboard.find_element("#cell-ragone-plot-card")
    resume, cancel = (dashboard.find_element(f"#cell-ragone-{name}") for name in ("run", "cancel"))
    assert not resume.is_displayed() and not cancel.is_displayed()
    dashboard.driver.execute_async_script(CHANGE_AND_CANCEL, cancel)
    dashboard.settle()
    assert card.get_attribute("data-state") == "stale"

    resume.click()
    ticket = "return slitpore.jobNamed('cell-ragone').run.ticket"
    started = dashboard.js(ticket)
    dashboard.js("slitpore.set({mass: '10'})")
    dashboard.wait(lambda: not dashboard.js("return slitpore.jobNamed('cell-ragone').probe.busy"))
    assert dashboard.js(ticket) in (started, None) and not dashboard.js(
        "return slitpore.jobNamed('cell-ragone').resting"
    )
    assert dashboard.settle().traces("cell-ragone-plot") != before
    assert card.get_attribute("data-state") == "current" and not cancel.is_displayed()
    assert dashboard.js("return slitpore.plots.get('cell-ragone-plot').inputs.mass") == "10"


def test_a_sample_of_the_study_stays_beside_the_cell_while_it_changes(dashboard, tmp_path):
    (folder := tmp_path / "mine").mkdir()
    (folder / "cv.txt").write_text(voltammogram_text(0.2))
    (folder / "eis.txt").write_text(spectrum_text(0.2))
    dashboard.open("measure").add_to_study(folder).stored()
    sample = dashboard.js("return slitpore.get('_study_figures').document.samples[0]")
    link = "cell?v=2&pores=width&tab=voltammetry&calibrated=pores%3Dwidth&sample="

    def marks(plot):
        return [each for each in dashboard.traces(plot) if each["name"].startswith(sample["name"])]

    assert "not in this browser's study" in dashboard.open(f"{link}gone").message
    assert "not what is simulated" in dashboard.open(link + sample["id"]).message
    press(dashboard, "10 mV/s to 1 V")
    assert "not what is simulated" not in dashboard.message and "extrapolated" not in dashboard.message
    assert "changed the thickness since" in dashboard.type("thickness", "200").message
    (loop,) = marks("cell-cv-current")
    assert loop["name"].endswith("10 mV/s") and max(loop["y"]) == pytest.approx(0.2 * 10, rel=1e-3)
    assert loop["marker"]["color"] == sample["colour"]
    dashboard.click("[data-tab=spectrum]")
    assert min(marks("cell-nyquist")[0]["x"]) == pytest.approx(0.5, rel=0.03)
    press(dashboard, "Hide it")
    assert not marks("cell-nyquist") and not dashboard.text("#cell-sample")


def test_a_link_to_the_former_cell_tab_keeps_its_results(dashboard):
    dashboard.open(
        "electrode?tab=cell&pores=width&pore_width=0.7&pore_volume=0.7&mass=8&neg_mass=12&separator=0.5&neg_pores=width&neg_pore_width=1.1"
    )
    assert dashboard.driver.title.startswith("Cell")
    released = RELEASED[next(command for command in RELEASED if "--negative-width" in command)]
    shown = [float(dashboard.text(f"#cell-{name}")) for name in ("farads", "energy", "relaxation")]
    assert shown == pytest.approx(
        [released[key] for key in ("capacitance_f", "energy_j", "relaxation_time_s")], rel=5e-3
    )
    dashboard.click("[data-tab=ragone]")
    assert "Runs in time need carbon walls" in dashboard.message


def test_the_voltage_follows_the_liquid_unless_it_is_the_users_or_a_calibrated_cells(dashboard):
    link = "cell?v=2&pores=width&length_spread=0&dft=hs-pb"
    assert dashboard.open(link).choose("liquid", "6 M KOH").view("cell_voltage") == "1"
    assert "Cell voltage 2.7 V → 1 V" in dashboard.text("#also-changed")
    assert dashboard.choose("liquid", "1 M TEA-BF₄ in ACN").view("cell_voltage") == "2.7"
    dashboard.type("cell_voltage", "2").choose("liquid", "6 M KOH")
    assert dashboard.view("cell_voltage") == "2" and "outside the stability window" in dashboard.message
    dashboard.open(f"{link}&cell_voltage=2.7&calibrated=pores%3Dwidth").choose("liquid", "6 M KOH")
    assert dashboard.view("cell_voltage") == "2.7"


def test_what_the_user_chose_stays_and_other_changes_are_listed(dashboard):
    dashboard.open("electrode?v=2&pores=width&dft=hs-pb&liquid=koh-aq&temperature=40C").click(
        "[data-page=cell]"
    )
    changed = dashboard.text("#also-changed")
    assert "Pore length 100 µm → 3 µm" in changed and "Liquid" not in changed
    assert "1 nm pores in 6 M KOH, at 40 °C and 1 V" in dashboard.text("#cell-in-force")
    press(dashboard, "Organic")
    assert (dashboard.view("pores"), dashboard.view("temperature")) == ("width", "40C")
    assert "Liquid 6 M KOH → 1 M TEA-BF₄ in ACN" in dashboard.text("#also-changed")
