//! How people name the three factors, in arrays and in files.

use super::shared::LONGEST_TOKEN;

const TRIPLES: [[&str; 3]; 10] = [
    ["u", "v", "w"],
    ["l", "r", "p"],
    ["a", "b", "c"],
    ["x", "y", "z"],
    ["alpha", "beta", "gamma"],
    ["left", "right", "output"],
    ["left", "right", "out"],
    ["left", "right", "result"],
    ["0", "1", "2"],
    ["1", "2", "3"],
];

/// Each set of three names to which this one could belong, with what they have in common. For
/// `strassen_V`, one is `strassen`, with `strassen_U`, `strassen_V` and `strassen_W`.
pub(super) fn siblings(name: &str) -> Vec<(String, [String; 3])> {
    let mut sets = Vec::new();
    let lower = name.to_ascii_lowercase();
    for triple in TRIPLES.iter().filter(|_| name.len() <= LONGEST_TOKEN) {
        for (at, word) in triple.iter().flat_map(|word| lower.rmatch_indices(word)) {
            let (before, rest) = name.split_at(at);
            let (own, after) = rest.split_at(word.len());
            let in_same_case = |other: &str| {
                let capitals = match own.bytes().filter(u8::is_ascii_uppercase).count() {
                    all @ 2.. if all == own.len() => other.len(),
                    capitals => capitals.min(1),
                };
                other[..capitals].to_ascii_uppercase() + &other[capitals..]
            };
            let common = [before, after].concat();
            let common = common.trim_matches(['_', '-', '.', ' ']).to_owned();
            sets.push((
                common,
                triple.map(|other| [before, &in_same_case(other), after].concat()),
            ));
        }
    }
    sets
}
