"""SciPy's BDF method reads memory that it has not set, which may hold anything."""

import numpy as np

from slitpore import EMIM_BF4, Pore
from slitpore.transient import cycle

SIGNALLING_NAN = 0x7FF0_0000_0000_0001


def test_unset_memory_gives_no_warning_and_changes_no_result(monkeypatch):
    def currents():
        return cycle(Pore(EMIM_BF4, "dca-pb", 1.0), 0, 0.01, 1.0, cycles=1).current_a_m2

    def full_of_nan(*arguments, **options):
        array = empty(*arguments, **options)
        if array.dtype == np.float64:
            array.view(np.uint64)[...] = SIGNALLING_NAN
        return array

    expected, empty = currents(), np.empty
    monkeypatch.setattr(np, "empty", full_of_nan)
    np.testing.assert_array_equal(currents(), expected)
