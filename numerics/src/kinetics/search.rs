//! The search among one node's rate laws, best first. A law's length is its coarsened deviance and its cost, in nats.

use super::filter::Noise;
use super::fit::{Aim, fitted};
use super::moves::Neighbours;
use super::offers::{Levels, Offer};
use super::prior::Prior;
use super::rate_law::{Flux, OWN, RateLaw, Structure};
use super::record::{Candidates, Record};
use super::screen::Screen;
use super::series::Path;
use super::shared::SharedFlux;
use super::simulation::Simulation;
use crate::stats::coarsening;

/// How hard the search tries.
struct Effort {
    /// The rates, for each step, of the plain turnovers that it starts from.
    speeds: [f64; 3],
    /// Neighbours that are fitted for each of those, and for any other law.
    first_width: usize,
    width: usize,
    /// Of those, how many may have the same sources.
    alike: usize,
    /// Laws in a row that may bring no better one.
    patience: usize,
    /// The nats by which a neighbour may trail the best law, and still be fitted to the end.
    margin: f64,
    /// Laws that are fitted again on a longer record.
    carried: usize,
    most_rounds: usize,
}

const EFFORT: Effort = Effort {
    speeds: [0.1, 1.0, 8.0],
    first_width: 4,
    width: 8,
    alike: 3,
    patience: 3,
    margin: 3.0,
    carried: 4,
    most_rounds: 20,
};

/// A law that has been fitted.
pub struct Visited {
    pub law: RateLaw,
    pub noise: Noise,
    pub length: f64,
    structure: Vec<Structure>,
    deviance: f64,
    sizes: Vec<f64>,
    /// The sources that were kept out when its neighbours were tried.
    expanded: Vec<Option<usize>>,
}

/// What a search has found, apart from its record.
pub struct Pool {
    nodes: Candidates,
    pub visited: Vec<Visited>,
    /// The least deviance whose misfit is known, and that misfit.
    closest: (f64, f64),
}

impl Pool {
    pub fn best_where(&self, is_eligible: impl Fn(&Visited) -> bool) -> Option<usize> {
        let eligible = (0..self.visited.len()).filter(|&place| is_eligible(&self.visited[place]));
        eligible.min_by(|&a, &b| self.visited[a].length.total_cmp(&self.visited[b].length))
    }

    pub fn best(&self) -> Option<&Visited> {
        self.best_where(|_| true).map(|place| &self.visited[place])
    }

    /// Those of its best law that hold a node, in the network's numbers.
    pub fn fluxes(&self) -> Vec<SharedFlux> {
        let all = self
            .best()
            .into_iter()
            .flat_map(|best| best.law.0.iter().zip(&best.sizes));
        let shared = |(flux, &size): (&Flux, &f64)| {
            let flux = flux.renumbered(|place| Some(self.nodes.0[place]))?;
            (!flux.factors.is_empty()).then(|| SharedFlux::new(self.nodes.0[OWN], flux, size))
        };
        all.filter_map(shared).collect()
    }
}

pub struct Search<'a> {
    pub record: &'a Record,
    pub prior: Prior<'a>,
    pub pool: Pool,
    levels: Levels,
    /// Of each source.
    offers: Vec<Vec<Offer>>,
}

impl<'a> Search<'a> {
    fn empty(record: &'a Record, shared: Vec<SharedFlux>, misfit: f64) -> Self {
        let levels = Levels::of(record);
        let paths = record.paths(&record.target().path);
        Self {
            record,
            prior: Prior {
                record,
                shared,
                misfit,
            },
            pool: Pool {
                nodes: record.nodes.clone(),
                visited: vec![],
                closest: (f64::INFINITY, misfit),
            },
            offers: record
                .sources()
                .map(|node| levels.offers(node, &paths))
                .collect(),
            levels,
        }
    }

