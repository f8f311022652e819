"""The analysis of check-kernels, on listings that a compiler does not produce on demand."""

import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from lib.disassembly import parse
from lib.micro_kernels import INSTRUCTION_SETS, kernel_name, micro_kernels

AVX2 = next(isa for isa in INSTRUCTION_SETS if isa.name == "avx2")
NAME = "mm_runtime::kernel::simd::micro_kernel::micro_kernel::<f64, pulp::x86::v3::V3, 6>"
FMA = "vfmadd231pd %ymm0,%ymm1,%ymm2"
SPILL = "vmovupd %ymm2,0x20(%rsp)"


def traffic(*code: str) -> list[list[str]]:
    """The kinds of traffic in each k loop. An instruction's address is its index."""
    lines = [f"0 <{NAME}>:", *(f" {at:x}:\t{text}" for at, text in enumerate(code))]
    (kernel,) = micro_kernels(AVX2, parse("\n".join(lines)))
    return [sorted(loop.traffic) for loop in kernel.k_loops]


class KLoops(unittest.TestCase):
    def test_an_outer_loop_may_use_the_stack(self) -> None:
        self.assertEqual(traffic(FMA, SPILL, FMA, "jne 2", "jne 0", "ret"), [[]])

    def test_a_block_out_of_line_belongs_to_its_loop(self) -> None:
        self.assertEqual(traffic(FMA, "je 4", "jne 0", "ret", SPILL, "jmp 2"), [["vector"]])

    def test_an_exit_in_between_does_not(self) -> None:
        self.assertEqual(traffic(FMA, "jne 4", SPILL, "ret", "jmp 0"), [[]])

    def test_rbp_is_the_stack_only_as_a_frame_pointer(self) -> None:
        load = "vmovupd -0x20(%rbp),%ymm0"
        self.assertEqual(traffic("mov %rdi,%rbp", load, FMA, "jne 1", "ret"), [[]])
        self.assertEqual(traffic("mov %rsp,%rbp", load, FMA, "jne 1", "ret"), [["vector"]])

    def test_scalar_loads_and_stores_differ(self) -> None:
        self.assertEqual(traffic(FMA, "cmp %rax,0x8(%rsp)", "jne 0", "ret"), [["scalar_load"]])
        self.assertEqual(traffic(FMA, "decq 0x8(%rsp)", "jne 0", "ret"), [["scalar_store"]])

    def test_a_loop_that_writes_c_is_no_k_loop(self) -> None:
        self.assertEqual(traffic(FMA, "vmovupd %ymm2,(%rdi,%rax,8)", "jne 0", "ret"), [])

    def test_nor_is_one_of_narrow_vectors(self) -> None:
        self.assertEqual(traffic("vfmadd231pd %xmm0,%xmm1,%xmm2", "jne 0", "ret"), [])

    def test_a_name_is_found_inside_another(self) -> None:
        symbol = "enabled::<mm_runtime::kernel::encoded::leaf::micro_kernel<v4::V4, e::Limbs<2>, 4>::{c#0}>"
        self.assertEqual(kernel_name(symbol), "encoded<V4, Limbs<2>, 4>")
        self.assertIsNone(kernel_name("mm_runtime::kernel::simd::micro_kernel::run::<f64>"))
