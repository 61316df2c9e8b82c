//! A model's equations for other tools.

mod latex;
#[cfg(feature = "python")]
mod python;
mod sbml;

pub use latex::latex;
#[cfg(feature = "python")]
pub use python::python_expression;
pub use sbml::sbml;

use crate::data::Transform;
use crate::pipeline::Model;

/// What the equations' variables are, if not the data's own values.
fn remark_on_transform(model: &Model) -> Option<String> {
    (model.transform != Transform::None).then(|| {
        format!(
            "Each variable is its node's value under data.transform = {}.",
            model.transform
        )
    })
}
