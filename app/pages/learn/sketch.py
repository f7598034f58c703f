"""A supercapacitor at three scales. The drawings have colours that suit both the light and the dark theme."""

from dash import html

_DRAWINGS = {
    "cell": ("The cell", "0.2 mm thick", "Two films of carbon, each on a contact, with a separator between."),
    "film": ("A film", "grains of 6 µm", "Grains of carbon, full of pores, with liquid in the gaps."),
    "pore": ("A pore", "1–2 nm wide", "A slit with positive walls, which holds more anions than cations."),
}
"""By the name of its file: a drawing's title, its scale, and what it shows."""


def sketch() -> html.Div:
    drawings = [
        html.Figure(
            [
                html.Figcaption([html.Strong(title), f" {scale}"]),
                html.Img(src=f"assets/sketch_{name}.svg", alt=description),
            ]
        )
        for name, (title, scale, description) in _DRAWINGS.items()
    ]
    return html.Div(drawings, className="card sketch")
