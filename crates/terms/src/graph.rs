//! Directed graphs, given as the successors of each node.

/// The strongly connected components that have an edge, in the order of their first nodes.
pub fn cyclic_components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut components = strong_components(edges);
    components.retain(|nodes| nodes.len() > 1 || edges[nodes[0]].contains(&nodes[0]));
    components.sort_unstable();
    components
}

/// The strongly connected components by Kosaraju's algorithm, each before those that it leads to.
pub fn strong_components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (node, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&target| reversed[target].push(node));
    }
    let mut seen = vec![false; edges.len()];
    let order: Vec<usize> =
        (0..edges.len()).flat_map(|node| postorder(node, edges, &mut seen)).collect();
    seen.fill(false);
    let components = order.into_iter().rev().map(|node| postorder(node, &reversed, &mut seen));
    let mut components: Vec<Vec<usize>> = components.filter(|it| !it.is_empty()).collect();
    components.iter_mut().for_each(|nodes| nodes.sort_unstable());
    components
}

fn postorder(root: usize, edges: &[Vec<usize>], seen: &mut [bool]) -> Vec<usize> {
    let mut order = Vec::new();
    let mut path = Vec::new();
    if !std::mem::replace(&mut seen[root], true) {
        path.push((root, edges[root].iter()));
    }
    while let Some((node, targets)) = path.last_mut() {
        match targets.find(|&&target| !std::mem::replace(&mut seen[target], true)) {
            Some(&target) => path.push((target, edges[target].iter())),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}
