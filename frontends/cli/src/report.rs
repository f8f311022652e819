//! What a command has to say, for people and for programs.

use mm_schemes::{Domain, Effort, Proof, Verified};
use serde_json::{Value, json};

use crate::source::Found;

pub struct Report {
    pub text: String,
    pub json: Value,
}

impl Report {
    /// The measures of a scheme as it stands.
    pub fn of(scheme: &Verified) -> Self {
        let shape = scheme.map().shape();
        let rank = scheme.rank();
        let additions = scheme.additions();
        let (kind, rank_name) = match (shape, scheme.is_approximate()) {
            (_, true) => ("apa", "border rank"),
            (Some(_), false) => ("exact", "rank"),
            (None, false) => ("bilinear", "rank"),
        };
        let ring = match scheme.domain() {
            Domain::Integers | Domain::BitField { .. } => "over Z",
            Domain::Rationals => "over Q",
            Domain::Modulo2 => "only modulo 2",
        };
        let exponent = scheme
            .exponent()
            .map(|exponent| format!(", exponent {exponent:.4}"))
            .unwrap_or_default();
        let degree = scheme
            .is_approximate()
            .then(|| format!(", error degree {}", scheme.error_degree()));
        let map = scheme.map();
        let degree = degree.unwrap_or_default();
        let mut text =
            format!("{map}, {rank_name} {rank}{degree}, {ring}, {additions} additions{exponent}\n");
        let proof = match scheme.proof() {
            Proof::Exact => "exact",
            Proof::Randomised => {
                text += "note: too dense for the Brent equations, so it passed a randomised test modulo a large prime\n";
                "randomised"
            }
        };
        let json = json!({
            "status": "valid",
            "map": scheme.map().to_string(),
            "shape": shape.map(mm_schemes::Shape::sides),
            "rank": rank,
            "ring": scheme.domain().to_string(),
            "kind": kind,
            "additions": additions,
            "naive_additions": scheme.naive_additions(),
            "exponent": scheme.exponent(),
            "error_growth": scheme.error_growth(),
            "error_degree": scheme.error_degree(),
            "pole_order": scheme.pole_order(),
            "proof": proof,
        });
        Self { text, json }
    }

    /// The measures of the program that a macro emits, and that program.
    pub fn as_emitted(found: Found) -> (Self, Verified) {
        let written = found.scheme.additions();
        let scheme = found.scheme.optimised(Effort::QUICK);
        let mut report = Self::of(&scheme);
        report
            .text
            .extend(found.notes.iter().map(|note| format!("note: {note}\n")));
        report.json["written_additions"] = written.into();
        report.json["format"] = found.format.map(|format| format.to_string()).into();
        report.json["notes"] = found.notes.into();
        (report, scheme)
    }
}
