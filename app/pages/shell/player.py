"""Animation. The browser's half is assets/scripts/player.js, which says how a figure carries its frames."""

from dash import html

from .parts import element


def player(graph_id: str, autoplay: bool = False) -> html.Div:
    """A Play button and a time slider, for the header of a plot. Reduced motion turns `autoplay` off."""
    return element(
        html.Div,
        className="player",
        data_graph=graph_id,
        data_autoplay=str(int(autoplay)),
        data_help="Play the animation, or move through it with the slider or the arrow keys.",
    )
