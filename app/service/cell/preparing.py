"""Solves the charging curves of the ready-made cells while the server is idle."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from slitpore.cell.tracing import checking_between_states
from slitpore.errors import SlitporeError

from ...runtime.cache import urgently
from ...runtime.cache.shared import shared_cache
from ...runtime.idle import is_idle, wait_until_idle
from . import curves
from .coin_cells import COIN_CELL, READY_MADE
from .requests import WholeCellRequest

log = logging.getLogger(__name__)

_START_DELAY_S = 4  # starting any sooner would take a core from a browser that is loading the scripts
_TURN = "charging-curves:turn"  # the cache key that the one worker which is solving has claimed
_ASK_FOR_TURN_EVERY_S = 0.5
_awaited = threading.Event()
"""Set once a browser has asked for the Cell page, and so is about to want the first cell."""


def expect_a_visit() -> None:
    """Starts on the first ready-made cell at once, while the visitor's browser is still loading scripts."""
    _awaited.set()


class _NoLongerIdleError(Exception):
    pass


def _give_up_unless_idle() -> None:
    if not is_idle():
        raise _NoLongerIdleError


def prepare(request: WholeCellRequest) -> None:
    """The web workers take turns, so that idle work never uses more than one core.

    A request makes it drop the width in hand. It cannot pause there, as a job may be waiting for that width.
    """
    cache = shared_cache()
    wait_until_idle()
    while not curves.has_model(request.cell, request.pore):
        if cache.claim(_TURN):
            try:
                with suppress(_NoLongerIdleError), checking_between_states(_give_up_unless_idle):
                    curves.model(request.cell, request.pore)
                    return
            finally:
                cache.release(_TURN)
        time.sleep(_ASK_FOR_TURN_EVERY_S)
        wait_until_idle()


def prepare_ready_made() -> None:
    for name, changes in READY_MADE.items():
        try:
            prepare(WholeCellRequest.parse(COIN_CELL | changes))
        except Exception as error:  # the page will tell the user what is wrong
            log.error("Preparing the cell “%s” met an unexpected error.", name, exc_info=error)


def _prepare_awaited() -> None:
    with urgently(), suppress(SlitporeError):  # the page will tell the user what is wrong
        request = WholeCellRequest.parse(COIN_CELL)
        curves.solve_for_visitor(request.cell, request.pore)
        request.solve()  # which also loads the parts of SciPy that it needs


def start_preparing(then: Callable[[], None]) -> None:
    """Call it once in each web process, after any fork. `then` starts the idle work that comes next."""

    def work() -> None:
        if _awaited.wait(_START_DELAY_S):
            _prepare_awaited()
        prepare_ready_made()
        then()

    threading.Thread(target=work, name="charging-curves", daemon=True).start()
