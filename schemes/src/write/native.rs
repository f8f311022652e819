//! The `.scheme` format, as assignments that keep the shared sums.

use super::sum;
use crate::{BilinearMap, Coeff, Form, Shape, Stage, Tensor, Verified};

/// The `.scheme` text of a scheme. Reading it gives the same three programs.
pub fn native(scheme: &Verified) -> String {
    let map = scheme.map();
    let mut header = Vec::new();
    // Any other scheme stays readable by every release.
    header.extend(
        scheme
            .domain()
            .needs_floats()
            .then(|| "format 2".to_owned()),
    );
    header.extend(declarations(map));
    header.extend(scheme.is_numerical().then(|| "numerical".to_owned()));
    header.extend(scheme.is_modulo_2().then(|| "modulo 2".to_owned()));

    let [left, right, output] = Stage::ALL.map(|stage| Names { scheme, stage });
    let factors = left.outputs().iter().zip(right.outputs());
    let products = factors
        .enumerate()
        .map(|(r, (x, y))| format!("p{} = {} * {}", r + 1, left.factor(x), right.factor(y)));
    let results = output.outputs().iter().enumerate();
    let results = results.map(|(c, form)| {
        format!(
            "{} = {}",
            map.entry_name(Stage::Output, c, map.origin()),
            output.sum(form)
        )
    });

    let paragraphs = [
        header,
        left.shared_sums(),
        right.shared_sums(),
        products.collect(),
        output.shared_sums(),
        results.collect(),
    ];
    let paragraphs = paragraphs.iter().filter(|lines| !lines.is_empty());
    paragraphs
        .map(|lines| lines.join("\n") + "\n")
        .collect::<Vec<_>>()
        .join("\n")
}

fn declarations(map: &BilinearMap) -> Vec<String> {
    match map {
        BilinearMap::Matrices(shapes) => {
            let keyword = if shapes.len() == 1 { "shape" } else { "target" };
            vec![format!(
                "{keyword} {}",
                shapes
                    .iter()
                    .map(Shape::to_string)
                    .collect::<Vec<_>>()
                    .join(" + ")
            )]
        }
        _ if map
            .convolution()
            .is_some_and(|found| found.long == Stage::Output) =>
        {
            vec!["target polynomial".into()]
        }
        BilinearMap::Tensor(Tensor {
            lengths: [a, b, c],
            entries,
        }) => {
            let mut results = vec![Vec::new(); *c];
            entries
                .iter()
                .for_each(|([i, j, h], coeff)| results[*h].push((i * b + j, coeff.clone())));
            let term = |at: usize| format!("a{}*b{}", at / b, at % b);
            let line = |(h, terms): (usize, Vec<_>)| {
                format!("target c{h} = {}", sum::sum(&Form::from_iter(terms), term))
            };
            let mut lines: Vec<_> = results.into_iter().enumerate().map(line).collect();
            // The highest indices give the lengths.
            if [(0, a), (1, b)]
                .iter()
                .any(|&(side, len)| entries.iter().all(|(at, _)| at[side] + 1 < *len))
            {
                lines[0] += &format!(" + 0*{}", term(a * b - 1));
            }
            lines
        }
    }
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
        match (
            index.checked_sub(self.scheme.program(self.stage).inputs()),
            self.stage,
        ) {
            (Some(sum), stage) => format!("{}{}", ['s', 't', 'u'][stage as usize], sum + 1),
            (None, Stage::Output) => format!("p{}", index + 1),
            (None, stage) => self
                .scheme
                .map()
                .entry_name(stage, index, self.scheme.map().origin()),
        }
    }

    fn shared_sums(&self) -> Vec<String> {
        let program = self.scheme.program(self.stage);
        let sums = (program.inputs()..).zip(program.sums());
        sums.map(|(index, form)| format!("{} = {}", self.variable(index), self.sum(form)))
            .collect()
    }

    fn sum(&self, form: &Form) -> String {
        let number: fn(&Coeff) -> String = if self.scheme.is_numerical() {
            |coeff| format!("{coeff:#}")
        } else {
            Coeff::to_string
        };
        sum::spelt(form, |variable| self.variable(variable), number)
    }

    /// In brackets, unless it is one variable.
    fn factor(&self, form: &Form) -> String {
        match form.terms() {
            [(variable, coeff)] if *coeff == Coeff::ONE => self.variable(*variable),
            _ => format!("({})", self.sum(form)),
        }
    }
}
