//! A linear program as gates that each add two values, and a random walk among equivalent circuits.
//!
//! A gate is known by its value at a random point, so it takes one lookup to see whether a sum is
//! already there. The inner loop avoids iterators and closures, since a macro runs it unoptimised.

use fastrand::Rng;

use crate::algebra::Residues;
use crate::lower::{Builder, Op, Signed};
use crate::{Coeff, Form, LinearProgram};

#[derive(Clone, Copy)]
enum Gate {
    Input,
    Sum(Signed, Signed),
    /// Another gate times a constant, by its number.
    Scale(usize, usize),
    Free,
}

/// Gates that read a gate. An output counts as a reader that is no gate.
type Readers = Vec<usize>;
const OUTPUT: usize = usize::MAX;

/// One step in this many adds a gate for nothing, at the start of a walk.
const UPHILL: u64 = 120;

pub(super) struct Circuit {
    inputs: usize,
    gates: Vec<Gate>,
    values: Vec<u64>,
    readers: Vec<Readers>,
    outputs: Vec<Option<Signed>>,
    constants: Vec<Coeff>,
    field: Residues,
    /// Gates by their values up to sign. A newer one may displace an older, which only loses a
    /// chance.
    index: Vec<usize>,
    free: Vec<usize>,
    additions: usize,
    /// For [`Circuit::needs`]: its stack, and when each gate was last reached.
    pending: Vec<usize>,
    reached: Vec<usize>,
    searches: usize,
}

impl Circuit {
    pub fn new(program: &LinearProgram, modulo_2: bool, random: &mut Rng) -> Self {
        let inputs = program.inputs();
        let mut builder = Builder::new(program.inputs());
        let outputs = builder.linear(
            program,
            (0..inputs).map(|input| Some(Signed::plus(input))).collect(),
        );
        let steps = builder.into_steps();
        let mut circuit = Self {
            inputs,
            gates: Vec::new(),
            values: Vec::new(),
            readers: Vec::new(),
            outputs: Vec::new(),
            constants: Vec::new(),
            field: Residues::new(modulo_2, random),
            index: vec![0; (32 * (inputs + steps.len())).next_power_of_two()],
            free: Vec::new(),
            additions: 0,
            pending: Vec::new(),
            reached: Vec::new(),
            searches: 0,
        };
        let mut wires: Vec<Signed> = (0..inputs)
            .map(|_| circuit.insert(Gate::Input, circuit.field.random(random)))
            .collect();
        for step in steps {
            wires.push(match step.op {
                Op::Add(x, y) => circuit.sum(wires[x], wires[y]),
                Op::Sub(x, y) => circuit.sum(wires[x], wires[y].negated_if(true)),
                Op::Scale(x, coeff) => circuit.scale(wires[x], coeff),
                _ => unreachable!("a linear program only adds and scales"),
            });
        }
        circuit.outputs = outputs
            .iter()
            .map(|output| output.map(|x| wires[x.value].negated_if(x.negative)))
            .collect();
        circuit
            .outputs
            .iter()
            .flatten()
            .for_each(|output| circuit.readers[output.value].push(OUTPUT));
        (0..circuit.gates.len()).for_each(|gate| circuit.release(gate));
        circuit
    }

    /// The smallest circuit that a walk of this many steps meets.
    pub fn anneal(mut self, steps: usize, random: &mut Rng) -> LinearProgram {
        let mut best = (self.additions, self.gates.clone());
        let mut step = 0;
        while step < steps {
            let bits = random.u64(..);
            // The chance of a step uphill falls to nothing.
            let uphill = (bits >> 44) * UPHILL * (steps as u64) < ((steps - step) as u64) << 20;
            self.step(bits, uphill);
            if self.additions < best.0 {
                best = (self.additions, self.gates.clone());
            }
            step += 1;
        }
        if self.additions > best.0 {
            self.gates = best.1;
        }
        self.program()
    }

    /// From `z = x + w` and `x = p + q`, tries `z = p + (q + w)`. The second equation is that of
    /// any gate that touches x, so terms can cancel.
    #[inline(always)]
    fn step(&mut self, bits: u64, uphill: bool) {
        let z = (((bits & 0xff_ffff) * self.gates.len() as u64) >> 24) as usize;
        let Gate::Sum(first, second) = self.gates[z] else {
            return;
        };
        let (x, w) = if bits >> 24 & 1 == 0 {
            (first, second)
        } else {
            (second, first)
        };
        let readers = &self.readers[x.value];
        let alone = readers.len() == 1;
        let other = readers[((bits >> 26 & 0xffff) as usize * readers.len()) >> 16];
        let from_below = other == z || other == OUTPUT || bits >> 42 & 1 == 0;
        let (p, q) = match self.gates[if from_below { x.value } else { other }] {
            Gate::Sum(p, q) if from_below => (p, q),
            Gate::Sum(p, q) => {
                let (same, rest) = if p.value == x.value { (p, q) } else { (q, p) };
                (
                    Signed {
                        value: other,
                        negative: same.negative,
                    },
                    rest.negated_if(!same.negative),
                )
            }
            _ => return,
        };
        let (p, q) = if bits >> 25 & 1 == 0 { (p, q) } else { (q, p) };
        let p = p.negated_if(x.negative);
        let q = q.negated_if(x.negative);

        let value = self.field.add(self.value(q), self.value(w));
        let known = self.find(value);
        let acceptable = match known {
            Some(sum) => !self.needs(sum.value, z) && (from_below || !self.needs(p.value, z)),
            None => {
                (alone || uphill)
                    && value != 0
                    && q.value != w.value
                    && (from_below || !self.needs(other, z))
            }
        };
        if acceptable {
            let sum = match known {
                Some(sum) => sum,
                None => self.insert(Gate::Sum(q, w), value),
            };
            self.gates[z] = Gate::Sum(p, sum);
            self.readers[p.value].push(z);
            self.readers[sum.value].push(z);
            self.unread(x.value, z);
            self.unread(w.value, z);
        }
    }

