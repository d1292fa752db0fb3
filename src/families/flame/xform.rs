//! One map of a flame, and its text, which is the attributes that flam3 gives it.

use super::variations::{self, MAX_PARAMETERS, Variation};
use crate::error::{Error, Parsed, ValueError, quoted};
use crate::io::{suggestion, values};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

pub const MAX_XFORMS: usize = 256;

/// The size of any number in an xform.
pub const MAX_NUMBER: f64 = 1e9;

/// a, b, c, d, e and f, where x' = ax + cy + e and y' = bx + dy + f.
pub type Affine = [f64; 6];
pub const IDENTITY: Affine = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];

const SETTINGS: [&str; 8] =
    ["weight", "color", "color_speed", "opacity", "animate", "coefs", "post", "chaos"];

/// One map of a flame: an affine map, a weighted sum of variations, and another affine map.
///
/// Its text has the attributes of flam3's `xform` element, without the quotes:
///
/// ```
/// let xform: romanesco::families::flame::Xform =
///     "weight=0.5 color=1 coefs=0.6,0,0,0.6,0.3,0 julian=1 julian_power=3".parse()?;
/// assert_eq!(xform.variations().collect::<Vec<_>>(), [("julian", 1.0)]);
/// # Ok::<(), romanesco::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Xform {
    pub(crate) weight: f64,
    /// Where on the palette it draws a point, and by what share of the way.
    pub(crate) colour: f64,
    pub(crate) colour_speed: f64,
    pub(crate) opacity: f64,
    /// Whether it turns in a film.
    pub(crate) animates: bool,
    pub(crate) coefs: Affine,
    pub(crate) post: Affine,
    pub(crate) terms: Vec<Term>,
    /// What the weight of each xform is multiplied by after this one. Past its end, that is 1.
    pub(crate) xaos: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub variation: &'static Variation,
    pub weight: f64,
    pub parameters: [f64; MAX_PARAMETERS],
}

/// The name of an attribute, and its text.
pub type Attribute = (String, String);

impl Term {
    pub fn new(variation: &'static Variation, weight: f64) -> Self {
        let default = |k: usize| variation.parameters.get(k).map_or(0.0, |&(_, value)| value);
        Self { variation, weight, parameters: std::array::from_fn(default) }
    }
}

/// The variation that has a parameter of this full name, and its place there.
fn parameter_named(name: &str) -> Option<(&'static Variation, usize)> {
    variations::all().find_map(|variation| {
        let own = name.strip_prefix(variation.name)?.strip_prefix('_')?;
        Some((variation, variation.parameters.iter().position(|&(other, _)| other == own)?))
    })
}

pub fn numbers(text: &str, range: RangeInclusive<f64>) -> Parsed<Vec<f64>> {
    values::words(text).map(|word| values::number(word, range.clone())).collect()
}

impl Xform {
    /// How often it is chosen, relative to the others.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Its first affine map as a, b, c, d, e and f, where x' = ax + cy + e and y' = bx + dy + f.
    pub fn coefs(&self) -> [f64; 6] {
        self.coefs
    }

    /// The name and the weight of each variation.
    pub fn variations(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.terms.iter().map(|term| (term.variation.name, term.weight))
    }

    /// With no variations yet.
    pub(crate) fn blank() -> Self {
        Self {
            weight: 1.0,
            colour: 0.0,
            colour_speed: 0.5,
            opacity: 1.0,
            animates: true,
            coefs: IDENTITY,
            post: IDENTITY,
            terms: Vec::new(),
            xaos: Vec::new(),
        }
    }

    /// It leaves a point and its colour as they are.
    pub(crate) fn identity() -> Self {
        let terms = Vec::from_iter(variations::named("linear").map(|own| Term::new(own, 1.0)));
        Self { colour_speed: 0.0, animates: false, terms, ..Self::blank() }
    }

