//! Values that end with settings of their own, such as `stripes blend=overlay opacity=0.5`.

use crate::error::{Parsed, ValueError};
use crate::family::{Input, Syntax, ValueInfo};
use crate::io::Files;

/// Enough for the longest expression and the longest palette.
const MAX_ITEM_BYTES: usize = 1 << 17;

/// The text before the first setting, and each setting's name and value. A value runs to the next setting.
pub fn split_settings<'a>(
    text: &'a str,
    names: &[&'static str],
) -> (&'a str, Vec<(&'static str, &'a str)>) {
    let setting_at = |(at, space): (usize, &str)| {
        let rest = &text[at + space.len()..];
        let word = &rest[..rest.bytes().take(16).position(|byte| byte == b'=')?];
        Some((
            at,
            *names.iter().find(|name| name.eq_ignore_ascii_case(word))?,
            at + space.len() + word.len() + 1,
        ))
    };
    let starts = Vec::from_iter(text.match_indices(char::is_whitespace).filter_map(setting_at));
    let end_of = |index: usize| starts.get(index).map_or(text.len(), |&(at, ..)| at);
    let settings = starts
        .iter()
        .enumerate()
        .map(|(index, &(_, name, value))| (name, text[value..end_of(index + 1)].trim()));
    (text[..end_of(0)].trim(), settings.collect())
}

/// Some items, and whether they replace those before.
pub type More<T> = (Vec<T>, bool);

fn too_many(most: usize) -> ValueError {
    ValueError::out_of_range(format!("there are more than the limit of {most}"))
}

/// A list between semicolons, in which `none` removes all before it.
pub fn list<T: ToString + 'static>(
    shape: &str,
    most: usize,
    read_item: fn(&str, Files) -> Parsed<T>,
) -> Syntax<More<T>> {
    let read = move |Input { text, files }: Input| {
        let mut more = (Vec::new(), false);
        // A scene file joins the items of an array with commas, unless one has a comma or a space itself.
        let separator = if text.contains([';', ' ', '(', '=']) { ';' } else { ',' };
        for item in text.split(separator).map(str::trim).filter(|item| !item.is_empty()) {
            match item.eq_ignore_ascii_case("none") {
                true => more = (Vec::new(), true),
                false if more.0.len() == most => return Err(too_many(most)),
                false if item.len() > MAX_ITEM_BYTES => {
                    return Err(ValueError::out_of_range(format!(
                        "one is longer than the limit of {MAX_ITEM_BYTES} bytes"
                    )));
                }
                false => more.0.push(read_item(item, files)?),
            }
        }
        Ok(more)
    };
    let write = |(items, _): &More<T>| {
        (!items.is_empty()).then(|| Vec::from_iter(items.iter().map(T::to_string)).into())
    };
    Syntax {
        info: ValueInfo { shape: shape.to_owned(), ..ValueInfo::default() },
        read: Box::new(read),
        write: Box::new(write),
    }
}

pub fn extend<T>(items: &mut Vec<T>, (more, replaces): More<T>, most: usize) -> Parsed<()> {
    if replaces {
        items.clear();
    }
    items.extend(more);
    if items.len() > most { Err(too_many(most)) } else { Ok(()) }
}
