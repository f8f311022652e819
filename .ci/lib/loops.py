"""The loops of a disassembled function, from its control flow and not its order."""

import re
from collections.abc import Callable, Iterator

from .disassembly import Architecture, Function, Instruction

# For each instruction, by its index, those that may run next.
Flow = dict[int, set[int]]

NEVER_RETURNS = r"core::(panicking::|.*(_fail|_failed|panic\w*)\b)|_Unwind_Resume"


def innermost_loops(
    architecture: Architecture, function: Function, wanted: Callable[[Instruction], bool]
) -> list[list[Instruction]]:
    """The loops that hold a wanted instruction, and no smaller loop that holds one."""
    code = function.code
    flow = control_flow(architecture, code)

    def within(part: Flow) -> Iterator[set[int]]:
        for loop in strong_components(part):
            if any(wanted(code[at]) for at in loop):
                # Without the edges back to its entries, only the loops inside it remain.
                entries = {to for at in flow.keys() - loop for to in flow[at] & loop} or {min(loop)}
                inner = list(within({at: (part[at] & loop) - entries for at in loop}))
                yield from inner or [loop]

    return [[code[at] for at in sorted(loop)] for loop in sorted(within(flow), key=min)]


def control_flow(architecture: Architecture, code: list[Instruction]) -> Flow:
    """It leaves out what cannot be reached, such as padding."""
    index = {instruction.address: at for at, instruction in enumerate(code)}
    flow: Flow = {at: set() for at in range(len(code))}
    indirect = []
    for at, instruction in enumerate(code):
        is_jump = instruction.matches(architecture.jump)
        if (is_jump or instruction.matches(architecture.branch)) and not instruction.symbol:
            if target := re.search(r" ([0-9a-f]+)$", instruction.text):
                flow[at].add(index[int(target[1], 16)])
            else:
                indirect.append(at)
        panics = instruction.matches(architecture.call) and re.match(
            NEVER_RETURNS, instruction.symbol or ""
        )
        if not (is_jump or panics or instruction.matches(architecture.stop)) and at + 1 in flow:
            flow[at].add(at + 1)
    # A jump table is data, so its targets are taken to be all that nothing else leads to.
    orphans = flow.keys() - set().union({0}, *flow.values())
    for at in indirect:
        flow[at] = orphans
    return {at: flow[at] for at in finishing_order(flow, 0, set())}


def finishing_order(flow: Flow, start: int, seen: set[int]) -> list[int]:
    """What a depth-first search reaches that is not yet seen, each after its successors."""
    if start in seen:
        return []
    seen.add(start)
    order = []
    stack = [(start, iter(flow[start]))]
    while stack:
        to = next((to for to in stack[-1][1] if to not in seen), None)
        if to is None:
            order.append(stack.pop()[0])
        else:
            seen.add(to)
            stack.append((to, iter(flow[to])))
    return order


def strong_components(flow: Flow) -> list[set[int]]:
    """Those of more than one instruction, by Kosaraju's algorithm."""
    backwards: Flow = {at: set() for at in flow}
    for at, successors in flow.items():
        for to in successors:
            backwards[to].add(at)
    seen: set[int] = set()
    order = [at for start in flow for at in finishing_order(flow, start, seen)]
    seen.clear()
    components = [set(finishing_order(backwards, start, seen)) for start in reversed(order)]
    return [component for component in components if len(component) > 1]