    /// Sets what the attributes say, and gives back those that it does not know.
    pub(crate) fn apply<'a>(&mut self, attributes: &'a [Attribute]) -> Parsed<Vec<&'a Attribute>> {
        let (mut unknown, mut parameters) = (Vec::new(), Vec::new());
        for attribute @ (name, text) in attributes {
            let number = |range| values::number(text.trim(), range).map_err(|error| error.at(name));
            let list = |range| numbers(text, range).map_err(|error| error.at(name));
            let any = -MAX_NUMBER..=MAX_NUMBER;
            let affine = || {
                let wrong = |_| ValueError::malformed("it must have six numbers").at(name);
                Affine::try_from(list(any.clone())?).map_err(wrong)
            };
            match name.as_str() {
                "weight" => self.weight = number(0.0..=MAX_NUMBER)?,
                "color" | "colour" => self.colour = number(any)?,
                "color_speed" | "colour_speed" => self.colour_speed = number(any)?,
                "opacity" => self.opacity = number(0.0..=1.0)?,
                "animate" => self.animates = number(any)? != 0.0,
                "coefs" => self.coefs = affine()?,
                "post" => self.post = affine()?,
                "chaos" | "xaos" => self.xaos = list(0.0..=MAX_NUMBER)?,
                _ => match (variations::named(name), parameter_named(name)) {
                    (Some(variation), _) => self.add(variation, number(any)?),
                    (_, Some(parameter)) => parameters.push((parameter, number(any)?)),
                    _ => unknown.push(attribute),
                },
            }
        }
        self.terms.retain(|term| term.weight != 0.0);
        for ((variation, place), value) in parameters {
            let terms = self.terms.iter_mut().filter(|term| term.variation == variation);
            terms.for_each(|term| term.parameters[place] = value);
        }
        self.xaos.truncate(MAX_XFORMS);
        while self.xaos.pop_if(|factor| *factor == 1.0).is_some() {}
        Ok(unknown)
    }

    pub(crate) fn add(&mut self, variation: &'static Variation, weight: f64) {
        match self.terms.iter_mut().find(|term| term.variation == variation) {
            Some(term) => term.weight += weight,
            None => self.terms.push(Term::new(variation, weight)),
        }
    }

    /// Those that are at their default in every program are left out.
    pub(crate) fn attributes(&self) -> Vec<(String, Vec<f64>)> {
        let own = [
            ("weight", Some(vec![self.weight])),
            ("color", Some(vec![self.colour])),
            ("color_speed", Some(vec![self.colour_speed])),
            ("opacity", (self.opacity != 1.0).then(|| vec![self.opacity])),
            ("animate", (!self.animates).then(|| vec![0.0])),
            ("coefs", Some(self.coefs.to_vec())),
            ("post", (self.post != IDENTITY).then(|| self.post.to_vec())),
            ("chaos", (!self.xaos.is_empty()).then(|| self.xaos.clone())),
        ];
        let mut all =
            Vec::from_iter(own.into_iter().filter_map(|(name, own)| Some((name.into(), own?))));
        for Term { variation, weight, parameters } in &self.terms {
            all.push((variation.name.into(), vec![*weight]));
            for ((name, _), value) in variation.parameters.iter().zip(parameters) {
                all.push((format!("{}_{name}", variation.name), vec![*value]));
            }
        }
        all
    }

    /// `NAME=VALUE` between spaces, where a value may be a list. Without a variation it is linear.
    pub(crate) fn read(text: &str) -> Parsed<Self> {
        let mut attributes: Vec<Attribute> = Vec::new();
        for word in text.split([' ', '\t', '\n', ',', '"']).filter(|word| !word.is_empty()) {
            match word.split_once('=') {
                Some((name, _)) if attributes.iter().any(|(own, _)| own == name) => {
                    return Err(ValueError::malformed(format!("{} is given twice", quoted(name))));
                }
                Some(_) if attributes.len() > 1000 => {
                    return Err(ValueError::out_of_range("it has more settings than there are"));
                }
                Some((name, value)) => attributes.push((name.into(), value.into())),
                None => {
                    let list =
                        attributes.last_mut().filter(|_| !word.starts_with(char::is_alphabetic));
                    let stray =
                        || ValueError::malformed(format!("{} is not NAME=VALUE", quoted(word)));
                    list.ok_or_else(stray)?.1.extend([" ", word]);
                }
            }
        }
        let mut xform = Self::blank();
        if let Some((name, _)) = xform.apply(&attributes)?.first() {
            let hint = suggestion(name, variations::all().map(|own| own.name).chain(SETTINGS));
            let cause = format!("{} is no variation, parameter or setting{hint}", quoted(name));
            return Err(ValueError::malformed(cause));
        }
        for (name, _) in &attributes {
            if let Some((variation, _)) = parameter_named(name)
                && attributes.iter().all(|(own, _)| own != variation.name)
            {
                return Err(ValueError::malformed(format!(
                    "{name} needs {}=WEIGHT",
                    variation.name
                )));
            }
        }
        if attributes.iter().all(|(name, _)| variations::named(name).is_none()) {
            xform.terms = Self::identity().terms;
        }
        Ok(xform)
    }
}

impl FromStr for Xform {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self::read(text)?)
    }
}

impl fmt::Display for Xform {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |(name, numbers): (String, Vec<f64>)| {
            format!("{name}={}", Vec::from_iter(numbers.iter().map(f64::to_string)).join(","))
        };
        let mut words = Vec::from_iter(self.attributes().into_iter().map(word));
        words.extend(self.terms.is_empty().then(|| "linear=0".into()));
        formatter.write_str(&words.join(" "))
    }
}
