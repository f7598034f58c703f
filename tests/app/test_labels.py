import numpy as np

from slitpore.app.figures import labels


def test_a_label_keeps_clear_of_a_thick_curve_that_leans_over_it():
    point, frame = np.array([0.5 + 0.5j]), labels.Box(0, 1, 0, 1)

    def place(slope):
        return labels.places(point, ["10 Hz"], [point + np.array([-0.05, 0.05]) * (1 + 1j * slope)], frame)

    assert place(slope=8) == ["middle right"]
    assert place(slope=1.6) == ["bottom right"]
