//! The `.scheme` format, as assignments that keep the shared sums.

use super::sum;
use crate::{Form, Stage, Verified};

/// The `.scheme` text of a scheme. Reading it gives the same three programs.
pub fn native(scheme: &Verified) -> String {
    let map = scheme.map();
    let mut header = Vec::new();
    header.extend(map.shape().map(|shape| format!("shape {shape}")));
    header.extend(scheme.is_modulo_2().then(|| "modulo 2".to_owned()));

    let [left, right, output] = Stage::ALL.map(|stage| Names { scheme, stage });
    let factors = left.outputs().iter().zip(right.outputs());
    let products = factors
        .enumerate()
        .map(|(r, (x, y))| format!("p{} = {} * {}", r + 1, left.factor(x), right.factor(y)));
    let results = output.outputs().iter().enumerate();
    let results =
        results.map(|(c, form)| format!("{} = {}", map.entry_name(Stage::Output, c, 1), output.sum(form)));

    let paragraphs = [
        header,
        left.shared_sums(),
        right.shared_sums(),
        products.collect(),
        output.shared_sums(),
        results.collect(),
    ];
    let paragraphs = paragraphs.iter().filter(|lines| !lines.is_empty());
    paragraphs.map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

/// Spells the variables and forms of one stage.
struct Names<'a> {
    scheme: &'a Verified,
    stage: Stage,
}

impl Names<'_> {
    fn outputs(&self) -> &[Form] {
        self.scheme.program(self.stage).outputs()
    }

    fn variable(&self, index: usize) -> String {
        match (index.checked_sub(self.scheme.program(self.stage).inputs()), self.stage) {
            (Some(sum), stage) => format!("{}{}", ['s', 't', 'u'][stage as usize], sum + 1),
            (None, Stage::Output) => format!("p{}", index + 1),
            (None, stage) => self.scheme.map().entry_name(stage, index, 1),
        }
    }

    fn shared_sums(&self) -> Vec<String> {
        let program = self.scheme.program(self.stage);
        let sums = (program.inputs()..).zip(program.sums());
        sums.map(|(index, form)| format!("{} = {}", self.variable(index), self.sum(form))).collect()
    }

    fn sum(&self, form: &Form) -> String {
        sum::sum(form, |variable| self.variable(variable))
    }

    fn factor(&self, form: &Form) -> String {
        sum::factor(form, |variable| self.variable(variable))
    }
}
