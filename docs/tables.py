"""The tables that come from the catalogue: all of reference.md, and the options in tools.md."""

import re
from itertools import groupby

from plugins.common import catalogue as forms
from texcore.catalogue import Parameter, Tool
from texcore.cli.flags import command_name, flag_name, split_parameters
from texcore.tools import TOOLS

OPTIONS = re.compile(r"<!-- options -->.*?<!-- end of options -->", re.DOTALL)
_GIMP_ONLY = (forms.NEW_LAYER, forms.USE_PATH)  # Krita's form leaves these out
_INTRODUCTION = """# Reference

This page lists each tool's Python arguments and flags, beside the labels that they have in GIMP and Krita.
[Tools](tools.md) says when to use each tool. [Python](python.md) and [The command](command.md) have the conventions
that all of them share. `python -m docs.build` makes this page from the tools' signatures.

The [README](../README.md#tools) has an example command for most tools. These are the others, where `dusty.png`
stands for a scan with dust on it:

```sh
texcore select-wire docs/samples/porch.jpg --rough-mask docs/samples/porch.dabs.png -o wire.png
texcore select-dust dusty.png -o dust.png
texcore remove-dust dusty.png -o clean.png
```
"""


def form_of(tool: Tool) -> forms.Tool:
    """The hosts' own reading of a tool, so that the manual says what their dialogs do."""
    return forms.Tool(tool.described())


def reference() -> str:
    lines = [_INTRODUCTION]
    for tool in sorted(TOOLS.values(), key=lambda tool: tool.label):
        name = command_name(tool)
        lines += [
            f"## {tool.label}\n\n{tool.summary}\n",
            f"Python `texcore.{tool.name}`, command `texcore {name}`, GIMP procedure `texcore-{name}`.\n",
            *_head("Argument", "Flag", "In the dialog", "Values", "Default", "Meaning"),
        ]
        for each in tool.parameters:
            flag = "" if each.kind == "hidden" or each is tool.parameters[0] else f"`{flag_name(each)}`"
            if each in split_parameters(tool):
                flag = ", ".join(f"`--{part}`" for part in reversed(each.parts))
            default = "required" if each.required else f"`{each.default!r}`"
            lines.append(_row(f"`{each.name}`", flag, _in_the_dialog(tool, each), _values(each), default, each.help))
        lines.append("")
    return "\n".join(lines)


def _in_the_dialog(tool: Tool, parameter: Parameter) -> str:
    if parameter.kind in ("target", "selection"):
        return "the active layer" if parameter.kind == "target" else "the selection"
    labels = [field.label for field in form_of(tool).fields_of(parameter.name)]
    return labels[0] if parameter.most > 1 else ", ".join(labels)


def _values(parameter: Parameter) -> str:
    if parameter.choices:
        names = list(parameter.choices)
        if parameter.titles:
            names = [f"{name} (“{title}”)" for name, title in zip(names, parameter.titles, strict=True)]
        return ", ".join(names) + (f"; `True` is {parameter.choices[1]}" if parameter.is_switch else "")
    if parameter.minimum is not None:
        parts = f"({', '.join(parameter.parts)}), each " if parameter.parts else ""
        return f"{parts}{parameter.minimum} to {parameter.maximum}"
    plural = "s" if parameter.most > 1 else ""
    return {
        "target": "image",
        "picture": f"image{plural}",
        "selection": "mask",
        "mask": f"mask{plural}",
        "bool": "on or off",
        "compaction": "compaction",
        "path": "a file's path",
        "points": "(row, column) pairs; X,Y in the command",
    }.get(str(parameter.kind), "")


def sections(page: str) -> list[tuple[str, str]]:
    """The whole page in pieces, each with the heading that it begins with."""
    return [(text.partition("\n")[0].lstrip("# "), text) for text in re.split(r"(?m)^(?=#+ )", page)]


def with_options(page: str) -> str:
    """With a fresh table between the markers in each tool's section."""
    tables = {tool.label: _options(form_of(tool)) for tool in TOOLS.values()}
    return "".join(
        OPTIONS.sub(tables[heading].replace("\\", r"\\"), text) if heading in tables else text
        for heading, text in sections(page)
    )


def _options(form: forms.Tool) -> str:
    lines = ["<!-- options -->", ""]
    for title, is_advanced in (("Option", False), ("Under More options", True)):
        fields = [field for field in form.fields_as_shown() if field.advanced == is_advanced]
        lines += _head(title, "Starts as", "What it does")
        # The parts of one parameter, such as a width and a height, share their help and so their row.
        for text, group in groupby(fields, lambda field: field.help):
            first, *_ = parts = list(group)
            labels = ", ".join(f"**{field.label}**" for field in parts) + " (GIMP only)" * (first in _GIMP_ONLY)
            starts = [_start(form, field) for field in parts]
            start = ", ".join(starts) if len(set(starts)) > 1 else starts[0]
            choices = f" Choices: {'; '.join(first.titles)}." if first.kind == "choice" else ""
            lines.append(_row(labels, start, text + choices))
        lines.append("")
    return "\n".join([*lines, "<!-- end of options -->"])


def _start(form: forms.Tool, field: forms.Field) -> str:
    """What a dialog shows when it is first opened."""
    value = (form.defaults() | form.offers() | (forms.UNMOVED if form.moves else {}))[field.name]
    if field == forms.SAMPLE_VISIBLE:
        return "Off in GIMP, on in Krita"
    if field.kind == "choice":
        return field.titles[field.choices.index(value)]
    if field.kind in ("int", "float"):
        return field.zero.capitalize() or f"{value:g}"
    return {
        "bool": "On" if value else "Off",
        "layer": "Active layer" if field.is_main else "None",
        "compaction": "Your newest",
        "text": "Empty",
    }[field.kind]


def _head(*titles: str) -> list[str]:
    return [_row(*titles), _row(*["---"] * len(titles))]


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
