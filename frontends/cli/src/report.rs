//! What a command has to say, for people and for programs.

use mm_schemes::{Domain, Effort, ErrorKind, Proof, Verified};
use serde_json::{Value, json};

use crate::source::Found;

pub struct Report {
    pub text: String,
    pub json: Value,
}

impl Report {
    pub fn of_error(error: &anyhow::Error) -> Self {
        let is_wrong = error.downcast_ref().map(mm_schemes::Error::kind) == Some(ErrorKind::Wrong);
        let status = if is_wrong { "wrong" } else { "error" };
        Self {
            text: String::new(),
            json: json!({ "status": status, "error": format!("{error:#}") }),
        }
    }

    pub fn status(&self) -> &str {
        self.json["status"].as_str().unwrap_or("valid")
    }

    pub fn exit_code(&self) -> u8 {
        match self.status() {
            "wrong" => 1,
            "error" => 2,
            _ => 0,
        }
    }

    /// The measures of a scheme as it stands.
    pub fn of(scheme: &Verified) -> Self {
        let shape = scheme.map().shape();
        let rank = scheme.rank();
        let additions = scheme.additions();
        let (kind, rank_name) = match (shape, scheme.is_approximate()) {
            (_, true) => ("apa", "border rank"),
            _ if scheme.is_numerical() => ("numerical", "rank"),
            (Some(_), false) => ("exact", "rank"),
            (None, false) => ("bilinear", "rank"),
        };
        let ring = match (scheme.domain(), scheme.residual()) {
            (_, Some(residual)) => format!("only numerically, with residual {residual:.1e}"),
            (Domain::Modulo2, _) => "only modulo 2".to_owned(),
            (domain, _) => format!("over {domain}"),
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
            Proof::Numerical => {
                text += "note: it is not proved, so it compiles only for floats, and only with `approximate`\n";
                "numerical"
            }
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
            "residual": scheme.residual(),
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
