"""The manual that is installed with a plug-in. It is one file, since a sandbox hands a browser only one."""

import base64
import mimetypes
import re
from pathlib import Path

import markdown
from markdown.extensions.toc import slugify

from ..tools import TOOLS

# These follow the host's own page.
_PAGES = ("tools", "preview", "selecting", "textures", "materials", "install", "samples/CREDITS")
_FILE = "manual.html"
_HEAD = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>Texcore's manual</title>
<style>
body { font: 16px/1.5 sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em; color-scheme: light dark }
img { max-width: 100% } section { border-top: 1px solid #888; margin-top: 3em } nav a { margin-right: 1.5em }
table { border-collapse: collapse } td, th { border: 1px solid #8886; padding: .3em .6em; text-align: left }
pre { overflow-x: auto }
</style>
"""


def write_manual(docs: Path, host: str, folder: Path) -> None:
    """Write the manual, and the index by which GIMP finds each procedure's section in it."""
    pages = {name: (docs / f"{name}.md").read_text("utf-8") for name in (host, *_PAGES)}
    titles = {name: text.partition("\n")[0].lstrip("# ") for name, text in pages.items()}
    contents = "".join(f'<a href="#{name}">{title}</a>' for name, title in titles.items())
    sections = [f'<section id="{name}">{_html(name, pages, docs)}</section>' for name in pages]
    items = [
        f'<help-item id="texcore-{name.replace("_", "-")}" ref="{_FILE}#{_anchor("tools", tool.label)}"/>'
        for name, tool in TOOLS.items()
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _FILE).write_text(f"{_HEAD}<nav>{contents}</nav>{''.join(sections)}</html>\n", "utf-8")
    (folder / "gimp-help.xml").write_text(f"<gimp-help>{''.join(items)}</gimp-help>\n", "utf-8")


def _anchor(page: str, heading: str) -> str:
    """Pages share one file here, so their headings need the page's name to stay apart."""
    return f"{page}-{slugify(heading, '-')}"


def _html(name: str, pages: dict[str, str], docs: Path) -> str:
    def embedded(found: re.Match[str]) -> str:
        data = base64.b64encode((docs / found[1]).read_bytes()).decode()
        return f'src="data:{mimetypes.guess_type(found[1])[0]};base64,{data}"'

    def linked(found: re.Match[str]) -> str:
        """A link to a page that is left out becomes its text."""
        page, heading, text = found[1] or name, found[2], found[3]
        return f'<a href="#{page}{f"-{heading}" if heading else ""}">{text}</a>' if page in pages else text

    headings = {"toc": {"slugify": lambda title, _: _anchor(name, title)}}
    html = markdown.markdown(pages[name], extensions=["tables", "fenced_code", "toc"], extension_configs=headings)
    html = re.sub(r'<a href="(?:([^":#]+?)(?:\.md)?)?(?:#([^"]*))?">(.*?)</a>', linked, html, flags=re.DOTALL)
    return re.sub(r'src="([^":]+)"', embedded, html)
