//! A model's equations for other tools. Each prints the trees that a forecast evaluates.

mod latex;
mod latex_names;
mod mathml;
mod numpy;
#[cfg(feature = "python")]
mod python;
mod reactions;
mod sbml;

pub use latex::latex;
pub use latex_names::text as latex_text;
pub use numpy::python_module;
#[cfg(feature = "python")]
pub use python::python_expression;
pub use sbml::sbml;
