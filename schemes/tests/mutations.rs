//! No input may panic, hang or take much memory, and whatever is accepted must be right.
//!
//! `MM_MUTATIONS` sets how many times each sample is mutated, for a longer run.

mod common;
mod samples;

use std::alloc::System;

use common::multiplies;
use fastrand::Rng;
use mm_schemes::read::Format;
use mm_schemes::{Domain, evaluate};
use samples::{Sample, containers, notations, oblong, tables};

/// No sample has 20 KB, and an allocation past this aborts.
#[global_allocator]
static MEMORY: cap::Cap<System> = cap::Cap::new(System, 128 << 20);

const PIECES: [&str; 28] = [
    "0",
    "-",
    "1/0",
    "9999999999",
    "65000",
    "(",
    "]",
    "}",
    "{",
    "\n#\n",
    "x",
    "^",
    "1e9",
    ".5",
    "λ",
    "\"",
    ",",
    "\0",
    "\\",
    "=",
    "\n",
    "sqrt(",
    "j",
    ";",
    "_",
    "\\frac",
    "é",
    "\u{7f}\u{7f}\u{7f}",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..bytes.len());
    let other = random.usize(..bytes.len());
    match random.u8(..6) {
        0 => bytes[at] = random.u8(..),
        1 => bytes[at] = bytes[other],
        2 => drop(bytes.drain(at.max(1)..(at + random.usize(1..10)).min(bytes.len()))),
        3 => {
            let copy: Vec<_> = bytes[other..].iter().copied().take(20).collect();
            bytes.splice(at..at, copy);
        }
        _ => drop(bytes.splice(at..at, random.choice(PIECES).unwrap().bytes())),
    }
}

fn fuzz(samples: Vec<Sample>) {
    let count = std::env::var("MM_MUTATIONS").map_or(100, |count| count.parse().unwrap());
    let mut random = Rng::with_seed(7);
    let mut accepted = 0;
    let mut refused = 0;
    for sample in samples {
        for _ in 0..count {
            let mut files = sample.files.clone();
            for _ in 0..random.usize(1..4) {
                mutate(&mut files[random.usize(..sample.files.len())], &mut random);
            }
            let Ok(loaded) = (Sample { files, ..sample }).load() else {
                refused += 1;
                continue;
            };
            let scheme = loaded.scheme;
            let has_oracle = matches!(scheme.domain(), Domain::Integers | Domain::Rationals)
                && !scheme.is_approximate()
                && scheme.map().shape().is_some();
            assert!(!has_oracle || multiplies(&scheme));
            accepted += usize::from(has_oracle);
        }
    }
    assert!(
        accepted > count / 10 && refused > accepted,
        "{accepted} and {refused}"
    );
}

fn alone(bytes: Vec<u8>) -> Sample {
    Sample {
        format: Format::Literals,
        files: vec![bytes],
    }
}

#[test]
fn published_formats() {
    fuzz(samples::all(&oblong()));
}

#[test]
fn tables_in_containers() {
    let all = containers::all(&tables(&evaluate("best(2, 2, 3)").unwrap()));
    fuzz(all.into_iter().map(|(_, bytes)| alone(bytes)).collect());
}

#[test]
fn formulas_in_notations() {
    fuzz(
        notations::all()
            .into_iter()
            .map(|(_, text)| alone(text.into()))
            .collect(),
    );
}
