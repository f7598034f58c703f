import json
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from slitpore import EMIM_TFSI, Pore
from slitpore.app.cli import main
from slitpore.app.figures.paper import FIGURES, PUBLISHED
from slitpore.app.pages import PAGES
from slitpore.app.pages.shell.citation import PAPER, PAPER_DOI
from slitpore.app.service import paper, sweeps
from slitpore.wall import METAL


@pytest.fixture(autouse=True)
def few_cases(monkeypatch):
    """The benchmark computes the figures in full."""
    coarse = partial(sweeps.each_curve, widths_nm=lambda liquid: np.array([0.8, 0.9]), tolerance=None)
    monkeypatch.setattr(paper, "each_curve", coarse)
    monkeypatch.setattr(paper, "SIMULATED_HZ", (0.01, 1.0))


def make(number):
    return [
        panel for title, panel in FIGURES[number].make(lambda fraction: None).items() if title != PUBLISHED
    ]


def by_name(figure):
    return {trace["name"]: trace for trace in figure["data"] if not trace.get("meta", {}).get("decoration")}


def test_figure_2_has_its_line_between_the_elements_and_its_markers_on_the_line():
    resistance, capacitance = map(by_name, make("2"))
    for dft in ("DCA-PB", "BFD"):
        high, full, low = (np.array(resistance[dft + end]["y"]) for end in (", (Z∞, τ∞)", "", ", (Z₀, τ₀)"))
        assert (high <= 1.02 * full).all() and (full <= 1.02 * low).all()
        for traces in (resistance, capacitance):
            line = traces[dft]["y"]
            assert traces[f"{dft}, simulated"]["y"] == pytest.approx([line[0], line[-1]], rel=0.01)


@pytest.mark.parametrize(
    ("number", "panels", "names"),
    [
        ("3", 4, ["DCA-PB", "HS-PB", "BFD", "fMSA"]),
        ("4", 4, ["0 V", "−0.1 V", "−0.2 V", "−0.3 V", "−0.4 V", "−0.5 V"]),
        ("5", 2, ["0 V", "0.1 V", "0.2 V", "0.3 V", "0.4 V", "0.5 V"]),
    ],
)
def test_figures_3_to_5_have_the_papers_curves(number, panels, names):
    figures = make(number)
    json.dumps(figures, allow_nan=False)
    assert len(figures) == panels
    assert list(by_name(figures[-1])) == names


def test_figure_4_differs_between_the_signs_by_the_diffusivities_where_co_ions_are_rare():
    positive, _, negative, _ = map(by_name, make("4"))
    assert positive["0.5 V"]["y"][0] / negative["−0.5 V"]["y"][0] == pytest.approx(6.746 / 3.771, rel=0.01)


def test_figure_6_has_alternating_layers_only_with_correlations():
    excesses = []
    for traces in map(by_name, make("6")):
        excesses.append(np.subtract(traces["EMIm⁺, 3 nm"]["y"], traces["TFSI⁻, 3 nm"]["y"]).max())
    assert max(excesses[:2]) < 0.01 and min(excesses[2:]) > 1


def test_figure_7_swings_the_anions_most_and_mirrors_itself_after_half_a_period():
    rising, highest, falling, _ = map(by_name, make("7"))
    assert highest["BF₄⁻"]["y"][0] > -2 * highest["EMIm⁺"]["y"][0] > 0
    size = highest["BF₄⁻"]["y"][0]
    assert (
        np.abs(np.add(rising["BF₄⁻"]["y"], falling["BF₄⁻"]["y"])).max()
        < 0.03 * size
        < max(falling["BF₄⁻"]["y"])
    )


def test_the_table_converges_to_the_reference_and_is_unstable_where_the_papers_is():
    exact, runs = paper.convergence(lambda fraction: None)
    assert exact == pytest.approx(0.170715 - 0.170715j, rel=1e-3)  # the reference; the paper has 0.1695
    assert [grid for grid, z in runs.items() if z is None] == [(32, 250), (64, 250), (64, 1000)]
    errors = [abs(runs[cells, 4000] / exact - 1) for cells in (8, 16, 32, 64)]
    assert errors == sorted(errors, reverse=True) and errors[-1] < 0.005
    table, _ = make("table")
    assert table[5][:2] == ["32", "unstable"]
    assert table[6][:2] == ["published", "unstable"] and table[6][2].startswith("0.1710")


