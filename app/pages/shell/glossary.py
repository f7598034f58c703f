"""The symbols and terms that Help explains. Each row has the symbol, its name and a sentence."""

GLOSSARY = {
    "One pore": (
        ("L, H", "Width and length", "From wall to wall, and from the pore's mouth to its closed end."),
        (
            "V, V₀",
            "Voltage, potential of zero charge",
            "The walls' potential against the bulk. Q is 0 at V₀.",
        ),
        ("ρ, N", "Density, number of ions", "Ions per volume at one place, and per area across the slit."),
        ("Q", "Charge", "On both walls, per area of slit. Halve it for one wall."),
        ("dQ/dV", "Capacitance", "The charge that one more volt adds, once the pore is at rest."),
        ("Z′, Z″", "Impedance", "Its real and imaginary parts. A Nyquist plot shows −Z″ against Z′."),
        (
            "C′, C″",
            "Complex capacitance",
            "The parts of 1/(iωZ). C′ is what still charges at that frequency.",
        ),
        ("C_diff", "Differential capacitance", "−1/(ωZ″). It tends to dQ/dV at low frequency."),
        ("τ₀, Z₀", "Low-frequency time and resistance", "Of the Warburg element that matches slow charging."),
        (
            "τ∞, Z∞",
            "High-frequency time and resistance",
            "Of the Warburg element that matches fast charging.",
        ),
        ("D, κ", "Diffusivity, conductivity", "How fast an ion diffuses, and how well the liquid conducts."),
    ),
    "The four density functional theories (DFTs), simplest first": (
        ("DCA-PB", "Distance of closest approach", "Poisson–Boltzmann. Ions keep their radius from a wall."),
        ("HS-PB", "Hard spheres", "Ions also exclude each other, so they form layers and can fill a pore."),
        ("BFD", "Bulk fluid density", "Adds the ions' electrostatic correlations, as they are in the bulk."),
        (
            "fMSA",
            "Functionalised mean spherical approximation",
            "The correlations also follow the local densities. It is the default.",
        ),
    ),
    "Electrodes and cells": (
        ("U", "Cell voltage", "The positive electrode's potential less the negative's."),
        ("F/g", "Specific capacitance", "Per mass of one electrode, unless it says otherwise."),
        ("ESR", "Equivalent series resistance", "It has several definitions, so each value names its own."),
        ("RMS", "Root-mean-square error", "How far a model lies from a measurement, along the whole curve."),
        ("", "Slow-down", "How many times slower ions diffuse in the pores than in the bulk."),
        ("b", "Crowding", "How steeply diffusion slows as a pore fills. 0 keeps it constant."),
        ("", "MacMullin number", "The bulk liquid's conductivity over that of a soaked film or separator."),
        ("", "Stability window", "The potentials between which the electrolyte does not decompose."),
        ("(70–140)", "Range", "Where eight in ten published carbons lie, or a calibration's uncertainty."),
    ),
}
