//! Linear maps written as programs with shared sums.

use super::{Coeff, Form};
use crate::{Error, limits};

/// A linear map from inputs to outputs by way of shared sums.
///
/// Variables number the inputs first and then the sums. A sum may use only earlier variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinearProgram {
    inputs: usize,
    sums: Vec<Form>,
    outputs: Vec<Form>,
}

impl LinearProgram {
    /// A program with no sums or outputs yet.
    pub fn new(inputs: usize) -> Self {
        Self::flat(inputs, Vec::new())
    }

    /// A program that shares nothing.
    pub fn flat(inputs: usize, outputs: Vec<Form>) -> Self {
        Self {
            inputs,
            sums: Vec::new(),
            outputs,
        }
    }

    /// A program whose sums, each in earlier variables, are given with its outputs.
    pub fn with_sums(inputs: usize, sums: Vec<Form>, outputs: Vec<Form>) -> Self {
        Self {
            inputs,
            sums,
            outputs: Vec::new(),
        }
        .finish(outputs)
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The shared sums, in order of evaluation.
    pub fn sums(&self) -> &[Form] {
        &self.sums
    }

    /// The outputs.
    pub fn outputs(&self) -> &[Form] {
        &self.outputs
    }

    /// The sums, then the outputs.
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.sums.iter().chain(&self.outputs)
    }

    /// Every coefficient, as written.
    pub fn coefficients(&self) -> impl Iterator<Item = &Coeff> {
        self.forms().flat_map(Form::terms).map(|(_, coeff)| coeff)
    }

    /// Additions and subtractions in one evaluation.
    pub fn additions(&self) -> usize {
        self.forms().map(Form::additions).sum()
    }

    /// Has `form` computed once, and returns what stands for it.
    pub fn share(&mut self, form: Form) -> Form {
        if form.additions() == 0 && form.terms().iter().all(|(_, coeff)| coeff.is_sign()) {
            return form;
        }
        self.sums.push(form);
        Form::variable(self.inputs + self.sums.len() - 1)
    }

    /// Runs `other` on the given values within this program, and returns its outputs.
    pub fn call(&mut self, other: &Self, arguments: impl IntoIterator<Item = Form>) -> Vec<Form> {
        let mut values: Vec<Form> = arguments.into_iter().map(|form| self.share(form)).collect();
        assert_eq!(values.len(), other.inputs, "one argument for each input");
        for sum in &other.sums {
            values.push(self.share(sum.substituted(&values)));
        }
        other
            .outputs
            .iter()
            .map(|form| form.substituted(&values))
            .collect()
    }

    /// Sets the outputs, drops the sums that nothing needs and inlines those used once.
    pub fn finish(self, outputs: Vec<Form>) -> Self {
        let uses = self.uses(&outputs);
        let mut scaled = vec![false; uses.len()];
        for (variable, coeff) in self.sums.iter().chain(&outputs).flat_map(Form::terms) {
            scaled[*variable] |= !coeff.is_sign();
        }
        let mut tidy = Self::new(self.inputs);
        let mut values: Vec<Form> = (0..self.inputs).map(Form::variable).collect();
        for (variable, sum) in (self.inputs..).zip(&self.sums) {
            let form = if uses[variable] == 0 {
                Form::default()
            } else {
                sum.substituted(&values)
            };
            // Inlining under a coefficient would scale every term, and a long chain would be
            // copied at each link.
            let inline = uses[variable] == 1 && !scaled[variable] && form.terms().len() <= 64;
            values.push(if inline { form } else { tidy.share(form) });
        }
        tidy.outputs = outputs
            .iter()
            .map(|form| form.substituted(&values))
            .collect();
        // Terms that cancelled can leave a sum unused.
        if tidy.uses(&tidy.outputs)[tidy.inputs..].contains(&0) {
            let outputs = std::mem::take(&mut tidy.outputs);
            return tidy.finish(outputs);
        }
        tidy
    }

