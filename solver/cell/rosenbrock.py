"""One step of RODAS4, the Rosenbrock method of Hairer and Wanner (Solving ODEs II, section VI.4).

It is of fourth order, L-stable and stiffly accurate, and needs one Jacobian a step and no iteration. Each of
its six stages solves

    (1/γ − hJ) k = h f(t + αh, y + Σ a k) + Σ c k + d h² ∂f/∂t.

The last stage is the error of the embedded third-order solution. A state may be a batch, with a step of its
own for each member.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..support.arrays import Real

GAMMA = 0.25
ERROR_ORDER = 4
"""The error estimate grows as this power of the step."""

_ALPHA = (0.0, 0.386, 0.21, 0.63, 1.0, 1.0)
_D = (0.25, -0.1043, 0.1035, -0.0362, 0.0, 0.0)
_A5 = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950)
_A = (
    (),
    (1.544,),
    (0.9466785280815826, 0.2557011698983284),
    (3.314825187068521, 2.896124015972201, 0.9986419139977817),
    _A5,
    (*_A5, 1.0),
)
_C = (
    (),
    (-5.6688,),
    (-2.430093356833875, -0.2063599157091915),
    (-0.1073529058151375, -9.594562251023355, -20.47028614809616),
    (7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160),
    (8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054),
)
_COMBINATIONS = [np.array([[1.0, *a], [0.0, *c]]) for a, c in zip(_A, _C, strict=True)]
"""From y and the earlier stages to y + Σ a k and Σ c k."""
_CHANGE = np.array([*_A5, 1.0, 1.0])
_BOW = np.array(
    [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662, 0]
)
_SKEW = np.array(
    [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872, 0]
)
_CUBIC = np.array([_CHANGE + _BOW, _SKEW - _BOW, -_SKEW])
"""The dense output y + θ (change + (1 − θ)(bow + θ skew)), in powers of θ."""

SolveStage = Callable[[Real, Real, float, float, Real], None]
"""Takes y + Σ a k, Σ c k, α and d, and writes the stage k into its last argument."""


class RosenbrockStep(NamedTuple):
    rows: Real
    """The state before the step, and then its six stages."""

    @property
    def error(self) -> Real:
        return np.asarray(self.rows[-1])

    def change(self) -> Real:
        return np.reshape(_CHANGE @ self.rows[1:].reshape(len(_CHANGE), -1), self.rows.shape[1:])

    def cubic(self, unknowns: slice) -> Real:
        """The coefficients of θ⁰ to θ³ for some unknowns, as θ runs from 0 to 1 over the step."""
        own = self.rows[..., unknowns]
        powers = _CUBIC @ own[1:].reshape(len(_CHANGE), -1)
        return np.concatenate([own[:1], powers.reshape(len(_CUBIC), *own.shape[1:])])


def rosenbrock_step(state: Real, solve_stage: SolveStage) -> RosenbrockStep:
    rows = np.empty((1 + len(_ALPHA), *state.shape))
    rows[0] = state
    flat = rows.reshape(len(rows), -1)
    for known, (combination, alpha, d) in enumerate(zip(_COMBINATIONS, _ALPHA, _D, strict=True), 1):
        point, carried = (combination @ flat[:known]).reshape(2, *state.shape)
        solve_stage(point, carried, alpha, d, rows[known])
    return RosenbrockStep(rows)


def _stiff_decay() -> Real:
    def solve_stage(point: Real, carried: Real, alpha: float, d: float, stage: Real) -> None:
        stage[:] = -point  # y′ = λy, as hλ → −∞

    return rosenbrock_step(np.ones(1), solve_stage).cubic(slice(None))[1:, 0]


STIFF_DECAY = _stiff_decay()
"""The coefficients of θ¹ to θ³ with which a step removes a unit error from a very stiff unknown."""
