"""The micro-kernels of a disassembly, and the stack traffic and calls in their k loops.

A k loop is an innermost loop that multiplies full vectors, and writes no memory but the stack.
The loop that scales a tile and adds it to C multiplies too, but it writes C.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from .disassembly import AARCH64, X86_64, Architecture, Function, Instruction
from .loops import innermost_loops

# The path of each family's function. Every instruction set must have some of each.
MICRO_KERNELS = {
    "simd": r"mm_runtime::kernel::simd::(\w+::)*micro_kernel",
    "encoded": r"mm_runtime::kernel::encoded::(\w+::)*micro_kernel",
}


@dataclass(frozen=True)
class InstructionSet:
    # As MM_ISA and a plan name it.
    name: str
    architecture: Architecture
    # pulp's type for it, which is a generic argument of each micro-kernel.
    simd: str
    vector_multiply: str


X86_MULTIPLY = r"v(fn?m(add|sub)\d+p[sd]|mulp[sd]|pmul\w+|pmadd\w+|pdp\w+) "
INSTRUCTION_SETS = [
    InstructionSet("avx512", X86_64, "V4", X86_MULTIPLY + r".*%zmm"),
    InstructionSet("avx2", X86_64, "V3", X86_MULTIPLY + r".*%ymm"),
    InstructionSet("neon", AARCH64, "Neon", r"([fsu]?(mul|ml[as])l?2?|sdot) v\d+\.(2d|4s|8h)"),
]

# NEON cannot multiply 64-bit lanes, so these micro-kernels may do so in general registers.
WORD_KERNELS = r"simd<u64, Neon,|encoded<Neon,"
WORD_MULTIPLY = r"[su]?(mul|madd)l? x"


@dataclass
class KLoop:
    """Its unwanted instructions by kind: call, vector, scalar_load or scalar_store."""

    start: int
    traffic: dict[str, list[Instruction]]


@dataclass
class MicroKernel:
    # Its family and generic arguments, such as `simd<f64, V3, 6, 2, false, true>`.
    name: str
    k_loops: list[KLoop] = field(default_factory=list)


def micro_kernels(isa: InstructionSet, functions: list[Function]) -> list[MicroKernel]:
    """Each is made of the functions whose names hold its own, such as pulp's `vectorize`."""
    parts = defaultdict(list)
    for function in functions:
        name = kernel_name(function.name)
        if name and re.search(rf"\b{isa.simd}\b", name):
            parts[name].append(function)
    kernels = []
    for name, own in sorted(parts.items()):
        multiply = isa.vector_multiply
        if re.match(WORD_KERNELS, name):
            multiply += "|" + WORD_MULTIPLY
        loops = [loop for part in own for loop in k_loops(isa.architecture, part, multiply)]
        # The compiler keeps one copy of identical functions, which is checked under its own name.
        callees = {kernel_name(each.symbol or "") for part in own for each in part.code}
        if loops or not callees & parts.keys() - {name}:
            kernels.append(MicroKernel(name, loops))
    return kernels


def kernel_name(symbol: str) -> str | None:
    for family, path in MICRO_KERNELS.items():
        if match := re.search(f"{path}(::)?<", symbol):
            depth = 1
            for end in range(match.end(), len(symbol)):
                depth += (symbol[end] == "<") - (symbol[end] == ">")
                if depth == 0:
                    arguments = re.sub(r"\w+::", "", symbol[match.end() : end])
                    return f"{family}<{arguments}>"
    return None


def k_loops(architecture: Architecture, function: Function, multiply: str) -> list[KLoop]:
    stack = architecture.uses_stack_pointer
    # Otherwise rbp or x29 is a general register.
    if has_frame_pointer(architecture, function):
        stack += "|" + architecture.frame_pointer
    found = []
    for loop in innermost_loops(architecture, function, lambda each: each.matches(multiply)):
        traffic = defaultdict(list)
        for instruction in loop:
            writes = instruction.matches(architecture.writes_memory)
            if instruction.matches(architecture.call):
                traffic["call"].append(instruction)
            elif not instruction.matches(stack):
                if writes:
                    break
            elif instruction.matches(architecture.vector_register):
                traffic["vector"].append(instruction)
            else:
                traffic["scalar_store" if writes else "scalar_load"].append(instruction)
        else:
            found.append(KLoop(loop[0].address, dict(traffic)))
    return found


def has_frame_pointer(architecture: Architecture, function: Function) -> bool:
    return any(each.matches(architecture.sets_frame_pointer) for each in function.code)
