//! Results on stdout; messages, and progress if it is a terminal, on stderr.

use super::wording::with_flags;
use crate::error::{Error, Result};
use crate::progress::Stage;
use crate::sync::lock;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

const BAR_STEPS: u64 = 10_000;

pub struct Console {
    quiet: bool,
    json: bool,
    bar: ProgressBar,
    /// The warnings that have been given.
    given: Mutex<BTreeSet<String>>,
}

impl Console {
    pub fn new(quiet: bool, json: bool) -> Self {
        let target =
            if quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let bar = ProgressBar::with_draw_target(Some(BAR_STEPS), target);
        let template = "{msg:15} [{wide_bar}] {percent:>3}%  {elapsed} gone, about {eta} left";
        let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
        bar.set_style(style.progress_chars("=> "));
        Self { quiet, json, bar, given: Mutex::default() }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// A listener that moves the bar, and starts it afresh for each stage.
    pub fn progress(&self) -> impl Fn(Stage, f64) + Send + Sync + use<> {
        let (bar, current, quiet) = (self.bar.clone(), Mutex::new(None), self.quiet);
        move |stage, fraction| {
            if stage == Stage::Resuming {
                if !quiet {
                    let _ = writeln!(io::stderr(), "resuming from the checkpoint");
                }
                return;
            }
            let mut current = lock(&current);
            if current.replace(stage) != Some(stage) && !bar.is_hidden() {
                bar.set_message(stage.label());
                bar.reset();
                bar.enable_steady_tick(Duration::from_millis(250));
            }
            bar.set_position((fraction * BAR_STEPS as f64) as u64);
        }
    }

    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            if !self.bar.message().is_empty() {
                self.bar.finish_and_clear();
            }
            // There is nowhere to report that stderr is closed.
            let _ = writeln!(io::stderr(), "{message}");
        }
    }

    /// Gives each only once. Of several reasons for which a flag has no effect, the first is enough.
    pub fn warn<'a>(&self, warnings: impl IntoIterator<Item = &'a String>) {
        for warning in warnings.into_iter().map(|warning| with_flags(warning)) {
            let subject = warning.split(" has no effect").next().unwrap_or_default();
            if lock(&self.given).insert(subject.to_owned()) {
                self.note(format!("warning: {warning}"));
            }
        }
    }

    pub fn error(&self, error: &Error) {
        self.bar.finish_and_clear();
        let _ = writeln!(io::stderr(), "error: {}", with_flags(&error.to_string()));
    }

    /// Prints what a command was run to find out, even when quiet.
    pub fn result(&self, text: impl Display, json: &impl serde::Serialize) -> Result<()> {
        self.bar.finish_and_clear();
        self.print(text, || serde_json::to_string_pretty(json))
    }

    /// The same on one line, for a reader that cannot wait for the program to end.
    #[cfg(feature = "explore")]
    pub fn announce(&self, text: impl Display, json: &impl serde::Serialize) -> Result<()> {
        self.print(text, || serde_json::to_string(json))
    }

    fn print(
        &self,
        text: impl Display,
        json: impl FnOnce() -> serde_json::Result<String>,
    ) -> Result<()> {
        let printed = match self.json {
            true => json().map_err(io::Error::from),
            false => Ok(text.to_string()),
        };
        match printed.and_then(|printed| writeln!(io::stdout(), "{printed}")) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::io(Path::new("stdout"), error))
            }
            _ => Ok(()),
        }
    }

    /// Prints what a command did, unless quiet and not asked for JSON.
    pub fn summary(&self, text: impl Display, json: &impl serde::Serialize) -> Result<()> {
        if self.quiet && !self.json { Ok(()) } else { self.result(text, json) }
    }
}
