import pkgutil

from slitpore.app.server.plotly_script import with_fewer_trace_types


def test_the_installed_script_is_one_that_can_be_lightened():
    script = pkgutil.get_data("plotly", "package_data/plotly.min.js")
    assert with_fewer_trace_types(script).count(b'new Set(["bar", "heatmap"])') == 1


def test_a_script_laid_out_in_another_way_is_served_whole():
    script = b"core.register([bar(),heatmap()]);core.register(allOthers)"
    assert with_fewer_trace_types(script) == script
