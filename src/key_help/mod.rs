//! Each key with its heading and its true default, for the help and for the controls of the page.

mod defaults;
mod groups;

pub use defaults::split_default;
pub use groups::{Group, PAINT_KEYS};

use crate::family::{KeyInfo, Kind};
use defaults::Defaults;

/// A key, as the help of one kind gives it.
pub struct Described {
    pub kind: &'static Kind,
    pub info: &'static KeyInfo,
    pub group: Group,
    pub meaning: &'static str,
    pub default: Option<String>,
}

impl Described {
    pub fn help(&self) -> String {
        match &self.default {
            Some(default) => format!("{} [default: {default}]", self.meaning),
            None => self.meaning.to_owned(),
        }
    }
}

pub fn describe(kind: &'static Kind) -> Vec<Described> {
    let (defaults, mut group) = (Defaults::of(kind), Group::Shape);
    let described = |info: &'static KeyInfo| {
        group = group.after(info.name);
        let (meaning, stated) = split_default(info.help);
        Described { kind, info, group, meaning, default: defaults.text(info, stated) }
    };
    kind.keys().map(described).collect()
}
