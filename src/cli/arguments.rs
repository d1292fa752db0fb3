//! Reading the command line: other spellings of commands and flags are respelt, and wrong ones get a hint.

use super::commands::program;
use super::{hints, short_help};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgMatches, Command};
use std::ffi::OsString;
use std::io::Write;

/// Why there is no command to run. The help or the fault has been printed.
pub enum Stop {
    Helped,
    Refused,
}

pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<ArgMatches, Stop> {
    let mut words = join_negative_values(arguments);
    // Each round replaces a word that is unknown by one that is known.
    loop {
        let error = match program().try_get_matches_from(&words) {
            Ok(matches) => return Ok(matches),
            Err(error) => error,
        };
        let mut program = program();
        program.build();
        let call = Call::of(&program, &words);
        match call.respelt(&error) {
            Some(respelt) => words = respelt,
            None => return Err(call.report(error)),
        }
    }
}

/// The words of a command line, and the command that they get as far as.
struct Call<'a> {
    program: &'a Command,
    command: &'a Command,
    /// Such as `romanesco draw koch`.
    name: String,
    words: &'a [OsString],
}

impl<'a> Call<'a> {
    fn of(program: &'a Command, words: &'a [OsString]) -> Self {
        let (mut command, mut name) = (program, program.get_name().to_owned());
        let before_help = words.iter().skip(1).take_while(|word| *word != "-h");
        for word in before_help.filter(|word| !word.as_encoded_bytes().starts_with(b"-")) {
            let Some(inner) = command.find_subcommand(word) else { break };
            (command, name) = (inner, format!("{name} {}", inner.get_name()));
        }
        Self { program, command, name, words }
    }

    /// The place and the text of the word that clap does not know, without any `=VALUE`.
    fn unknown_word(&self, error: &clap::Error) -> Option<(usize, String)> {
        let context = match error.kind() {
            ErrorKind::InvalidSubcommand => ContextKind::InvalidSubcommand,
            ErrorKind::UnknownArgument => ContextKind::InvalidArg,
            _ => return None,
        };
        let unknown = error.get(context)?.to_string();
        // Of `-zoom`, clap names only `-z`.
        let is_letter = unknown.len() == 2 && unknown.starts_with('-');
        self.words.iter().enumerate().skip(1).find_map(|(index, word)| {
            let word = word.to_string_lossy();
            let name = if word.starts_with('-') { word.split('=').next()? } else { &word };
            (name == unknown || is_letter && name.starts_with(&unknown))
                .then(|| (index, name.to_owned()))
        })
    }

    fn respelt(&self, error: &clap::Error) -> Option<Vec<OsString>> {
        let (index, unknown) = self.unknown_word(error)?;
        let word = &self.words[index];
        let replacement = match unknown.strip_prefix("--") {
            Some(name) => {
                let own = hints::synonym(self.command, name).filter(|own| *own != name)?;
                vec![format!("--{own}{}", word.to_str()?.strip_prefix(&unknown)?).into()]
            }
            None if unknown.starts_with('-') || !std::ptr::eq(self.command, self.program) => {
                return None;
            }
            None => match hints::shortcut(self.program, &unknown) {
                Some(words) => words.split(' ').map(OsString::from).collect(),
                None => hints::is_file(word).then(|| vec!["render".into(), word.clone()])?,
            },
        };
        Some([&self.words[..index], &replacement, &self.words[index + 1..]].concat())
    }

    fn report(&self, mut error: clap::Error) -> Stop {
        let asks_briefly = self
            .words
            .iter()
            .find(|word| *word == "-h" || *word == "--help")
            .is_some_and(|word| word == "-h");
        let summary = || short_help::summary(self.command, &self.name);
        if let Some((_, unknown)) = self.unknown_word(&error) {
            let tips = match error.kind() {
                ErrorKind::InvalidSubcommand => hints::for_command(self.program, &unknown),
                _ => hints::for_flag(self.program, self.command, &unknown),
            };
            // Clap suggests whatever shares a few letters, and puts that in the usage too.
            for guess in
                [ContextKind::SuggestedArg, ContextKind::SuggestedSubcommand, ContextKind::Usage]
            {
                error.remove(guess);
            }
            let tips = tips.into_iter().map(Into::into).collect();
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips));
        }
        // There is nowhere to report that a stream is closed.
        let _ = match error.kind() {
            ErrorKind::DisplayHelp if asks_briefly => writeln!(std::io::stdout(), "{}", summary()),
            ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
                writeln!(std::io::stderr(), "{}", summary())
            }
            _ => error.print(),
        };
        if error.use_stderr() { Stop::Refused } else { Stop::Helped }
    }
}

/// Rewrites `--c -0.4,0.6` as `--c=-0.4,0.6`. Clap alone takes only plain negative numbers, or
/// else takes the next flag for a value that was forgotten.
fn join_negative_values(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_negative = matches!(
            argument.as_encoded_bytes(),
            [b'-', b'0'..=b'9' | b'.' | b'i' | b'I' | b'n' | b'N', ..]
        );
        let wants_value =
            |flag: &str| flag.len() > 2 && flag.starts_with("--") && !flag.contains('=');
        match joined.last_mut() {
            Some(flag) if is_negative && flag.to_str().is_some_and(wants_value) => {
                flag.push("=");
                flag.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}
