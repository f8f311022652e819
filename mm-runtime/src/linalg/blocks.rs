//! The diagonal blocks of a matrix that some permutation makes block triangular.

/// For each index, a label that it shares with just the others of its block.
///
/// The blocks are the strongly connected components of the graph of nonzero entries, by Kosaraju's
/// algorithm.
pub(super) fn labels(side: usize, is_nonzero: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut seen = vec![false; side];
    let mut finished = Vec::with_capacity(side);
    for root in 0..side {
        search(root, &mut seen, &is_nonzero, |node| finished.push(node));
    }
    seen.fill(false);
    let mut labels = vec![0; side];
    for root in finished.into_iter().rev() {
        let is_reversed = |from, to| is_nonzero(to, from);
        search(root, &mut seen, is_reversed, |node| labels[node] = root);
    }
    labels
}

/// Depth first, through the nodes not yet seen.
fn search(
    root: usize,
    seen: &mut [bool],
    has_edge: impl Fn(usize, usize) -> bool,
    mut finish: impl FnMut(usize),
) {
    if std::mem::replace(&mut seen[root], true) {
        return;
    }
    let mut path = vec![(root, 0..seen.len())];
    while let Some((node, untried)) = path.last_mut() {
        if let Some(next) = untried.find(|&next| !seen[next] && has_edge(*node, next)) {
            seen[next] = true;
            path.push((next, 0..seen.len()));
        } else {
            finish(*node);
            path.pop();
        }
    }
}
