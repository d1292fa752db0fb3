//! Reads `.flame` and `.flam3` files, as flam3, Apophysis, Fractorium and JWildfire write them.

mod flame;
mod foreign;
mod palette;
mod xml;

use crate::error::{Error, Result, quoted};
use crate::family::Params;
use crate::io::suggestion;
pub use flame::Imported;
use xml::{Element, Entry, entries, line_at};

const ELEMENTS: [&str; 2] = ["flame", "jwf-flame"];

pub fn recognises(text: &str) -> bool {
    let is_flame = |tag: &str| {
        ELEMENTS
            .iter()
            .any(|name| tag.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name)))
    };
    text.trim_start().starts_with('<') && text.split('<').any(is_flame)
}

/// A flame that was copied from a web page has spaces that do not break, which XML takes for letters.
fn with_plain_spaces(text: &str) -> String {
    text.replace('\u{a0}', " ")
}

#[cfg(feature = "cli")]
pub fn names(text: &str) -> Result<Vec<String>> {
    Ok(entries(&with_plain_spaces(text), &ELEMENTS)?.into_iter().map(|entry| entry.name).collect())
}

/// The flame of that name or number, which counts from 1, or else all of them.
fn chosen(text: &str, name: Option<&str>) -> Result<Vec<Entry>> {
    let mut all = entries(text, &ELEMENTS)?;
    let (count, Some(name)) = (all.len(), name.map(str::trim).filter(|_| !all.is_empty())) else {
        return if all.is_empty() { Err(Error::input("it holds no flame")) } else { Ok(all) };
    };
    let place = (all.iter().position(|entry| entry.name == name))
        .or_else(|| all.iter().position(|entry| entry.name.eq_ignore_ascii_case(name)))
        .or_else(|| name.parse::<usize>().ok()?.checked_sub(1).filter(|&place| place < count));
    let Some(place) = place else {
        let hint = suggestion(name, all.iter().map(|entry| entry.name.as_str()).take(200));
        return Err(Error::input(format!(
            "of its {count} flames, none has the name or number {}{hint}",
            quoted(name)
        )));
    };
    Ok(vec![all.swap_remove(place)])
}

fn imported(text: &str, entry: &Entry) -> Result<Imported> {
    let read = || {
        let imported = flame::read(&Element::parse(&text[entry.bytes.clone()])?)?;
        imported.params.check(imported.size)?;
        Ok(imported)
    };
    read().map_err(|error: Error| error.at(line_at(text, entry.bytes.start)))
}

/// The flame that a name chooses, or else all, of which there may be so many.
pub fn read_all(text: &str, name: Option<&str>, most: usize) -> Result<Vec<Imported>> {
    let text = &with_plain_spaces(text);
    let all = chosen(text, name)?;
    if all.len() > most {
        return Err(Error::input(format!("it has more than the limit of {most} flames")));
    }
    all.iter().map(|entry| imported(text, entry)).collect()
}

/// The flame that a name chooses, or else the first.
pub fn read(text: &str, name: Option<&str>) -> Result<Imported> {
    let text = &with_plain_spaces(text);
    let all = chosen(text, name)?;
    let mut first = imported(text, &all[0])?;
    if let count @ 2.. = all.len() {
        first.warnings.push(format!(
            "drawing the first of {count} flames; choose with `name`, by name or number"
        ));
    }
    Ok(first)
}
