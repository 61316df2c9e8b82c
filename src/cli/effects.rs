//! The `effects` command.

use super::console::{Console, complain};
use super::questions::Effects;
use crate::inference::Inference;
use crate::output::Table;
use koopnet_numerics::error::Result;
use koopnet_numerics::pipeline::Subsets;
use koopnet_numerics::stats::rounded;

pub fn effects(options: Effects, console: &Console) -> Result<()> {
    let Effects {
        run_dir,
        by,
        window,
        step,
        json,
    } = options;
    let heading = by.clone().unwrap_or("window".into());
    let subsets = match window {
        Some(length) => Subsets::Windows { length, step },
        None => Subsets::By(heading.clone()),
    };
    let inference = Inference::load(run_dir)?;
    let found = inference.effects(&subsets)?;
    if json {
        return console.print_json(&found);
    }
    console.write(|out| {
        let mut table = Table::csv(out);
        table
            .text(&heading)?
            .texts([
                "start",
                "end",
                "source",
                "target",
                "effect",
                "standard_error",
                "pairs",
            ])?
            .end()?;
        for one in &found.effects {
            table
                .text(&one.subset)?
                .numbers([one.start, one.end])?
                .texts([&one.source, &one.target])?;
            table
                .numbers([one.effect, one.standard_error])?
                .plain(one.pairs)?
                .end()?;
        }
        Ok(())
    })?;
    let dating = inference.model().training.timescale.dating();
    for one in &found.changes {
        let date = dating
            .and_then(|dating| dating.date(one.time))
            .map(|date| koopnet_numerics::data::date_text(date, true));
        let [before, after, time] = [one.before, one.after, one.time].map(rounded);
        let what = format!(
            "{} -> {} goes from {before} to {after} near {}",
            one.source,
            one.target,
            date.unwrap_or(format!("time {time}"))
        );
        complain(
            "change",
            &format!("{what}, with probability {:.2}", one.probability),
        );
    }
    if by.is_none() && found.changes.is_empty() {
        complain("change", "no link clearly changes over time");
    }
    Ok(())
}
