//! C programs that link or preload the library. They are compiled with `cc`.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::path::{Path, PathBuf};
use std::process::Command;

const SHARED: [&str; 2] = ["-shared", "-fPIC"];

fn library() -> PathBuf {
    std::env::current_exe()
        .unwrap()
        .with_file_name("libmm_blas.so")
}

#[track_caller]
fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    let [printed, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let last_errors: Vec<_> = errors.lines().rev().take(20).collect();
    assert!(
        output.status.success(),
        "{command:?}: {}\n{printed}{last_errors:#?}",
        output.status
    );
}

/// The folder in which one test builds.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join("hosts")
            .join(name);
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    fn compile(&self, name: &str, flags: &[&str], libraries: &[&Path]) -> PathBuf {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/hosts/{name}.c"));
        let built = self.0.join(name);
        let mut cc = Command::new("cc");
        cc.args(["-std=gnu11", "-pthread"])
            .args(flags)
            .arg(source)
            .args(libraries);
        succeed(cc.args(["-lm", "-ldl", "-o"]).arg(&built));
        built
    }

    /// Links the program to the other BLAS alone, and preloads ours.
    fn preloaded(&self, name: &str) -> Command {
        let other = self.compile("other_blas", &SHARED, &[]);
        let mut command = host(&self.compile(name, &[], &[&other]));
        command.env("LD_PRELOAD", library());
        command
    }

    /// The same, but the other BLAS is not among the program's global symbols.
    fn plugin(&self, name: &str) -> Command {
        let other = self.compile("other_blas", &SHARED, &[]);
        let mut command = host(&self.compile("run_plugin", &[], &[]));
        command
            .env("PLUGIN", self.compile(name, &SHARED, &[&other]))
            .env("LD_PRELOAD", library());
        command
    }
}

fn host(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear().env(
        "CORES",
        std::thread::available_parallelism().unwrap().to_string(),
    );
    command
}

#[test]
fn faults_reach_the_handler_of_a_program_with_no_other_blas() {
    succeed(&mut host(&Folder::new("own_handler").compile(
        "own_handler",
        &[],
        &[&library()],
    )));
}

#[test]
fn calls_that_cannot_be_served_go_to_the_next_library() {
    let commands = [
        Folder::new("hand_over").preloaded("hand_over"),
        Folder::new("hand_over_local").plugin("hand_over"),
    ];
    for mut command in commands {
        succeed(&mut command);
        succeed(command.env("MM_ISA", "faulty"));
    }
}

#[test]
fn thread_limits_are_obeyed_whenever_they_are_set() {
    for mut command in [
        Folder::new("limits").preloaded("limits"),
        Folder::new("limits_local").plugin("limits"),
    ] {
        succeed(&mut command);
        succeed(command.env("MM_BLAS_THREADS", "1"));
    }
}

#[test]
fn the_float_mode_and_flags_are_those_of_the_caller() {
    succeed(&mut Folder::new("float_mode").preloaded("float_mode"));
}

#[test]
fn a_child_neither_hangs_nor_leaks_and_has_threads() {
    let mut command = host(&Folder::new("fork").compile("fork", &[], &[&library()]));
    succeed(command.env("MM_BLAS_THREADS", "2"));
}

#[test]
fn a_child_does_not_wait_for_the_loader_that_its_parent_held() {
    succeed(&mut host(&Folder::new("fork_in_loader").compile(
        "fork_in_loader",
        &[],
        &[&library()],
    )));
}
