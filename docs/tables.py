"""The tables that come from the catalogue: all of reference.md, and the options in tools.md.

Each thing is said once. What an option does is in tools.md, and what scripts call it is in the reference. A row that
several tools would have goes into a table of shared ones.
"""

import inspect
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from itertools import groupby
from statistics import mode

from markdown.extensions.toc import slugify

from plugins.common import catalogue as forms
from texcore.catalogue import Parameter, Tool
from texcore.cli.flags import command_name, flag_name, split_parameters
from texcore.tools import TOOLS

OPTIONS = re.compile(r"<!-- options -->.*?<!-- end of options -->", re.DOTALL)
SHARED = "Shared options"
_GIMP_ONLY = (forms.NEW_LAYER, forms.USE_PATH)  # Krita's form leaves these out
_OPTION_HEAD = ("Option", "Starts as", "What it does")
_ARGUMENT_HEAD = ("Argument, flag", "Label", "Values")
_INTRODUCTION = """# Reference

This page has each tool's command, its Python signature with the defaults, and the values of its own arguments. The
others are under [Shared arguments](#shared-arguments). [Tools](tools.md) says what each one does, by its label in the
dialog. `python -m docs.build` makes this page.

The first argument needs no flag. Unless a table says otherwise, `image` is the picture to work on, which in a dialog is
the active layer. [Python](python.md), [the command](command.md) and [GIMP's scripts](gimp.md#from-scripts) each have a
few conventions. The [README](../README.md) has an example command for most tools. These are the others, where
`dusty.png` is a scan with dust on it:

```sh
texcore select-wire docs/samples/porch.jpg --rough-mask docs/samples/porch.dabs.png -o wire.png
texcore select-dust dusty.png -o dust.png
texcore remove-dust dusty.png -o clean.png
```"""

Row = tuple[str, ...]


def form_of(tool: Tool) -> forms.Tool:
    """The hosts' own reading of a tool, so that the manual says what their dialogs do."""
    return forms.Tool(tool.described())


def reference() -> str:
    tools = {tool.label: tool for tool in TOOLS.values()}
    arguments = {
        label: [_argument(tool, each) for each in tool.parameters if each.kind != "target"]
        for label, tool in tools.items()
    }
    shared = _shared(arguments)
    blocks = [_INTRODUCTION]
    for label, tool in sorted(tools.items()):
        blocks += [
            f"## [{label}](tools.md#{slugify(label, '-')})",
            f"`texcore {command_name(tool)}`, or `texcore.{tool.name}{signature_of(tool.run)}`",
            _table(_ARGUMENT_HEAD, [row for row in arguments[label] if row not in shared]),
        ]
    rows = [(name, *row[1:]) for row, name in shared.items()]
    return _joined([*blocks, "## Shared arguments", _table(_ARGUMENT_HEAD, rows)]) + "\n"


def signature_of(function: Callable[..., object]) -> inspect.Signature:
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([each.replace(annotation=each.empty) for each in parameters])


def _argument(tool: Tool, parameter: Parameter) -> Row:
    """With its meaning only if it has no field in a dialog, since tools.md explains those."""
    names = [parameter.name]
    if parameter in split_parameters(tool):
        names += [f"--{part}" for part in reversed(parameter.parts)]
    elif parameter.kind != "hidden" and parameter is not tool.parameters[0]:
        is_on = parameter.kind == "bool" and parameter.default
        names.append(flag_name(parameter).replace("--", "--no-") if is_on else flag_name(parameter))
    fields = form_of(tool).fields_of(parameter.name)
    labels = _labels(fields) or ["the selection" if parameter.kind == "selection" else ""]
    return ", ".join(f"`{name}`" for name in names), ", ".join(labels), _values(parameter) if fields else parameter.help


def _values(parameter: Parameter) -> str:
    if parameter.choices:
        titled = zip(parameter.choices, parameter.titles or parameter.choices, strict=True)
        names = [name if name in slugify(title, "-") else f"{name} (“{title}”)" for name, title in titled]
        return ", ".join(names) + "; `False` is {}, `True` {}".format(*parameter.choices) * parameter.is_switch
    if parameter.minimum is not None:
        parts = f"({', '.join(parameter.parts)}), each " if parameter.parts else ""
        return f"{parts}{parameter.minimum} to {parameter.maximum}"
    return {"picture": "image", "bool": "switch"}.get(str(parameter.kind), parameter.kind) + "s" * (parameter.most > 1)


