"""Functions and instructions of x86-64 and aarch64 object files, as GNU objdump shows them."""

import platform
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Instruction:
    address: int
    text: str
    # The symbol that the linker will put into it.
    symbol: str | None = None

    def matches(self, pattern: str) -> bool:
        return re.match(pattern, self.text) is not None


@dataclass
class Function:
    name: str
    code: list[Instruction] = field(default_factory=list)


@dataclass(frozen=True)
class Architecture:
    """Each pattern is matched at the start of an instruction."""

    name: str
    call: str
    jump: str
    branch: str
    stop: str
    sets_frame_pointer: str
    frame_pointer: str
    uses_stack_pointer: str
    writes_memory: str
    vector_register: str


X86_64 = Architecture(
    name="x86_64",
    call=r"call",
    jump=r"(notrack )?jmp",
    branch=r"j\w+ ",
    stop=r"ret|ud2|int3",
    sets_frame_pointer=r"mov %rsp,%rbp",
    frame_pointer=r".*\(%rbp",
    uses_stack_pointer=r"push|pop[q ]|.*%rsp",
    # The destination comes last, before any mask.
    writes_memory=r"push|(?!cmp|test|bt |prefetch|call|j|i?mul|i?div|.*nop).*\)(\{%k\d\})?$",
    vector_register=r".*%[xyz]mm\d",
)

AARCH64 = Architecture(
    name="aarch64",
    call=r"blr? ",
    jump=r"br? ",
    branch=r"(b\.\w+|[ct]bn?z) ",
    stop=r"ret|brk|udf",
    sets_frame_pointer=r"(mov|add) x29, sp",
    frame_pointer=r".*\bx29\b",
    uses_stack_pointer=r".*\bsp\b",
    writes_memory=r"st",
    vector_register=r"\S+ \{?[vqdshb]\d+\b",
)


def disassemble(architecture: Architecture, file: Path) -> list[Function]:
    """The functions of an object or an rlib, with demangled names."""
    is_native = platform.machine() == architecture.name
    objdump = "objdump" if is_native else f"{architecture.name}-linux-gnu-objdump"
    listing = subprocess.check_output([objdump, "-dr", "--no-show-raw-insn", file], text=True)
    # A local function is called by the name of its section. A jump's address is enough.
    listing = re.sub(r"(?<=\t)\.text\.(unlikely\.)?|(?<=[0-9a-f]) <\S+>(?!:)", "", listing)
    return parse(subprocess.check_output(["c++filt", "-i"], input=listing, text=True))


def parse(listing: str) -> list[Function]:
    functions: list[Function] = []
    for line in listing.splitlines():
        if match := re.match(r"[0-9a-f]+ <(.*)>:$", line):
            functions.append(Function(match[1]))
        elif match := re.match(r"\t+[0-9a-f]+: R_\w+\t(.*?)([-+]0x[0-9a-f]+)?$", line):
            functions[-1].code[-1].symbol = match[1]
        elif match := re.match(r" *([0-9a-f]+):\t(.*?)(\s+(# |//).*)?$", line):
            text = " ".join(match[2].split())
            functions[-1].code.append(Instruction(int(match[1], 16), text))
    return functions
