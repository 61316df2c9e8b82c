//! How a column entered the model, in the user's words.

use crate::data::Observations;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Treatment {
    Continuous,
    Angles,
    Accumulating,
    /// With the name of its likelihood.
    Discrete(&'static str),
    Input,
    SourceOnly,
    Unused,
}

impl Treatment {
    pub fn of(node: usize, data: &Observations) -> Self {
        let roles = &data.roles;
        if roles.targets.binary_search(&node).is_ok() {
            match data.pairs.discrete[node] {
                Some(model) => Self::Discrete(model.likelihood.name()),
                None if data.angles.binary_search(&node).is_ok() => Self::Angles,
                None if data.is_differenced(node) => Self::Accumulating,
                None => Self::Continuous,
            }
        } else if !roles.is_source[node] {
            Self::Unused
        } else if roles.inputs.contains(&node) {
            Self::Input
        } else {
            Self::SourceOnly
        }
    }
}

/// What follows "taken as".
impl std::fmt::Display for Treatment {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Continuous => "continuous measurements",
            Self::Angles => "angles, with whole turns added back",
            Self::Accumulating => "series that accumulate, whose changes are linked",
            Self::Discrete(name) => name,
            Self::Input => "set from outside",
            Self::SourceOnly => "only driving others",
            Self::Unused => "neither driving nor driven",
        })
    }
}
