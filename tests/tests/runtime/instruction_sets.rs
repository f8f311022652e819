//! Runs the tests of the SIMD kernels again under each instruction set. The choice is made once in
//! a process.

use std::process::{Command, Output};

use mm_runtime::Plan;

fn run(isa: &str, filters: &[&str]) -> Output {
    let mut tests = Command::new(std::env::current_exe().unwrap());
    tests
        .args(filters)
        .arg("--nocapture")
        .env("MM_ISA", isa)
        .output()
        .unwrap()
}

fn available() -> Vec<&'static str> {
    let avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    let avx512 = is_x86_feature_detected!("avx512dq") && is_x86_feature_detected!("avx512vl");
    [
        ("avx512", avx512),
        ("avx512base", avx512),
        ("avx2", avx2),
        ("portable", true),
    ]
    .into_iter()
    .filter(|isa| isa.1)
    .map(|isa| isa.0)
    .collect()
}

#[test]
fn the_plan_names_its_kernel() {
    let plan = Plan::<f64>::new(9, 9, 9).to_string();
    println!("{plan}");
    assert!(
        available()
            .iter()
            .any(|isa| plan.contains(&format!("{isa} kernel")))
    );
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn each_narrower_one_passes() {
    for isa in &available()[1..] {
        let output = run(
            isa,
            &["floats", "tuned", "the_plan_names_its_kernel"][usize::from(*isa == "avx512base")..],
        );
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success(),
            "{isa}: {printed}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        assert!(
            printed.contains(&format!("{} kernel", isa.trim_end_matches("base"))),
            "{isa} did not run: {printed}"
        );
    }
}

#[test]
fn an_unknown_name_is_refused() {
    let output = run("avx3", &["the_plan_names_its_kernel"]);
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("MM_ISA is `avx3`, but must be one of avx512,")
    );
}
