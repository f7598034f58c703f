"""How far each kind of wall is from measured carbon, in the words that pages and commands share."""

from slitpore.wall import CARBON, WallMaterial


def wall_caveat(material: WallMaterial) -> str:
    if material.is_metal:
        return "These walls are ideal metal. Real carbon holds ten to twenty times less."
    if material == CARBON:
        return (
            "With carbon walls the capacitance is good to about ±30%. The wall sets most of it, and two of "
            "the wall's three numbers are calibrated on measured cells. Surface reactions are left out."
        )
    return "The wall's three numbers are your own, and they set most of the capacitance."
