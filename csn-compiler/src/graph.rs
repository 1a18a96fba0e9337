//! Walks over directed graphs, without recursion: a chain may be as long as the program.

/// The successors of each node.
pub struct Graph(pub Vec<Vec<usize>>);

impl Graph {
    pub fn new(nodes: usize) -> Self {
        Self(vec![Vec::new(); nodes])
    }

    pub fn nodes(&self) -> std::ops::Range<usize> {
        0..self.0.len()
    }

    pub fn add(&mut self, from: usize, to: usize) {
        self.0[from].push(to);
    }

    /// What the roots reach. But for cycles, each node stands after its successors.
    pub fn postorder(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut is_seen, mut order) = (vec![false; self.0.len()], Vec::new());
        for root in roots {
            self.visit(root, &mut is_seen, |node| order.push(node));
        }
        order
    }

    /// For each node, a number that it shares with just the nodes on a cycle through it.
    pub fn components(&self) -> Vec<usize> {
        let (mut is_seen, mut components) = (vec![false; self.0.len()], vec![0; self.0.len()]);
        for root in self.reversed().postorder(self.nodes()).into_iter().rev() {
            self.visit(root, &mut is_seen, |node| components[node] = root);
        }
        components
    }

    pub fn reversed(&self) -> Self {
        let mut reversed = Self::new(self.0.len());
        for (from, successors) in self.0.iter().enumerate() {
            successors.iter().for_each(|&to| reversed.add(to, from));
        }
        reversed
    }

    fn visit(&self, root: usize, is_seen: &mut [bool], mut leave: impl FnMut(usize)) {
        let mut enter = |node: usize| {
            let is_new = !std::mem::replace(&mut is_seen[node], true);
            is_new.then(|| (node, self.0[node].iter()))
        };
        let mut path = Vec::from_iter(enter(root));
        while let Some((node, successors)) = path.last_mut() {
            if let Some(&next) = successors.next() {
                path.extend(enter(next));
            } else {
                leave(*node);
                path.pop();
            }
        }
    }
}