def sections(page: str) -> list[tuple[str, str]]:
    """The whole page in pieces, each with the heading that it begins with."""
    return [(text.partition("\n")[0].lstrip("# "), text) for text in re.split(r"(?m)^(?=#+ )", page)]


def with_options(page: str) -> str:
    """With fresh tables between the markers, in each tool's section and in that of the shared options."""
    options = {tool.label: _options(form_of(tool)) for tool in TOOLS.values()}
    shared = _shared(options)
    usual = {row: mode(each[row][0] for each in options.values() if row in each) for row in shared}
    texts = {label: _own_options(each, usual) for label, each in options.items()}
    texts[SHARED] = _table(_OPTION_HEAD, [(name, usual[row], row[1]) for row, name in shared.items()])
    return "".join(
        f"<!-- options -->\n\n{texts[title]}\n\n<!-- end of options -->".join(OPTIONS.split(text))
        if title in texts
        else text
        for title, text in sections(page)
    )


def _options(form: forms.Tool) -> dict[Row, tuple[str, bool]]:
    """From each option's label and help to what it starts as, and whether it is under More options."""
    options = {}
    # The parts of one parameter, such as a width and a height, share their help and so their row.
    for text, group in groupby(form.dialog_fields(), lambda field: field.help):
        first, *_ = fields = list(group)
        label = ", ".join(f"**{label}**" for label in _labels(fields)) + " (GIMP only)" * (first in _GIMP_ONLY)
        starts = [_start(form, field) for field in fields]
        if first.kind == "layer" and len(fields) > 1:
            label, starts = f"{label} (up to {len(fields)})", starts[:1]
        options[label, text] = ", ".join(starts) if len(set(starts)) > 1 else starts[0], first.advanced
    return options


def _own_options(options: dict[Row, tuple[str, bool]], usual: dict[Row, str]) -> str:
    rows: list[Row] = []
    sentences = []
    for is_advanced, opening in ((False, f"[{SHARED}](#{slugify(SHARED, '-')})"), (True, "Under More options")):
        starts = {row: start for row, (start, advanced) in options.items() if advanced == is_advanced}
        own = [(row[0], start, row[1]) for row, start in starts.items() if row not in usual]
        rows += [(f"*{opening}*", "", ""), *own] if own and is_advanced else own
        names = [
            row[0].partition(" (")[0] + f" (starts as {start})" * (start != usual[row])
            for row, start in starts.items()
            if row in usual
        ]
        sentences += [f"{opening}: {', '.join(names)}."] * bool(names)
    return _joined([_table(_OPTION_HEAD, rows), " ".join(sentences)])


def _start(form: forms.Tool, field: forms.Field) -> str:
    """What a dialog shows when it is first opened."""
    value = (form.defaults() | (forms.UNMOVED if form.moves else {}))[field.name]
    if field == forms.SAMPLE_VISIBLE:
        return "Off in GIMP, on in Krita"
    if field.kind == "choice":
        return field.titles[field.choices.index(value)]
    if field.kind in ("int", "float"):
        return field.lowest.capitalize() or f"{value:g}"
    return {
        "bool": "On" if value else "Off",
        "layer": "Active layer" if field.is_main else "None",
        "compaction": "Your newest",
        "text": "Empty",
    }[field.kind]


def _labels(fields: list[forms.Field]) -> list[str]:
    """Without the numbered fields for the further layers of a list."""
    return [field.label for field in fields if field.kind != "layer" or field is fields[0]]


def _shared(rows_by_tool: Mapping[str, Collection[Row]]) -> dict[Row, str]:
    """The rows that several tools have, each with a first cell that names those tools if it would be ambiguous."""
    counts = Counter(row for rows in rows_by_tool.values() for row in rows)
    shared = sorted(row for row, count in counts.items() if count > 1)
    names = Counter(row[0].partition(",")[0] for row in shared)
    users = {row: ", ".join(sorted(tool for tool, rows in rows_by_tool.items() if row in rows)) for row in shared}
    return {row: f"{row[0]} ({users[row]})" if names[row[0].partition(",")[0]] > 1 else row[0] for row in shared}


def _table(head: Row, rows: list[Row]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ("---",) * len(head), *rows)) if rows else ""


def _joined(blocks: list[str]) -> str:
    return "\n\n".join(filter(None, blocks))
