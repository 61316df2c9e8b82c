//! Sines and cosines.

use super::tree::Function;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    Sin,
    Cos,
}

impl Wave {
    pub fn function(self) -> Function {
        match self {
            Self::Sin => Function::Sin,
            Self::Cos => Function::Cos,
        }
    }

    pub fn of(self, angle: f64) -> f64 {
        match self {
            Self::Sin => angle.sin(),
            Self::Cos => angle.cos(),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Sin => "sin",
            Self::Cos => "cos",
        }
    }
}
