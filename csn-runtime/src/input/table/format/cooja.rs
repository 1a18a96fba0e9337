//! The motes of a Cooja simulation (`.csc`).

use super::sheet::Sheet;
use super::writer::{Records, growth_limit, text_cell};
use super::xml::{Item, walk};
use crate::input::table::error::{Result, TableError};

/// Older versions of Cooja write `<x>1</x>` for motes in the simulation, and newer ones
/// `<pos x="1"/>` for motes in their types. Plugins have `mote` elements too, which only refer.
pub fn read(document: &str) -> Result<Vec<Sheet<'static>>> {
    let mut motes = Records::default();
    walk(document, &mut |path, item| {
        let ([_, "simulation", "mote", inside @ ..]
        | [_, "simulation", "motetype", "mote", inside @ ..]) = path
        else {
            return;
        };
        let (name, value) = match (inside, item) {
            ([], Item::Start) => return motes.start_row(),
            (["interface_config", name], Item::End { text }) => (*name, text),
            (["interface_config", "pos"], Item::Attribute { name, value }) => (name, value),
            _ => return,
        };
        match name {
            "id" => motes.set(name, text_cell(value)),
            // The motes of a flat world have a height of 0.
            "z" if value.parse() == Ok(0.0) => {}
            "x" | "y" | "z" => motes.set(&format!("{name} (m)"), text_cell(value)),
            _ => {}
        }
    })?;
    if motes.is_empty() {
        return Err(TableError::new("the Cooja simulation has no motes"));
    }
    Ok(vec![motes.finish("Cooja simulation", "mote", growth_limit(document.len()))?])
}
