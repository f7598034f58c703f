"""Pore-size distributions: how a gram of electrode's pore volume is spread over slit widths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..errors import InputError
from ..support import limits
from ..support.arrays import Real

FORMS = ("incremental", "cumulative", "dv/dw", "dv/dlogw")
VOLUME_CM3_G = limits.Range("Pore volume", 1e-6, 100, "cm³/g")
MEDIAN_NM = limits.Range("Median width", limits.WIDTH_NM.low, limits.WIDTH_NM.high, "nm")
WIDTH_SPREAD = limits.Range("Width spread", 0.01, 2)
PEAKS = limits.Range("Number of peaks", 1, 3, whole=True)
ROWS = limits.Range("Number of rows", 1, 100_000, whole=True)
_ROW_WIDTH_NM = limits.Range("Pore width", 1e-3, 1e7, "nm")
_ROW_VOLUME = limits.Range("Volume in a row", 0, 1e9)
_LARGEST_DIP = 0.02
"""Of the total volume. A cumulative curve may fall back this much from noise or rounding."""

M2_PER_CM3_NM = 1e3
"""The area of a slit that is 1 nm wide and holds 1 cm³."""


@dataclass(frozen=True)
class Peak:
    r"""A peak of pore volume that is log-normal in width.

    Parameters
    ----------
    median_nm : float
        The median width by volume, from 0.1 to 50 nm.
    spread : float
        The standard deviation s of ln(width), from 0.01 to 2.
    volume_cm3_g : float
        The peak's pore volume v₀, from 10⁻⁶ to 100 cm³/g.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Notes
    -----
    .. math::

        \frac{dv}{d \ln w} = \frac{v_0}{s \sqrt{2 \pi}}
        \exp\left[ -\frac{\ln^2(w / w_\mathrm{median})}{2 s^2} \right]
    """

    median_nm: float
    spread: float
    volume_cm3_g: float

    def __post_init__(self) -> None:
        vars(self).update(
            median_nm=MEDIAN_NM.check(self.median_nm),
            spread=WIDTH_SPREAD.check(self.spread),
            volume_cm3_g=VOLUME_CM3_G.check(self.volume_cm3_g),
        )


@dataclass(frozen=True)
class PorePeaks:
    """A distribution of pore widths that is a sum of log-normal peaks.

    `YP50F` is a ready-made one, for an activated carbon like YP-50F.

    Parameters
    ----------
    peaks : sequence of Peak
        One to three peaks.

    Raises
    ------
    InputError
        If `peaks` is not a sequence of one to three `Peak`.
    """

    peaks: Sequence[Peak]

    def __post_init__(self) -> None:
        if not isinstance(self.peaks, Sequence) or not all(isinstance(peak, Peak) for peak in self.peaks):
            raise InputError(f"Peaks {limits.quoted(self.peaks)} are not allowed: give a sequence of Peak.")
        PEAKS.check(len(self.peaks))
        vars(self).update(peaks=tuple(self.peaks))

    def volume_below_cm3_g(self, width_nm: ArrayLike) -> Real:
        """The volume in pores up to and including each width.

        Parameters
        ----------
        width_nm : float or array_like
            Widths, in nm.

        Returns
        -------
        ndarray
            Volumes in cm³/g, with the shape of `width_nm`.
        """
        log_width = np.log(np.asarray(width_nm, dtype=float))
        parts = [p.volume_cm3_g * ndtr((log_width - math.log(p.median_nm)) / p.spread) for p in self.peaks]
        return np.asarray(np.sum(parts, axis=0))


@dataclass(frozen=True, eq=False)
class PoreTable:
    """A distribution of pore widths from a table, such as gas adsorption gives.

    Parameters
    ----------
    widths_nm : array_like
        1 to 100,000 widths, from 0.001 to 10⁷ nm, in any order.
    volumes : array_like
        The volume at each width, at least 0, in the unit that `form` gives.
    form : {"incremental", "cumulative", "dv/dw", "dv/dlogw"}, default "incremental"
        What the volumes are.

        - incremental: cm³/g in pores of exactly that width, so one row is one width;
        - cumulative: cm³/g in all narrower pores, or in all wider ones if it falls with width;
        - dv/dw: cm³/g per nm;
        - dv/dlogw: cm³/g per decade of width.

        The last three need two different widths, are smooth between the rows, and hold no pores outside them.

    Raises
    ------
    InputError
        If a value is not allowed, the columns differ in length, a cumulative volume turns back by over 2%, or
        the volume in pores up to 50 nm wide is not from 10⁻⁶ to 100 cm³/g.
    """

    widths_nm: Real
    volumes: Real
    form: str = "incremental"

    def __init__(self, widths_nm: ArrayLike, volumes: ArrayLike, form: str = "incremental") -> None:
        form = limits.one_of("Volume form", form, FORMS)
        widths, values = _ROW_WIDTH_NM.check_all(widths_nm).ravel(), _ROW_VOLUME.check_all(volumes).ravel()
        if len(widths) != len(values):
            raise InputError(f"There are {len(widths)} widths but {len(values)} volumes: give one of each.")
        ROWS.check(len(widths))
        # Neighbouring rows may share a width, and 3 Å must be the diameter 0.3 nm and not just above it.
        widths, groups, counts = np.unique(widths.round(8), return_inverse=True, return_counts=True)
        values = np.bincount(groups, values) / (1 if form == "incremental" else counts)
        if form != "incremental" and len(widths) < 2:
            raise InputError(f"A {form} table needs at least two different widths.")
        if form == "cumulative":
            values = _rising(widths, values)
        vars(self).update(widths_nm=widths, volumes=values, form=form)
        volume_cm3_g = float(self.volume_below_cm3_g(limits.WIDTH_NM.high))
        if not volume_cm3_g:
            raise InputError(f"The table has no volume in pores up to {limits.WIDTH_NM.high:g} nm wide.")
        VOLUME_CM3_G.check(volume_cm3_g)

    def volume_below_cm3_g(self, width_nm: ArrayLike) -> Real:
        """The volume in pores up to and including each width.

        Parameters
        ----------
        width_nm : float or array_like
            Widths, in nm.

        Returns
        -------
        ndarray
            Volumes in cm³/g, with the shape of `width_nm`.
        """
        rows, width = self.widths_nm, np.asarray(width_nm, dtype=float)
        if self.form == "incremental":
            return np.asarray(np.append(0, self.volumes.cumsum())[np.searchsorted(rows, width, "right")])
        axis = np.asarray if self.form == "dv/dw" else np.log10
        with np.errstate(over="ignore"):  # it divides by slopes, which may be tiny in a tail
            # A spline would overshoot below zero.
            curve = scipy.interpolate.PchipInterpolator(axis(rows), self.volumes)
        if self.form != "cumulative":
            curve = curve.antiderivative()
        volumes: Real = curve(axis(np.clip(width, rows[0], rows[-1])))
        return np.where(width < rows[0], 0.0, volumes)


PoreSizes = PorePeaks | PoreTable


def _rising(widths_nm: Real, volumes: Real) -> Real:
    """Cumulative volumes as counted from the narrow end, with any small dips from noise levelled."""
    if volumes[-1] < volumes[0]:
        volumes = np.append(volumes.max() - volumes[:-1], volumes.max())
    rising = np.maximum.accumulate(volumes)
    if (dips := rising - volumes).max() > _LARGEST_DIP * rising[-1]:
        raise InputError(
            f"The volume turns back by {widths_nm[dips.argmax()]:.4g} nm, so it is not cumulative: "
            "a cumulative volume only rises, or only falls."
        )
    return rising


def is_discrete(sizes: PoreSizes) -> bool:
    return isinstance(sizes, PoreTable) and sizes.form == "incremental"


def slices(sizes: PoreSizes, edges_nm: Real) -> tuple[Real, Real]:
    """The pores between the first edge and the last: their widths in nm, and their slit areas in m²/g.

    Discrete pores are given as they are. A smooth distribution is cut at the edges, so these must be close.
    """
    if isinstance(sizes, PoreTable) and is_discrete(sizes):
        inside = (sizes.widths_nm > edges_nm[0]) & (sizes.widths_nm <= edges_nm[-1]) & (sizes.volumes > 0)
        widths, volumes = sizes.widths_nm[inside], sizes.volumes[inside]
    else:
        widths, volumes = np.sqrt(edges_nm[:-1] * edges_nm[1:]), np.diff(sizes.volume_below_cm3_g(edges_nm))
    return widths, M2_PER_CM3_NM * volumes / widths


def scaled(sizes: PoreSizes, factor: float) -> PoreSizes:
    """The same widths with `factor` times the volume, and so the area, per gram."""
    if isinstance(sizes, PoreTable):
        return PoreTable(sizes.widths_nm, factor * sizes.volumes, sizes.form)
    return PorePeaks([replace(peak, volume_cm3_g=factor * peak.volume_cm3_g) for peak in sizes.peaks])