    #[inline(always)]
    fn value(&self, wire: Signed) -> u64 {
        if wire.negative {
            self.field.neg(self.values[wire.value])
        } else {
            self.values[wire.value]
        }
    }

    #[inline(always)]
    fn place(&self, value: u64) -> usize {
        let negated = self.field.neg(value);
        (if negated < value { negated } else { value }) as usize & (self.index.len() - 1)
    }

    #[inline(always)]
    fn find(&self, value: u64) -> Option<Signed> {
        let gate = self.index[self.place(value)];
        let held = self.values[gate];
        if held != value && held != self.field.neg(value) || matches!(self.gates[gate], Gate::Free)
        {
            return None;
        }
        Some(Signed {
            value: gate,
            negative: held != value,
        })
    }

    /// Whether `gate` is `wanted` or is computed from it.
    fn needs(&mut self, gate: usize, wanted: usize) -> bool {
        self.searches += 1;
        self.pending.clear();
        self.pending.push(gate);
        while let Some(mut gate) = self.pending.pop() {
            while gate >= self.inputs && self.reached[gate] != self.searches {
                if gate == wanted {
                    return true;
                }
                self.reached[gate] = self.searches;
                match self.gates[gate] {
                    Gate::Sum(x, y) => {
                        self.pending.push(y.value);
                        gate = x.value;
                    }
                    Gate::Scale(x, _) => gate = x,
                    _ => {}
                }
            }
        }
        false
    }

    fn sum(&mut self, x: Signed, y: Signed) -> Signed {
        let value = self.field.add(self.value(x), self.value(y));
        self.find(value)
            .unwrap_or_else(|| self.insert(Gate::Sum(x, y), value))
    }

    fn scale(&mut self, x: Signed, coeff: Coeff) -> Signed {
        let value = self.field.mul(self.values[x.value], self.field.of(&coeff));
        self.constants.push(coeff);
        let gate = Gate::Scale(x.value, self.constants.len() - 1);
        self.find(value)
            .unwrap_or_else(|| self.insert(gate, value))
            .negated_if(x.negative)
    }

    fn insert(&mut self, gate: Gate, value: u64) -> Signed {
        let number = self.free.pop().unwrap_or(self.gates.len());
        if number == self.gates.len() {
            self.gates.push(gate);
            self.values.push(value);
            self.readers.push(Vec::new());
            self.reached.push(0);
        }
        self.gates[number] = gate;
        self.values[number] = value;
        let place = self.place(value);
        self.index[place] = number;
        match gate {
            Gate::Sum(x, y) => {
                self.additions += 1;
                self.readers[x.value].push(number);
                self.readers[y.value].push(number);
            }
            Gate::Scale(x, _) => self.readers[x].push(number),
            _ => {}
        }
        Signed::plus(number)
    }

    fn unread(&mut self, gate: usize, reader: usize) {
        let readers = &mut self.readers[gate];
        let mut place = 0;
        while readers[place] != reader {
            place += 1;
        }
        readers.swap_remove(place);
        self.release(gate);
    }

    /// Frees a gate that nothing reads, and then those that only it read.
    fn release(&mut self, gate: usize) {
        if gate < self.inputs || !self.readers[gate].is_empty() {
            return;
        }
        match std::mem::replace(&mut self.gates[gate], Gate::Free) {
            Gate::Sum(x, y) => {
                self.additions -= 1;
                self.unread(x.value, gate);
                self.unread(y.value, gate);
            }
            Gate::Scale(x, _) => self.unread(x, gate),
            _ => return,
        }
        self.free.push(gate);
    }

    fn program(&self) -> LinearProgram {
        let mut variables: Vec<_> = (0..self.gates.len())
            .map(|gate| (gate < self.inputs).then_some(gate))
            .collect();
        let mut sums = Vec::new();
        let mut pending = self
            .outputs
            .iter()
            .flatten()
            .map(|x| x.value)
            .collect::<Vec<_>>();
        let term = |wire: Signed| {
            (
                wire.value,
                if wire.negative {
                    Coeff::MINUS_ONE
                } else {
                    Coeff::ONE
                },
            )
        };
        let form = |terms: &[(usize, Coeff)], variables: &[Option<usize>]| -> Option<Form> {
            terms
                .iter()
                .map(|(gate, coeff)| Some((variables[*gate]?, coeff.clone())))
                .collect()
        };
        while let Some(gate) = pending.pop() {
            let terms = match self.gates[gate] {
                Gate::Sum(x, y) if variables[gate].is_none() => vec![term(x), term(y)],
                Gate::Scale(x, constant) if variables[gate].is_none() => {
                    vec![(x, self.constants[constant].clone())]
                }
                _ => continue,
            };
            if let Some(sum) = form(&terms, &variables) {
                variables[gate] = Some(self.inputs + sums.len());
                sums.push(sum);
            } else {
                pending.extend(
                    [gate]
                        .into_iter()
                        .chain(terms.iter().map(|(operand, _)| *operand)),
                );
            }
        }
        let output = |wire: &Option<Signed>| form(&[term((*wire)?)], &variables);
        LinearProgram::with_sums(
            self.inputs,
            sums,
            self.outputs
                .iter()
                .map(|wire| output(wire).unwrap_or_default())
                .collect(),
        )
    }
}
