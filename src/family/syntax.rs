//! How the value of a key is read from text and written to a scene file.

use crate::choice::Choice;
use crate::colour::{Background, Colour, Palette, read_palette};
use crate::error::{Parsed, ValueError, quoted};
use crate::io::Files;
use crate::io::values;
use crate::raster::Size;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// A value as it was written.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub text: &'a str,
    pub files: Files<'a>,
}

pub type ReadFn<V> = Box<dyn Fn(Input) -> Parsed<V> + Send + Sync>;

/// `None` leaves the key out of a scene file.
pub type WriteFn<V> = Box<dyn Fn(&V) -> Option<toml::Value> + Send + Sync>;

/// What help, completions and builders know of a value.
#[derive(Clone, Debug, Default)]
pub struct ValueInfo {
    /// Its form, such as `WxH`; empty for a switch, and ending in `...` for a list.
    pub shape: String,
    /// Words for a shell to complete, besides those in the shape.
    pub words: Vec<&'static str>,
    /// The text that stands for `None`.
    pub unset: &'static str,
    /// The value that a scene file leaves out.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the help reads it"))]
    pub omitted: Option<toml::Value>,
    /// What the flag means when it has no value.
    pub alone: Option<&'static str>,
    /// For one number.
    pub range: Option<NumberRange>,
}

#[cfg(feature = "cli")]
impl ValueInfo {
    /// The choices in a shape such as `N|auto`, without the placeholders.
    pub fn words_in(shape: &str) -> impl Iterator<Item = &str> {
        shape.split('|').filter(|word| shape.contains('|') && !word.contains(char::is_uppercase))
    }

    #[cfg(feature = "explore")]
    pub fn named_values(&self) -> impl Iterator<Item = &str> {
        self.words.iter().copied().chain(Self::words_in(&self.shape))
    }
}

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct NumberRange {
    least: f64,
    most: f64,
    whole: bool,
}

pub struct Syntax<V> {
    pub info: ValueInfo,
    pub read: ReadFn<V>,
    pub write: WriteFn<V>,
}

impl<V: Send + Sync + 'static> Syntax<V> {
    pub fn new<W: Into<toml::Value>>(
        shape: &str,
        read: impl Fn(&str) -> Parsed<V> + Send + Sync + 'static,
        write: impl Fn(&V) -> W + Send + Sync + 'static,
    ) -> Self {
        Self {
            info: ValueInfo { shape: shape.to_owned(), ..ValueInfo::default() },
            read: Box::new(move |input| read(input.text)),
            write: Box::new(move |value| Some(write(value).into())),
        }
    }

    pub fn shaped(mut self, shape: &str) -> Self {
        self.info.shape = shape.to_owned();
        self
    }

    fn ranging(mut self, [least, most]: [f64; 2], whole: bool) -> Self {
        self.info.range = Some(NumberRange { least, most, whole });
        self
    }

    pub fn completing(mut self, words: impl IntoIterator<Item = &'static str>) -> Self {
        self.info.words = words.into_iter().collect();
        self
    }

    pub fn alone_meaning(mut self, text: &'static str) -> Self {
        self.info.alone = Some(text);
        self
    }

    /// A scene file leaves this value out.
    pub fn unless(self, default: V) -> Self
    where
        V: PartialEq,
    {
        let Self { info, read, write } = self;
        Self {
            info: ValueInfo { omitted: write(&default), ..info },
            read,
            write: Box::new(move |value| write(value).filter(|_| *value != default)),
        }
    }

    /// The word `auto` is `None`, which a scene file leaves out.
    pub fn or_auto(self) -> Syntax<Option<V>> {
        self.or_word("auto")
    }

    /// The same for the word `none`, which lets a flag undo what a file sets.
    pub fn or_none(self) -> Syntax<Option<V>> {
        self.or_word("none")
    }

    fn or_word(self, unset: &'static str) -> Syntax<Option<V>> {
        let Self { info, read, write } = self;
        let read = move |input: Input| {
            if input.text.eq_ignore_ascii_case(unset) { Ok(None) } else { read(input).map(Some) }
        };
        Syntax {
            info: ValueInfo { unset, ..info },
            read: Box::new(read),
            write: Box::new(move |value| write(value.as_ref()?)),
        }
    }

    /// One of some names, the first of which for each value is written.
    pub fn choice() -> Self
    where
        V: Choice,
    {
        let names: Vec<_> = V::NAMES.iter().map(|&(name, _)| name).collect();
        Self::new(&names.join("|"), |text| values::choice(text, V::NAMES), |value| value.name())
    }

    pub fn whole(shape: &str, range: RangeInclusive<V>) -> Self
    where
        V: Copy + TryFrom<u64> + Into<u64> + PartialOrd + Display,
    {
        // A TOML integer has a sign, so the largest are written as strings.
        let write = |&count: &V| {
            i64::try_from(count.into()).map_or_else(|_| count.to_string().into(), toml::Value::from)
        };
        let ends = [*range.start(), *range.end()].map(|end| end.into() as f64);
        Self::new(shape, move |text| values::whole(text, range.clone()), write).ranging(ends, true)
    }
}

