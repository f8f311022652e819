//! Tests that run the compiler: the errors that users see, and a project of their own.

use std::fs;
use std::path::Path;
use std::process::Command;

const TESTS: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

#[test]
fn each_mistake_gives_one_error() {
    // Scheme paths start at the manifest, which for these cases is that of trybuild's own project.
    let schemes = Path::new(SCRATCH).join("../tests/trybuild/mm-tests/schemes");
    fs::create_dir_all(&schemes).unwrap();
    for file in fs::read_dir(Path::new(TESTS).join("schemes"))
        .unwrap()
        .map(Result::unwrap)
    {
        fs::copy(file.path(), schemes.join(file.file_name())).unwrap();
    }
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}

#[test]
fn editing_a_scheme_rebuilds_a_project_that_renames_the_runtime() {
    let project = Path::new(SCRATCH).join("downstream");
    let write = |name: &str, text: &str| fs::write(project.join(name), text).unwrap();
    let scheme = |name: &str| fs::read_to_string(format!("{TESTS}/schemes/{name}.scheme")).unwrap();
    fs::create_dir_all(project.join("src")).unwrap();
    fs::copy(format!("{TESTS}/../Cargo.lock"), project.join("Cargo.lock")).unwrap();
    let runtime = format!("fast = {{ package = 'mm-runtime', path = '{TESTS}/../mm-runtime' }}");
    write(
        "Cargo.toml",
        &format!(
            "[package]\nname = 'downstream'\nedition = '2021'\n[dependencies]\n{runtime}\n[workspace]\n"
        ),
    );
    write(
        "src/main.rs",
        r#"
        fast::include_scheme!(Mine = "included.scheme", crate = fast);
        #[fast::mm_scheme(file = "named.scheme", crate = fast)]
        fn mul(a: &[[i32; 2]; 1], b: &[[i32; 1]; 2]) -> [[i32; 1]; 1];
        const _: () = assert!(Mine::RANK == 7, "the rank has changed");
        fn main() { mul(&[[1, 2]], &[[3], [4]]); }
        "#,
    );
    let errors = || {
        let mut cargo = Command::new(env!("CARGO"));
        // Sharing trybuild's folder spares a build of the dependencies.
        cargo
            .args(["check", "--quiet", "--offline", "--target-dir"])
            .arg(Path::new(SCRATCH).join("../tests/trybuild"));
        String::from_utf8(cargo.current_dir(&project).output().unwrap().stderr).unwrap()
    };
    for (file, edit, expected) in [
        ("included", "oblong", "the rank has changed"),
        ("named", "wrong", "c21"),
    ] {
        write("included.scheme", &scheme("mine"));
        write("named.scheme", &scheme("mine"));
        assert_eq!(errors(), "");
        write(&format!("{file}.scheme"), &scheme(edit));
        assert!(errors().contains(expected));
    }
}