    pub fn explore(record: &'a Record) -> Self {
        let mut search = Self::empty(record, vec![], 1.0);
        let plain = RateLaw::turnover(0, EFFORT.speeds[0]);
        search.visit(plain, Noise::FIRST, &record.target().path, f64::INFINITY);
        // Which sources show depends on the node's speed.
        for speed in EFFORT.speeds {
            search.start_from(RateLaw::turnover(0, speed));
        }
        search.descend(None, EFFORT.patience);
        // A node that grows by itself has laws of another kind, which only a search of their own reaches.
        if record.sources().len() == 1 {
            let mut growing = Self::empty(record, vec![], 1.0);
            growing.start_from(RateLaw::turnover(1, EFFORT.speeds[0]));
            growing.descend(None, EFFORT.patience);
            search.take_in(&growing.pool);
        }
        let before = search.shortest(None);
        search.start_from(RateLaw::turnover(1, EFFORT.speeds[0]));
        if search.shortest(None) < before {
            search.descend(None, EFFORT.patience);
        }
        search
    }

    /// Goes on with a search of the same record. The other nodes' fluxes may lead out of its local minimum.
    pub fn resume(record: &'a Record, pool: Pool, shared: Vec<SharedFlux>) -> Self {
        let mut search = Self::empty(record, shared, pool.closest.1);
        search.pool = pool;
        search.measure_again();
        if !search.prior.shared.is_empty() {
            let visited = search.pool.visited.iter_mut();
            visited.for_each(|one| one.expanded.clear());
            for order in [0, 1] {
                search.start_from(RateLaw::turnover(order, EFFORT.speeds[0]));
            }
        }
        search
    }

    /// Fits the most promising neighbours of a law that is not fitted, with as many different sources as there are.
    fn start_from(&mut self, law: RateLaw) {
        let measured = &self.record.target().path;
        let start = Simulation::linearised(self.record, law, Noise::FIRST, measured.clone());
        let alike = EFFORT
            .first_width
            .div_ceil(self.record.sources().len().max(1));
        let mut tried = Vec::new();
        for law in self.ranked_neighbours(&start, None) {
            let sources = law.sources();
            let same = tried.iter().filter(|&other| *other == sources).count();
            if tried.len() < EFFORT.first_width
                && same < alike
                && self.place_of(&law.structure()).is_none()
            {
                tried.push(sources);
                self.visit(law, Noise::FIRST, measured, f64::INFINITY);
            }
        }
    }

    /// The source that the best law can least do without, if that law is long.
    pub fn chief_source(&self) -> Option<usize> {
        const SHORT: usize = 3;
        let best = self
            .pool
            .best()
            .filter(|best| best.law.0.len() > SHORT || best.law.sources().len() > 1)?;
        let without = |source: &usize| self.shortest(Some(*source));
        let chief = best
            .law
            .sources()
            .into_iter()
            .max_by(|a, b| without(a).total_cmp(&without(b)))?;
        Some(self.record.nodes.0[chief])
    }

    /// Goes on from the best law of a search among fewer sources, if that is better.
    pub fn take_in(&mut self, narrower: &Pool) {
        let Some(best) = narrower.best() else { return };
        let place = |own: usize| {
            self.record
                .nodes
                .0
                .iter()
                .position(|&node| node == narrower.nodes.0[own])
        };
        let law = RateLaw(
            best.law
                .0
                .iter()
                .filter_map(|flux| flux.renumbered(place))
                .collect(),
        );
        let before = self.shortest(None);
        self.visit(law, best.noise, &self.record.target().path, f64::INFINITY);
        if self.shortest(None) < before {
            self.descend(None, EFFORT.patience);
        }
    }

    /// With the best laws of a search on fewer steps, and the best without each source, which its odds need.
    pub fn afresh(record: &'a Record, earlier: &Pool, shared: Vec<SharedFlux>) -> Self {
        let mut search = Self::empty(record, shared, earlier.closest.1);
        let length = |place: &usize| earlier.visited[*place].length;
        let mut carried = Vec::from_iter(0..earlier.visited.len());
        carried.sort_by(|a, b| length(a).total_cmp(&length(b)));
        carried.truncate(EFFORT.carried);
        for source in record.sources() {
            let without = earlier.best_where(|one| !one.law.has(source));
            carried.extend(without.filter(|place| !carried.contains(place)));
        }
        for one in carried.into_iter().map(|place| &earlier.visited[place]) {
            search.visit(
                one.law.clone(),
                one.noise,
                &record.target().path,
                f64::INFINITY,
            );
        }
        search
    }

