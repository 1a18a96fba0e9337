//! The nearest of a fixed set of points.

/// A k-d tree laid out in one list: the middle of each slice splits the rest of it.
///
/// Unlike a general index it breaks ties by a rule, so that a run does not depend on how the tree
/// happened to be built, and it loses nothing when all points lie in a plane or on a line.
#[derive(Debug)]
pub(super) struct Nearest {
    nodes: Vec<Node>,
    bounds: [[f64; 2]; 3],
}

#[derive(Clone, Copy, Debug)]
struct Node {
    position: [f64; 3],
    number: u32,
    axis: u8,
}

impl Nearest {
    /// The points are numbered in the order given.
    pub fn new(points: impl Iterator<Item = [f64; 3]>) -> Self {
        let node = |(position, number)| Node { position, number, axis: 0 };
        let mut nodes: Vec<Node> = points.zip(0..).map(node).collect();
        arrange(&mut nodes);
        Self { bounds: bounds(&nodes), nodes }
    }

    /// The number of the point nearest to `target`; of several, the lowest.
    pub fn find(&self, target: [f64; 3]) -> usize {
        let gaps = std::array::from_fn(|axis| {
            let [low, high] = self.bounds[axis];
            (low - target[axis]).max(target[axis] - high).max(0.0)
        });
        let mut best = (f64::INFINITY, 0);
        search(&self.nodes, target, gaps, &mut best);
        best.1 as usize
    }
}

fn arrange(nodes: &mut [Node]) {
    if nodes.len() < 2 {
        return;
    }
    let extents = bounds(nodes).map(|[low, high]| high - low);
    let axis = (0..3).max_by(|&a, &b| extents[a].total_cmp(&extents[b])).unwrap_or_default();
    let along_axis = |a: &Node, b: &Node| a.position[axis].total_cmp(&b.position[axis]);
    let (below, middle, above) = nodes.select_nth_unstable_by(nodes.len() / 2, along_axis);
    middle.axis = axis as u8;
    arrange(below);
    arrange(above);
}

fn bounds(nodes: &[Node]) -> [[f64; 2]; 3] {
    std::array::from_fn(|axis| {
        let values = nodes.iter().map(|node| node.position[axis]);
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)])
    })
}

/// `gaps` is how far the target is, along each axis, from the box that holds `nodes`. `best` is
/// the square of a distance, and the number of the point that is so far away.
fn search(nodes: &[Node], target: [f64; 3], mut gaps: [f64; 3], best: &mut (f64, u32)) {
    let square = |vector: [f64; 3]| vector.iter().map(|part| part * part).sum::<f64>();
    let (below, [node, above @ ..]) = nodes.split_at(nodes.len() / 2) else { return };
    if square(gaps) > best.0 {
        return;
    }
    let offset: [f64; 3] = std::array::from_fn(|axis| target[axis] - node.position[axis]);
    if (square(offset), node.number) < *best {
        *best = (square(offset), node.number);
    }
    let axis = usize::from(node.axis);
    let (near, far) = if offset[axis] < 0.0 { (below, above) } else { (above, below) };
    search(near, target, gaps, best);
    gaps[axis] = offset[axis];
    search(far, target, gaps, best);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_point_is_the_first_that_a_plain_search_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        // Small whole coordinates make many ties.
        let mut point = |spread: i8| [spread, spread, 1].map(|s| f64::from(random.i8(-s..=s)));
        for count in 1..80 {
            let points: Vec<_> = (0..count).map(|_| point(4)).collect();
            let nearest = Nearest::new(points.iter().copied());
            for target in (0..50).map(|_| point(7)) {
                let square = |p: [f64; 3]| (0..3).map(|i| (p[i] - target[i]).powi(2)).sum::<f64>();
                let expected = (0..count).min_by_key(|&index| square(points[index]) as u64);
                assert_eq!(Some(nearest.find(target)), expected);
            }
        }
    }
}
