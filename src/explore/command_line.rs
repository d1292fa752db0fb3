//! The command that renders a scene.

use crate::family::Kind;
use crate::io::{Entry, shell};

/// For the usual shell of the system that the server is on, which is PowerShell on Windows.
fn quote(word: &str) -> String {
    match shell::quote(word) {
        plain if !cfg!(windows) || plain == word && !word.contains(',') => plain,
        // PowerShell takes curly quotes for straight ones.
        _ => {
            let times = |letter: char| if "'‘’‚‛".contains(letter) { 2 } else { 1 };
            format!(
                "'{}'",
                String::from_iter(
                    word.chars().flat_map(|letter| std::iter::repeat_n(letter, times(letter)))
                )
            )
        }
    }
}

pub fn command_line(kind: &Kind, settings: &[Entry], flags: &[String]) -> String {
    let mut words = Vec::from_iter(
        ["romanesco"].into_iter().chain(kind.parent).chain([kind.name]).map(str::to_owned),
    );
    for Entry { key, text, .. } in settings {
        let is_switch = kind.keys().any(|own| own.name == key && own.value.shape.is_empty());
        let could_be_a_flag =
            text.starts_with('-') && !text[1..].starts_with(|next: char| next.is_ascii_digit());
        match (is_switch, text.as_str()) {
            (true, "true") => words.push(format!("--{key}")),
            _ if is_switch || could_be_a_flag => words.push(format!("--{key}={text}")),
            _ => words.extend([format!("--{key}"), text.clone()]),
        }
    }
    words.extend(flags.iter().cloned().chain(["-o".to_owned(), format!("{}.png", kind.name)]));
    Vec::from_iter(words.iter().map(|word| quote(word))).join(" ")
}