@pytest.mark.parametrize("number", FIGURES)
def test_each_figure_has_two_sentences_and_a_link_that_its_page_understands(number):
    figure = FIGURES[number]
    assert len(re.findall(r"\.(?: |$)", figure.caption)) == 2
    (page,) = [page for page in PAGES if page.path == figure.page]
    (screen,) = [screen for screen in page.screens if screen.tab == figure.view["tab"]]
    for source in screen.sources:
        source.request.parse({key: str(value) for key, value in figure.view.items()})
    assert set(figure.view) - {"tab"} <= {
        key for source in screen.sources for key in source.request.defaults()
    }


def test_the_command_writes_one_file_with_its_script_inside(tmp_path):
    result = CliRunner().invoke(main, ["figure", "6", "--out", str(tmp_path / "six.html")])
    text = (tmp_path / "six.html").read_text(encoding="utf-8")
    assert result.exit_code == 0 and result.stdout == ""
    assert text.count('class="plotly-graph-div"') == 4
    footer = text.partition("<footer>")[2]
    assert "dft=dca-pb,hs-pb,bfd,fmsa" in footer and "width_nm=1,2,3,4 voltage_v=0.5 material=metal" in footer
    assert 2e6 < len(text) < 7e6
    assert not re.search(r"<script[^>]*\ssrc=", text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["1"], "Figure '1' is not known: choose from 2, 3, 4, 5, 6, 7, table."),
        (["6", "--out", "six.png"], "ends in .html"),
        (["6", "--out", "nowhere/six.html"], "Folder 'nowhere' does not exist"),
    ],
)
def test_the_command_refuses_before_it_computes(arguments, message):
    result = CliRunner().invoke(main, ["figure", *arguments])
    assert result.exit_code == 1
    assert message in result.stderr and result.stderr.count("\n") == 1


def test_panels_arrive_one_by_one_and_then_the_published_values():
    stages = []
    panels = FIGURES["4"].make(lambda fraction: None, arrived=lambda draw: stages.append(draw()))
    assert ["".join(title[1] for title in stage) for stage in stages] == ["a", "ab", "abc", "abcd"]
    assert panels[PUBLISHED][1][1:] == ["≈ 2 σ₊", "1.8 σ₊"]
    layout = list(panels.values())[3]["layout"]
    assert layout["yaxis"]["dtick"] == 1 and "1<br>2 σ₊" in layout["xaxis"]["ticktext"]


def test_the_spike_of_figure_5a_is_one_of_two_mirror_states():
    state = Pore(EMIM_TFSI, "fmsa", 0.515).equilibrium(0.0)
    assert state.charge_c_m2 > 0.1 and state.ions_nm2[1] > 2 * state.ions_nm2[0]
    assert list(state.other_charges_c_m2) == pytest.approx([-state.charge_c_m2], rel=1e-3)


@pytest.mark.parametrize("number", ["3", "4", "5"])
def test_each_panel_names_the_inputs_of_the_curves_that_it_draws(number):
    figure = FIGURES[number]
    *_, curves = figure.compute(lambda fraction: None, METAL)
    named = set()
    for title, panel in zip(figure.panels, make(number), strict=True):
        inputs = panel["layout"]["meta"]["inputs"]
        assert inputs["liquid"] in title
        voltages_v = [float(text) for text in inputs["voltage_v"].split(",")]
        assert (min(voltages_v) < 0) == ("Negative" in title)
        named |= {(inputs["liquid"], dft, v) for dft in inputs["dft"].split(",") for v in voltages_v}
    assert named == {(c.case.pore.liquid.name, c.case.pore.dft, c.case.voltage_v) for c in curves}


def test_the_inputs_of_a_response_time_reproduce_it():
    panel = make("3")[0]
    inputs = panel["layout"]["meta"]["inputs"]
    pore = Pore(EMIM_TFSI, inputs["dft"].split(",")[0], 0.8, inputs["hard_spheres"], inputs["accuracy"])
    state = pore.equilibrium(float(inputs["voltage_v"]))
    response = state.response(float(inputs["length_um"]), float(inputs["crowding"]))
    assert panel["data"][0]["y"][0] == pytest.approx(min(response.time_constants_s), rel=1e-3)


def test_the_pages_cite_the_paper_as_the_citation_file_does():
    text = (Path(__file__).parents[2] / "CITATION.cff").read_text(encoding="utf-8")
    reference = text.partition("preferred-citation:")[2]
    facts = re.findall(r"(?:title|family-names|volume|start|year): ([^,\n]+)", reference)
    assert len(facts) == 9 and all(fact in PAPER for fact in facts)
    assert f"doi: {PAPER_DOI}\n" in reference
