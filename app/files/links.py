"""The versions of a link. assets/scripts/links.js reads and writes them.

In version 1, a key that is left out has one default on all pages. In version 2 a page may have defaults of
its own, which hold until the user makes a choice. So upgrading a link of version 1 writes its defaults out.
"""

LINK_VERSION = 2
ALWAYS_CHOSEN_IN_VERSION_1 = ("material",)
"""The keys to write out on any page: such a link had metal walls on every page that it led to."""
FORMER_FIRST_TABS = {"learn": "layers"}
"""By page: the tab that a link of version 1 without one opened, where another now comes first."""
MOVED_TABS = {"electrode cell": {"page": "cell", "view": {"film": "0"}}}
"""By a page and one of its former tabs: where that is now, and the values that keep its results."""
