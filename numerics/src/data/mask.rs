//! Which values of the pairs were measured, and which pairs count for a node.

use super::pairs::Pairs;

impl Pairs {
    /// Whether the pair says nothing of the node's own equation.
    pub fn is_gap(&self, node: usize, pair: usize) -> bool {
        self.gaps[node].binary_search(&pair).is_ok()
    }

    /// Whether its later value is interpolated.
    pub fn is_bridged(&self, node: usize, pair: usize) -> bool {
        self.bridged[node].binary_search(&pair).is_ok()
    }

    /// Whether its earlier value is an estimate.
    pub fn is_imputed(&self, node: usize, pair: usize) -> bool {
        self.imputed[node]
            .binary_search_by_key(&pair, |cell| cell.pair)
            .is_ok()
    }

    /// Without those that start at an empty row of a grid.
    pub fn measured_count(&self) -> usize {
        let is_empty = |&pair: &usize| (0..self.nodes()).all(|node| self.is_imputed(node, pair));
        self.count() - (0..self.count()).filter(is_empty).count()
    }

    /// Which pairs count for a node's own equation.
    pub fn usable(&self, node: usize) -> Vec<bool> {
        let mut usable = vec![true; self.count()];
        for &pair in self.gaps[node].iter().chain(&self.bridged[node]) {
            usable[pair] = false;
        }
        usable
    }

    /// The pairs whose earlier value of a node is interpolated, because they go on with a bridge.
    pub fn after_bridged(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        let next = self.bridged[node].iter().map(|pair| pair + 1);
        next.filter(|&pair| self.timing.get(pair).is_some_and(|timing| timing.follows))
    }

    /// The pairs in which a node's values are not simply measurements. Some come twice.
    pub fn incomplete(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        let lacking = self.gaps[node].iter().chain(&self.bridged[node]).copied();
        lacking.chain(self.after_bridged(node))
    }
}
