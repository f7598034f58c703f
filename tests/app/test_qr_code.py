import pytest
from flask import Flask

from slitpore.app.pages.shell.qr_code import MOST_BYTES, qr_code
from slitpore.errors import InputError


def answer(length):
    with Flask(__name__).test_request_context(method="POST", data=b"a" * length):
        return qr_code()


def test_the_longest_address_fits_and_a_longer_one_is_refused_with_advice():
    assert b'viewBox="0 0 185 185"' in answer(MOST_BYTES).data  # 177 modules and a margin of four
    with pytest.raises(InputError, match="2,954 characters"):
        answer(MOST_BYTES + 1)
