//! The `export` command.

use super::console::Console;
use super::questions::{Export, Notation};
use crate::inference::Inference;
use crate::output::export;
use koopnet_numerics::analysis::linearise;
use koopnet_numerics::error::{Result, require};

pub fn export(options: &Export, console: &Console) -> Result<()> {
    let Export {
        equations,
        to,
        equilibrium,
        size,
    } = options;
    require!(
        matches!(to, Notation::Linear) || (equations.hold.is_empty() && equilibrium.is_none()),
        "--hold and --equilibrium are for --to linear; leave them out"
    );
    let is_lifted = matches!(to, Notation::Lifted);
    require!(
        is_lifted || size.is_none(),
        "--size is for --to lifted; leave it out"
    );
    require!(
        !is_lifted || equations.condition.is_none(),
        "the lifted model is of all conditions; leave out --condition, or fit that condition's data alone"
    );
    let model = equations.load()?.model;
    match to {
        Notation::Latex => console.print(&export::latex(&model)),
        Notation::Sbml => console.print(&export::sbml(&model)?),
        Notation::Python => console.print(&export::python_module(&model)?),
        Notation::Linear => console.print_json(&linearise(
            &model,
            &equations.hold,
            equilibrium.map_or(0, |number| number.get() - 1),
        )?),
        Notation::Lifted => {
            console.print_json(&Inference::load(&equations.run_dir)?.lifted(*size)?)
        }
    }
}
