"""Every public class, function, method and property has a NumPy-style docstring that matches its code."""

import ast
import dataclasses
import functools
import importlib
import inspect
import re
import textwrap

import pytest
from numpydoc.docscrape import NumpyDocString

PUBLIC_MODULES = [
    "slitpore",
    "slitpore.sweep",
    "slitpore.transient",
    "slitpore.electrode",
    "slitpore.cell",
    "slitpore.measured",
    "slitpore.calibration",
    "slitpore.ranges",
    "slitpore.app.files.spectra",
    "slitpore.app.files.measurements",
    "slitpore.app.files.pore_sizes",
    "slitpore.app.study",
    "slitpore.app.plotting",
]
PROPERTIES = (property, functools.cached_property)


def members_of(owner):
    """The public methods and properties of a class, without those that it inherits from a library."""
    package = owner.__module__.partition(".")[0]
    members = {}
    for base in reversed(owner.__mro__):
        if base.__module__.partition(".")[0] == package:
            members |= vars(base)
    return {
        name: member if isinstance(member, PROPERTIES) else getattr(owner, name)
        for name, member in members.items()
        if not name.startswith("_") and (isinstance(member, PROPERTIES) or inspect.isroutine(member))
    }


def public_names():
    found = {}
    for module in map(importlib.import_module, PUBLIC_MODULES):
        for name in getattr(module, "__all__", ()):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(thing):
                found[path] = thing
                found |= {f"{path}.{key}": member for key, member in members_of(thing).items()}
            elif inspect.isroutine(thing):
                found[path] = thing
    return found


def own_docstring(thing):
    text = thing.__doc__ or ""
    # A dataclass or a named tuple without a docstring is given its signature as one.
    return "" if inspect.isclass(thing) and text.startswith(f"{thing.__name__}(") else inspect.cleandoc(text)


def constructors_of(owner):
    methods = (getattr(owner, name, None) for name in ("__init__", "__post_init__"))
    return [method for method in methods if inspect.isfunction(method)]


def parameters_of(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception) and not constructors_of(thing):
        return set()
    return {name for name in inspect.signature(thing).parameters if name != "self" and name[0] != "_"}


def nodes_in(function):
    try:
        source = inspect.getsource(function)
    except OSError:  # generated, as a dataclass's __init__ is
        return []
    return list(ast.walk(ast.parse(textwrap.dedent(source))))


def entries(doc, section):
    """Each name in a section, with its description. One entry may name several: ``low, high : float``."""
    return {name.strip(" *\\"): entry.desc for entry in doc[section] for name in entry.name.split(",")}


def summary_problems(doc):
    summary = " ".join(doc["Summary"])
    if not summary:
        yield "no summary"
    elif len(doc["Summary"]) > 1 or not summary.endswith((".", "?")):
        yield "the summary is not one line that ends a sentence"
    elif re.match(r"(Returns?|This|If|When|With|Without|For|See|Note|Of|At|From|Per)\b|[`a-z]", summary):
        yield "the summary does not begin with what the thing is"


def parameter_problems(thing, doc):
    expected, listed = parameters_of(thing), entries(doc, "Parameters")
    attributes = entries(doc, "Attributes")
    # Users never construct a result, so its fields may be listed as attributes.
    is_result = inspect.isclass(thing) and not listed
    for name in sorted(expected - ({*attributes, *inherited_attributes(thing)} if is_result else {*listed})):
        yield f"{name} is not listed"
    for name in sorted(set(listed) - expected):
        yield f"{name} is not a parameter"
    for name in sorted(set(attributes) - expected):
        if not has_attribute(thing, name):
            yield f"{name} is not an attribute"
    for name, description in (listed | attributes).items():
        if not description:
            yield f"{name} is not described"


def inherited_attributes(owner):
    """Those that a public base class lists, and so its subclass need not."""
    bases = [base for base in owner.__mro__[1:] if base in PUBLIC.values()]
    return {name for base in bases for name in entries(NumpyDocString(own_docstring(base)), "Attributes")}


def has_attribute(owner, name):
    fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    assigned = {
        node.attr
        for constructor in constructors_of(owner)
        for node in nodes_in(constructor)
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
    }
    return hasattr(owner, name) or name in assigned | {field.name for field in fields}


def outcome_problems(thing, doc):
    bodies = constructors_of(thing) if inspect.isclass(thing) else [thing]
    if not doc["Raises"] and any(isinstance(node, ast.Raise) for body in bodies for node in nodes_in(body)):
        yield "no Raises section"
    returns = inspect.isroutine(thing) and inspect.signature(thing).return_annotation not in (None, "None")
    if returns and not (doc["Returns"] or doc["Yields"]):
        yield "no Returns section"
    for section in ("Returns", "Yields", "Raises"):
        if not all(entry.desc for entry in doc[section]):
            yield f"an entry of {section} is not described"


def problems(thing):
    doc = NumpyDocString(own_docstring(thing))
    if isinstance(thing, PROPERTIES):
        return list(summary_problems(doc))
    return [*summary_problems(doc), *parameter_problems(thing, doc), *outcome_problems(thing, doc)]


PUBLIC = public_names()


@pytest.mark.parametrize("module", PUBLIC_MODULES)
def test_a_public_module_lists_its_names(module):
    assert importlib.import_module(module).__all__


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented(name):
    assert problems(PUBLIC[name]) == []


def test_every_fault_of_a_function_is_found():
    def area_nm2(width_nm, length_nm) -> float:
        """Returns an area.

        Parameters
        ----------
        width_nm : float
        depth_nm : float
            The depth, in nm.
        """
        if width_nm < 0:
            raise ValueError
        return width_nm * length_nm

    assert problems(area_nm2) == [
        "the summary does not begin with what the thing is",
        "length_nm is not listed",
        "depth_nm is not a parameter",
        "width_nm is not described",
        "no Raises section",
        "no Returns section",
    ]


def test_every_fault_of_a_class_is_found():
    @dataclasses.dataclass
    class Slit:
        width_nm: float

        def __post_init__(self):
            raise ValueError

        @property
        def half_nm(self):
            return self.width_nm / 2

    assert problems(Slit) == ["no summary", "width_nm is not listed", "no Raises section"]
    assert [problems(member) for member in members_of(Slit).values()] == [["no summary"]]
    Slit.__doc__ = "A slit\n\nAttributes\n----------\nwidth_nm, depth_nm : float\n    Its sizes, in nm."
    assert problems(Slit) == [
        "the summary is not one line that ends a sentence",
        "depth_nm is not an attribute",
        "no Raises section",
    ]
