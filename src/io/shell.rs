//! Text for `sh`, in which nothing is expanded.

/// One word for `sh`, whatever it holds.
pub fn quote(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_./:=,+".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

pub fn quote_all<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    words.into_iter().map(|word| format!(" {}", quote(word))).collect()
}

/// Gives a command `text` as its input, with nothing in it expanded.
pub fn here_document(command: &str, text: &str) -> String {
    let mut end = "END".to_owned();
    while text.contains(&end) {
        end.push('_');
    }
    format!("{command} <<'{end}'\n{text}{end}\n")
}
