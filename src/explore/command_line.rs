//! The command that renders a scene.

use crate::family::Kind;
use crate::io::{Entry, shell};

/// For the usual shell of the system that the server is on.
const QUOTE: fn(&str) -> String = if cfg!(windows) { quote_for_powershell } else { shell::quote };

/// PowerShell makes a list of a word with commas, and takes curly quotes for straight ones.
fn quote_for_powershell(word: &str) -> String {
    if shell::quote(word) == word && !word.contains(',') {
        return word.to_owned();
    }
    let times = |letter: char| if "'‘’‚‛".contains(letter) { 2 } else { 1 };
    let escaped = word.chars().flat_map(|letter| std::iter::repeat_n(letter, times(letter)));
    format!("'{}'", String::from_iter(escaped))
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
    Vec::from_iter(words.iter().map(|word| QUOTE(word))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::quote_for_powershell;

    /// PowerShell 7.6 hands a program the word on the left for the text on the right.
    #[test]
    fn powershell_expands_nothing() {
        for (word, text) in [
            ("-0.8-0.156i", "-0.8-0.156i"),
            ("1e1000", "1e1000"),
            ("--re=-.5", "--re=-.5"),
            ("", "''"),
            ("1,2", "'1,2'"),
            ("@a", "'@a'"),
            ("#ff,#00", "'#ff,#00'"),
            ("$x `y", "'$x `y'"),
            ("it's ‘x’", "'it''s ‘‘x’’'"),
        ] {
            assert_eq!(quote_for_powershell(word), text);
        }
    }
}
