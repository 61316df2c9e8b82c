//! Checks of a fit against its own data.

mod held_out;
mod links;
mod moments;
mod projection;
mod robust;
mod surrogates;

pub use held_out::held_out_fit;
pub use links::check_links;