    /// Whether so many steps would be worth clearly more than the record's.
    pub fn would_gain_from(&self, steps: usize) -> bool {
        const CLEARLY: f64 = 1.2;
        let worth = |steps: f64| steps * coarsening(steps, self.prior.misfit);
        worth(steps as f64) > CLEARLY * worth(self.record.steps())
    }

    /// The best law with the best one's sources, if all the errors were misfit. Smoothing biases the sources' paths a
    /// little, and a further flux must do more than make up for that.
    pub fn plainest(&self) -> Option<&Visited> {
        let sources = self.pool.best()?.law.sources();
        let lost = self.prior.power() - coarsening(self.record.steps(), 1.0);
        let length = |one: &&Visited| one.length - lost * one.deviance / 2.0;
        let alike = self
            .pool
            .visited
            .iter()
            .filter(|one| one.law.sources() == sources);
        alike.min_by(|a, b| length(a).total_cmp(&length(b)))
    }

    pub fn simulate(&self, visited: &Visited) -> Simulation<'a> {
        let measured = self.record.target().path.clone();
        Simulation::new(self.record, visited.law.clone(), visited.noise, measured)
    }

    fn length(&self, visited: &Visited) -> f64 {
        self.prior.power() * visited.deviance / 2.0
            + self.prior.cost(&visited.law, Some(&visited.sizes))
    }

    fn measure_again(&mut self) {
        for place in 0..self.pool.visited.len() {
            self.pool.visited[place].length = self.length(&self.pool.visited[place]);
        }
    }

    fn place_of(&self, structure: &[Structure]) -> Option<usize> {
        self.pool
            .visited
            .iter()
            .position(|one| one.structure == structure)
    }

    /// Keeps a fit, unless its law has a better one. The closest of all tells the misfit.
    fn keep(&mut self, simulation: &Simulation) {
        let mut visited = Visited {
            law: simulation.law.clone(),
            noise: simulation.noise,
            length: 0.0,
            structure: simulation.law.structure(),
            deviance: simulation.deviance(),
            sizes: simulation.sizes(),
            expanded: vec![],
        };
        visited.length = self.length(&visited);
        if !visited.length.is_finite() {
            return;
        }
        match self
            .place_of(&visited.structure)
            .map(|place| &mut self.pool.visited[place])
        {
            Some(earlier) if earlier.deviance <= visited.deviance => return,
            Some(earlier) => {
                *earlier = Visited {
                    expanded: std::mem::take(&mut earlier.expanded),
                    ..visited
                }
            }
            None => self.pool.visited.push(visited),
        }
        if simulation.deviance() < self.pool.closest.0 {
            self.prior.misfit = simulation.misfit();
            self.pool.closest = (simulation.deviance(), self.prior.misfit);
            self.measure_again();
        }
    }

    /// Fits a law for as long as it might get below the deviance `to_beat`.
    fn visit(&mut self, law: RateLaw, noise: Noise, about: &Path, to_beat: f64) {
        let start = Simulation::new(self.record, law, noise, about.clone());
        self.keep(&fitted(start, Aim::Beat(to_beat)));
    }

    /// The most promising first.
    fn ranked_neighbours(&self, simulation: &Simulation, without: Option<usize>) -> Vec<RateLaw> {
        let Some(screen) = Screen::new(simulation) else {
            return vec![];
        };
        let paths = self.record.paths(&simulation.about);
        let nodes = Vec::from_iter((0..paths.len()).filter(|&node| Some(node) != without));
        let mut own = self.levels.offers(OWN, &paths);
        // Later, a ratio is one change from a flux that is there.
        if simulation.law.sources().is_empty() {
            own.extend(
                nodes[1..]
                    .iter()
                    .map(|&source| self.levels.ratio(source, &paths)),
            );
        }
        let of_sources = nodes[1..].iter().flat_map(|node| &self.offers[node - 1]);
        let neighbours = Neighbours {
            screen: &screen,
            prior: &self.prior,
            levels: &self.levels,
            nodes: &nodes,
            offers: &Vec::from_iter(own.iter().chain(of_sources)),
            paths: &paths,
        };
        let allowed = neighbours
            .moves()
            .into_iter()
            .filter(|one| one.law.lacks(without));
        let length = |expected: f64, law: &RateLaw| {
            self.prior.power() * expected / 2.0 + self.prior.cost(law, None)
        };
        let mut ranked =
            Vec::from_iter(allowed.map(|one| (length(one.expected, &one.law), one.law)));
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, law)| law).collect()
    }

    /// Fits a law's most promising neighbours. The last time, it also fits the best with each other source, and all with a flux less.
    fn expand(&mut self, place: usize, without: Option<usize>, is_last: bool) {
        self.pool.visited[place].expanded.push(without);
        let mut start = self.simulate(&self.pool.visited[place]);
        start.adapt_proportional_noise();
        let start = fitted(start, Aim::Beat(f64::INFINITY));
        self.keep(&start);
        let mut tried: Vec<Vec<usize>> = Vec::new();
        for law in self.ranked_neighbours(&start, without) {
            let sources = law.sources();
            let is_untried = |node: &usize| {
                !start.law.has(*node) && tried.iter().all(|other| !other.contains(node))
            };
            let has_room = tried.len() < EFFORT.width
                && tried.iter().filter(|other| **other == sources).count() < EFFORT.alike;
            if !(has_room
                || (is_last && (sources.iter().any(is_untried) || law.0.len() < start.law.0.len())))
            {
                continue;
            }
            let structure = law.structure();
            if self.place_of(&structure).is_none()
                && structure.windows(2).all(|two| two[0] != two[1])
            {
                tried.push(sources);
                let slack = self.shortest(without) + EFFORT.margin - self.prior.cost(&law, None);
                self.visit(
                    law,
                    start.noise,
                    &start.about,
                    2.0 * slack / self.prior.power(),
                );
            }
        }
    }

    fn shortest(&self, without: Option<usize>) -> f64 {
        let best = self.pool.best_where(|one| one.law.lacks(without));
        best.map_or(f64::INFINITY, |place| self.pool.visited[place].length)
    }

    /// Expands the best law that has not been, until so many in a row bring no clearly better one.
    pub fn descend(&mut self, without: Option<usize>, patience: usize) {
        const CLEARLY: f64 = 0.5;
        let is_open = |one: &Visited| one.law.lacks(without) && !one.expanded.contains(&without);
        let mut idle = 0;
        for _ in 0..EFFORT.most_rounds {
            let before = self.pool.best_where(|one| one.law.lacks(without));
            let Some((before, next)) = before.zip(self.pool.best_where(is_open)) else {
                return;
            };
            self.expand(next, without, false);
            let has_gained = self.shortest(without) < self.pool.visited[before].length - CLEARLY;
            idle = if has_gained { 0 } else { idle + 1 };
            if idle >= patience {
                return;
            }
        }
    }

    /// Seeks the best law without each source of the best one, and with each other source.
    pub fn try_each_source(&mut self) {
        let mut settled = Vec::new();
        for _ in 0..EFFORT.most_rounds {
            let Some(best) = self.pool.best_where(|_| true) else {
                return;
            };
            let Visited { law, expanded, .. } = &self.pool.visited[best];
            let open = law
                .sources()
                .into_iter()
                .find(|source| !settled.contains(source));
            if !expanded.contains(&None) {
                self.descend(None, 1);
            } else if let Some(source) = open {
                settled.push(source);
                self.expand(best, Some(source), false);
                self.descend(Some(source), 1);
            } else {
                return self.expand(best, None, true);
            }
        }
    }
}