impl Syntax<f64> {
    pub fn number(shape: &str, range: RangeInclusive<f64>) -> Self {
        let ends = [*range.start(), *range.end()];
        Self::new(shape, move |text| values::number(text, range.clone()), |&number| number)
            .ranging(ends, false)
    }

    pub fn degrees() -> Self {
        Self::degrees_in(-1e9..=1e9)
    }

    pub fn degrees_in(range: RangeInclusive<f64>) -> Self {
        let ends = [*range.start(), *range.end()];
        let read = move |text: &str| values::number(text.trim_end_matches('°'), range.clone());
        Self::new("DEGREES", read, |&degrees| degrees).ranging(ends, false)
    }
}

impl<const N: usize> Syntax<[f64; N]> {
    /// `N` numbers between commas.
    pub fn numbers(shape: &'static str, range: RangeInclusive<f64>) -> Self {
        Self::new(
            shape,
            move |text| values::numbers(text, shape, range.clone()),
            |all| all.to_vec(),
        )
    }
}

impl Syntax<bool> {
    pub fn switch() -> Self {
        Self::new("", values::switch, |&is_on| is_on)
    }
}

impl Syntax<Size> {
    pub fn size(read: fn(&str) -> Parsed<Size>) -> Self {
        Self::new("WxH", read, |size| format!("{}x{}", size.width, size.height))
    }
}

impl Syntax<Colour> {
    pub fn colour() -> Self {
        Self::new("COLOUR", |text| Ok(text.parse()?), Colour::to_string)
    }
}

impl Syntax<Option<Colour>> {
    /// `None` is transparent.
    pub fn background() -> Self {
        let read = |text: &str| match text.to_lowercase().as_str() {
            "transparent" | "none" => Ok(None),
            _ => Ok(Some(text.parse()?)),
        };
        Self::new("COLOUR|transparent", read, |&colour| Background::of(colour).to_string())
    }
}

impl Syntax<Palette> {
    /// Colours from a file are written out, so that a scene stands alone.
    pub fn palette() -> Self {
        let write = |palette: &Palette| match palette.name {
            Some(name) => Some(name.into()),
            None => Some(palette.words().into()),
        };
        let read = |input: Input| read_palette(input.text, input.files);
        let syntax =
            Self { info: ValueInfo::default(), read: Box::new(read), write: Box::new(write) };
        syntax.shaped("NAME|FILE").completing(Palette::names())
    }
}

impl Syntax<PathBuf> {
    /// A picture, as an absolute path so that a scene can be saved anywhere.
    pub fn image() -> Self {
        let read = |Input { text, files }: Input| {
            if text.contains(char::is_control) {
                let hint = "in a scene, put a path with backslashes in single quotes";
                let cause = format!("{} has a control character; {hint}", quoted(text));
                return Err(ValueError::malformed(cause));
            }
            let path = files.path(text)?;
            // Windows would respell it, by dropping a dot or a space from the end of a folder's name.
            if cfg!(windows) && std::path::Path::new(text).is_absolute() {
                return Ok(text.into());
            }
            std::path::absolute(path).map_err(|error| ValueError::malformed(error.to_string()))
        };
        let write = |path: &PathBuf| Some(path.to_string_lossy().as_ref().into());
        Self { info: ValueInfo::default(), read: Box::new(read), write: Box::new(write) }
            .shaped("IMAGE")
    }
}
