//! The transitive closure of a graph, by squaring its matrix of paths until nothing changes.

use mm_runtime::bits::{BitMatrix, boolean_matmul};

/// Bit (i, j) tells whether a path leads from i to j, counting that of no steps.
fn reachable(edges: &BitMatrix) -> BitMatrix {
    let mut paths = edges.clone();
    (0..paths.rows()).for_each(|node| paths.set(node, node, true));
    loop {
        let longer = boolean_matmul(&paths, &paths);
        if longer == paths {
            return paths;
        }
        paths = longer;
    }
}

fn main() {
    // Each number leads to its multiples by 2, 3 and 5.
    const NODES: usize = 4000;
    let edges = BitMatrix::from_fn(NODES, NODES, |from, to| {
        [2, 3, 5].iter().any(|prime| from * prime == to)
    });
    let paths = reachable(&edges);
    assert!(paths.get(1, 3600) && !paths.get(1, 7));
    println!(
        "{} edges join {} pairs of the {NODES} nodes",
        edges.count_ones(),
        paths.count_ones()
    );
}
