"""The modules of a Rust crate and the paths in them, read from its source without compiling it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

Segments = tuple[str, ...]

TOKEN = re.compile(
    r"""(?P<skipped> //[^\n]* | /\*.*?\*/
          | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes) | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])' )
        | \w+ | :: | \S""",
    re.VERBOSE | re.DOTALL,
)
ITEMS = {"struct", "enum", "union", "trait", "type", "fn", "const", "static"}


@dataclass(frozen=True)
class Mention:
    """A path, in a `use` or in code."""

    path: Segments
    file: Path
    line: int


@dataclass
class Module:
    items: set[str] = field(default_factory=set)
    imports: dict[str, Segments] = field(default_factory=dict)
    globs: list[Segments] = field(default_factory=list)
    mentions: list[Mention] = field(default_factory=list)


class Tokens:
    """A file without its comments and literals."""

    def __init__(self, file: Path) -> None:
        text = file.read_text(encoding="utf-8")
        self.file = file
        self.at = 0
        self.words: list[str] = []
        self.lines: list[int] = []
        line = 1
        counted = 0
        for match in TOKEN.finditer(text):
            line += text.count("\n", counted, match.start())
            counted = match.start()
            if not match["skipped"]:
                self.words.append(match[0])
                self.lines.append(line)

    def peek(self, ahead: int = 0) -> str:
        place = self.at + ahead
        return self.words[place] if 0 <= place < len(self.words) else ""

    def take(self) -> str:
        self.at += 1
        return self.peek(-1)

    def eat(self, word: str) -> bool:
        found = self.peek() == word
        self.at += found
        return found

    def mention(self, path: Segments) -> Mention:
        return Mention(path, self.file, self.lines[self.at - 1])


class Crate:
    """Every module under a source folder, by its path from the crate's root."""

    def __init__(self, folder: Path) -> None:
        self.modules: dict[Segments, Module] = {}
        for file in sorted(folder.rglob("*.rs")):
            name = file.relative_to(folder).with_suffix("").parts
            if name[-1] == "mod" or name in {("lib",), ("main",)}:
                name = name[:-1]
            self._read_module(name, Tokens(file))

    def modules_along(self, module: Segments, path: Segments) -> Iterator[Segments]:
        """For each segment of a path, the module that it names, or else the one that defines it."""
        for length in range(1, len(path) + 1):
            if found := self._resolve(module, path[:length], frozenset()):
                yield found[0]

    def _resolve(
        self, module: Segments, path: Segments, open_names: frozenset[Segments]
    ) -> tuple[Segments, bool] | None:
        """The module that a path leads to, and whether it names that module itself."""
        for place, segment in enumerate(path):
            if segment == "crate":
                module = ()
            elif segment == "super":
                module = module[:-1]
            elif segment != "self":
                found = self._look_up(module, segment, open_names)
                if found is None:
                    # A macro may have defined it. An unknown first segment is another crate's.
                    return (module, False) if place else None
                module, is_module = found
                if not is_module:
                    return found
        return module, True

    def _look_up(
        self, name: Segments, segment: str, open_names: frozenset[Segments]
    ) -> tuple[Segments, bool] | None:
        whole = (*name, segment)
        if whole in self.modules:
            return whole, True
        if whole in open_names or name not in self.modules:
            return None
        module = self.modules[name]
        open_names |= {whole}
        if segment in module.imports:
            return self._resolve(name, module.imports[segment], open_names) or (name, False)
        if segment in module.items:
            return name, False
        for glob in module.globs:
            source = self._resolve(name, glob, open_names)
            if source and source[1] and (found := self._look_up(source[0], segment, open_names)):
                return found
        return None

    def _read_module(self, name: Segments, tokens: Tokens) -> None:
        module = self.modules.setdefault(name, Module())
        depth = 0
        is_exported = False
        while depth >= 0 and (word := tokens.take()):
            depth += (word == "{") - (word == "}")
            if word == "mod" and tokens.peek(1) == "{":
                child = tokens.take()
                tokens.take()
                self._read_module((*name, child), tokens)
            elif word == "use" and tokens.peek() != "<":
                read_use(module, tokens, ())
            elif word == "macro_export":
                is_exported = True
            elif word == "macro_rules":
                macro = tokens.peek(1)
                module.items.add(macro)
                if is_exported:
                    self.modules.setdefault((), Module()).imports[macro] = ("crate", *name, macro)
                is_exported = False
            elif word in ITEMS and depth == 0:
                module.items.add(tokens.peek())
            elif word.isidentifier() and tokens.peek(-2) not in {"::", ".", "#", "fn"}:
                read_path(module, tokens, word)


def read_use(module: Module, tokens: Tokens, path: Segments) -> None:
    """Reads one tree of a `use`, which goes on from `path`."""
    while tokens.peek().isidentifier():
        path += (tokens.take(),)
        if not tokens.eat("::"):
            path = path[:-1] if path[-1] == "self" and len(path) > 1 else path
            module.mentions.append(tokens.mention(path))
            module.imports[tokens.take() if tokens.eat("as") else path[-1]] = path
            return
    if tokens.eat("*"):
        module.mentions.append(tokens.mention(path))
        module.globs.append(path)
    elif tokens.eat("{"):
        while tokens.peek() and not tokens.eat("}"):
            read_use(module, tokens, path)
            if tokens.peek() != "}":
                tokens.take()


def read_path(module: Module, tokens: Tokens, first: str) -> None:
    path: Segments = (first,)
    while tokens.peek() == "::" and tokens.peek(1).isidentifier():
        tokens.take()
        path += (tokens.take(),)
    # A lone name is another module's only through a glob, and only if it is a type or a call.
    if len(path) > 1 or (module.globs and (first[0].isupper() or tokens.peek() == "(")):
        module.mentions.append(tokens.mention(path))
