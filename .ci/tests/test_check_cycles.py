"""Runs check-cycles on small crates."""

import subprocess
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[1] / "check-cycles"


def run(files: dict[str, str]) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            file = Path(folder, name)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, encoding="utf-8")
        return subprocess.run([CHECK, "."], cwd=folder, capture_output=True, text=True, check=False)


class Cycles(unittest.TestCase):
    def assert_cycles(self, files: dict[str, str], *expected: str) -> None:
        result = run(files)
        lines = result.stdout.splitlines()
        found = [line.removeprefix("cycle: ") for line in lines if line.startswith("cycle: ")]
        self.assertEqual(found, list(expected))
        self.assertEqual(result.stderr, "")
        self.assertEqual(result.returncode, 1 if expected else 0)

    def test_the_imports_are_printed(self) -> None:
        result = run({"a.rs": "\nuse crate::b::B;", "b.rs": "fn f() { super::a::g() }"})
        self.assertIn("a.rs:2: crate::b::B (a -> b)", result.stdout)
        self.assertIn("b.rs:1: super::a::g (b -> a)", result.stdout)

    def test_a_re_export_leads_to_the_definition(self) -> None:
        for export in ["a::A", "a::{self as other, A}", "a::*", "self::a::Hidden as A"]:
            files = {
                "lib.rs": f"pub use {export};",
                "a.rs": "use crate::b::B; pub struct A; pub struct Hidden;",
                "b.rs": "use crate::{A, Unknown};",
            }
            with self.subTest(export):
                self.assert_cycles(files, "a -> b -> a")

    def test_a_glob_brings_in_the_imports_of_the_parent(self) -> None:
        files = {"lib.rs": "use a::A;", "a.rs": "use crate::b;", "b.rs": "use super::*; fn f(x: A)"}
        self.assert_cycles(files, "a -> b -> a")

    def test_a_folder_stands_for_its_files(self) -> None:
        files = {
            "a/mod.rs": "",
            "a/x.rs": "use crate::b::B;",
            "b.rs": "mod inner { use super::super::c::C; }",
            "c.rs": "use crate::a::A;",
        }
        self.assert_cycles(files, "a -> b -> c -> a")

    def test_siblings_within_a_folder(self) -> None:
        files = {"a/mod.rs": "use y::Y;", "a/x.rs": "use super::Y;", "a/y.rs": "use super::x::X;"}
        self.assert_cycles(files, "a::x -> a::y -> a::x")

    def test_a_parent_and_its_child_are_no_cycle(self) -> None:
        self.assert_cycles({"a/mod.rs": "use x::X; struct A;", "a/x.rs": "use super::A;"})

    def test_comments_and_strings_are_no_imports(self) -> None:
        text = """/// [crate::a::A]
            /* crate::a::A */ fn f<'a>() { g('"', "crate::a::A", r#""crate::a::A"#) }"""
        self.assert_cycles({"a.rs": "use crate::b::B;", "b.rs": text})

    def test_an_empty_folder_is_refused(self) -> None:
        result = run({})
        self.assertEqual(result.returncode, 1)
        self.assertIn("no Rust files", result.stderr)