    /// How often each variable occurs in `outputs` and in the sums that they need.
    fn uses(&self, outputs: &[Form]) -> Vec<usize> {
        let mut uses = vec![0; self.inputs + self.sums.len()];
        outputs
            .iter()
            .flat_map(Form::terms)
            .for_each(|(variable, _)| uses[*variable] += 1);
        for (index, sum) in self.sums.iter().enumerate().rev() {
            if uses[self.inputs + index] > 0 {
                sum.terms()
                    .iter()
                    .for_each(|(variable, _)| uses[*variable] += 1);
            }
        }
        uses
    }

    /// The program that runs on `inputs` new inputs, with `arguments` in place of the old ones.
    pub(crate) fn with_arguments(
        &self,
        inputs: usize,
        arguments: impl IntoIterator<Item = Form>,
    ) -> Self {
        let mut program = Self::new(inputs);
        let outputs = program.call(self, arguments);
        program.finish(outputs)
    }

    /// The program whose outputs are the chosen ones of this.
    pub(crate) fn with_outputs(&self, chosen: impl IntoIterator<Item = usize>) -> Self {
        let outputs = chosen
            .into_iter()
            .map(|index| self.outputs[index].clone())
            .collect();
        self.clone().finish(outputs)
    }

    /// The same program with each coefficient replaced, or `None` if one has no replacement.
    pub(crate) fn map_coefficients(
        &self,
        replace: impl Fn(&Coeff) -> Option<Coeff>,
    ) -> Option<Self> {
        let map = |forms: &[Form]| -> Option<Vec<Form>> {
            let term = |(variable, coeff): &(usize, Coeff)| Some((*variable, replace(coeff)?));
            forms
                .iter()
                .map(|form| form.terms().iter().map(term).collect())
                .collect()
        };
        let mapped = Self {
            inputs: self.inputs,
            sums: map(&self.sums)?,
            outputs: Vec::new(),
        };
        Some(mapped.finish(map(&self.outputs)?))
    }

    /// The transposed map, by reversing every edge. The sharing carries over (Tellegen's
    /// principle).
    pub fn transposed(&self) -> Self {
        let mut reversed = Self::new(self.outputs.len());
        let mut feeds = vec![Vec::new(); self.inputs + self.sums.len()];
        let feed = |feeds: &mut [Vec<(usize, Coeff)>], form: &Form, value: &Form| {
            for (variable, coeff) in form.terms() {
                feeds[*variable].extend_from_slice(value.scaled(coeff).terms());
            }
        };
        for (index, output) in self.outputs.iter().enumerate() {
            feed(&mut feeds, output, &Form::variable(index));
        }
        for sum in self.sums.iter().rev() {
            let value = reversed.share(feeds.pop().into_iter().flatten().collect());
            feed(&mut feeds, sum, &value);
        }
        reversed.finish(feeds.into_iter().map(Form::from_iter).collect())
    }

    /// A value for each sum and then each output, from those of the inputs and a rule for a form.
    pub(crate) fn propagate<T>(
        &self,
        input: impl Fn(usize) -> T,
        rule: impl Fn(&Form, &[T]) -> T,
    ) -> [Vec<T>; 2] {
        let mut values: Vec<T> = (0..self.inputs).map(input).collect();
        for sum in &self.sums {
            values.push(rule(sum, &values));
        }
        let outputs = self
            .outputs
            .iter()
            .map(|form| rule(form, &values))
            .collect();
        [values.split_off(self.inputs), outputs]
    }

    /// Each output in terms of the inputs alone.
    ///
    /// # Errors
    ///
    /// If the expansion or one of its coefficients passes the [`limits`].
    pub fn expanded(&self) -> Result<Vec<Form>, Error> {
        let mut values: Vec<Form> = (0..self.inputs).map(Form::variable).collect();
        let mut outputs = Vec::with_capacity(self.outputs.len());
        let mut work = 0;
        for (index, form) in self.forms().enumerate() {
            work += form
                .terms()
                .iter()
                .map(|(v, _)| values[*v].terms().len())
                .sum::<usize>();
            limits::check(
                work,
                limits::EXPANDED_TERMS,
                "terms once the shared sums are expanded",
            )?;
            let value = form.substituted(&values);
            value
                .terms()
                .iter()
                .try_for_each(|(_, coeff)| coeff.check_limits())?;
            if index < self.sums.len() {
                &mut values
            } else {
                &mut outputs
            }
            .push(value);
        }
        Ok(outputs)
    }
}
