"""The last module that a fork server loads.

It hides the loaded modules from the garbage collector. Otherwise each forked process would write to their
memory when it collects, and so get a copy of its own.
"""

import gc

gc.freeze()
