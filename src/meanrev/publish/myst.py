"""Splitting MyST text into prose, code and directives, without Sphinx."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import yaml

_FENCE = re.compile(r"( *)(`{3,}(?=[^`]*$|\{)|~{3,}|:{3,}) *(?:\{([\w:-]+)\})? *(.*)")
_OPTION = re.compile(r":([\w-]+):(?: +(.*))?$")


@dataclass(frozen=True)
class Code:
    """A fenced block, with its fences."""

    text: str


@dataclass(frozen=True)
class Directive:
    name: str
    argument: str
    options: dict[str, str]
    body: str
    indent: str

    @property
    def label(self) -> str | None:
        return self.options.get("label") or self.options.get("name")

    @property
    def folded(self) -> bool:
        classes = set(self.options.get("class", "").split())
        return self.name in ("dropdown", "toggle") or bool(classes & {"dropdown", "toggle"})


def blocks(text: str) -> Iterator[str | Code | Directive]:
    """The top-level blocks of `text`; runs of prose are plain strings."""
    lines = iter(text.split("\n"))
    prose: list[str] = []
    for line in lines:
        if not (opening := _FENCE.fullmatch(line)):
            prose.append(line)
            continue
        yield "\n".join(prose)
        prose = []
        indent, fence, name, argument = opening.groups()
        closing = re.compile(rf" {{0,{len(indent) + 3}}}{fence}{fence[0]}* *")
        inside = []
        for inner in lines:
            if closing.fullmatch(inner):
                break
            inside.append(inner)
        if name or fence[0] == ":":
            options, body = _options(textwrap.dedent("\n".join(inside)))
            yield Directive(name or "div", argument.strip() if name else "", options, body, indent)
        else:
            yield Code("\n".join([line, *inside, indent + fence]))
    yield "\n".join(prose)


def _options(content: str) -> tuple[dict[str, str], str]:
    if front := re.match(r"---\n(.*?)\n---(?:\n|$)", content, re.DOTALL):
        return yaml.load(front[1], yaml.BaseLoader) or {}, content[front.end() :].strip("\n")
    lines = content.split("\n")
    options = {}
    while lines and (option := _OPTION.match(lines[0])):
        options[option[1]] = (option[2] or "").strip()
        del lines[0]
    return options, "\n".join(lines).strip("\n")
