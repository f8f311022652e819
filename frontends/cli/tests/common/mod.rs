//! Runs the command.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mm-scheme"));
    command.current_dir(folder);
    command
}

/// The exit code and the JSON. Arguments are separated by spaces.
pub fn run(folder: &Path, arguments: &str) -> (i32, Value) {
    let output = command(folder)
        .args(arguments.split(' '))
        .arg("--json")
        .output()
        .unwrap();
    let json = serde_json::from_slice(&output.stdout);
    (
        output.status.code().unwrap(),
        json.unwrap_or_else(|_| panic!("{arguments}: {output:?}")),
    )
}
