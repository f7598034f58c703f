"""The QR code of a view's address, for a class to follow. The browser's half is assets/scripts/qr_code.js."""

import io

import segno
from flask import Blueprint, Response, request

from slitpore.errors import InputError

ROUTES = Blueprint("qr-code", __name__)
MOST_BYTES = 2953
"""What the largest QR code holds, with the least error correction."""


@ROUTES.post("/_qr-code")
def qr_code() -> Response:
    """The body is the address, and the answer is an SVG picture."""
    address = request.get_data()
    if len(address) > MOST_BYTES:
        raise InputError(
            f"This view's address has {len(address):,} characters, and a QR code holds {MOST_BYTES:,}. "
            "Remove the pins or your own pore sizes, or send the address itself."
        )
    picture = io.BytesIO()
    segno.make_qr(address, mode="byte").save(picture, kind="svg", light="white", omitsize=True)
    return Response(picture.getvalue(), mimetype="image/svg+xml")
