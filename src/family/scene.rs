//! The scene, which is everything that decides what an image shows, and the kinds that there can be.

use super::frame::Frame;
use super::keys::{Key, KeyInfo, Lens, joined, lens, nested};
use super::params::Params;
use super::planned::{Planned, Request};
use super::syntax::Input;
use super::wants::Wants;
use crate::error::{KeyError, KeyErrorKind, Parsed, Result, ValueError};
use crate::io::Files;
use crate::io::canonical;
use crate::io::foreign_names::suggested_setting;
use crate::raster::{Content, Forms, Rect, Window};
use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// A kind of scene: the value of the key `fractal`, which is also the name of a command.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only commands read the help"))]
pub struct Kind {
    pub name: &'static str,
    /// For the command's help: what it does, and the flags of an example.
    pub about: &'static str,
    pub example: &'static str,
    /// The command that it is a subcommand of, if any.
    pub parent: Option<&'static str>,
    /// Keys that show a file to be of this kind, although it does not name its fractal.
    pub telling_keys: &'static [&'static str],
    defaults: Box<dyn Params>,
    /// In the order in which they are applied and written.
    keys: Vec<Key<Scene>>,
    idle_rules: Vec<IdleRule>,
}

/// Some keys have no effect while the other settings meet a condition.
struct IdleRule {
    keys: &'static [&'static str],
    /// Completes "`key` has no effect ...".
    circumstance: &'static str,
    applies: Box<dyn Fn(&Scene) -> bool + Send + Sync>,
}

impl Kind {
    /// It gets the keys of the [`Frame`] after its own.
    pub fn new<P: Params>(
        name: &'static str,
        [about, example]: [&'static str; 2],
        defaults: P,
        keys: Vec<Key<P>>,
    ) -> Self {
        let keys = joined([nested(Scene::lens_to_params(), keys), Scene::frame_keys()]);
        Self {
            name,
            about,
            example,
            parent: None,
            telling_keys: &[],
            defaults: Box::new(defaults),
            keys,
            idle_rules: Vec::new(),
        }
    }

    /// Says that giving one of these keys gets a warning while `applies` holds. `circumstance` completes
    /// "`key` has no effect", as "with a wireframe" does. Of several rules, the first that applies is told.
    pub fn idle_if<P: Params>(
        mut self,
        keys: &'static [&'static str],
        circumstance: &'static str,
        applies: fn(&P) -> bool,
    ) -> Self {
        let applies = Box::new(move |scene: &Scene| scene.params().is_some_and(applies));
        self.idle_rules.push(IdleRule { keys, circumstance, applies });
        self
    }

    pub fn subcommand_of(self, parent: &'static str) -> Self {
        Self { parent: Some(parent), ..self }
    }

    pub fn told_by(self, telling_keys: &'static [&'static str]) -> Self {
        Self { telling_keys, ..self }
    }

    /// Adds a key that depends on the size, and so is applied last.
    pub fn ending_with(mut self, key: Key<Scene>) -> Self {
        self.keys.push(key);
        self
    }

    pub fn keys(&self) -> impl Iterator<Item = &KeyInfo> + Clone {
        self.keys.iter().map(|key| &key.info)
    }

    pub fn has_key(&self, name: &str) -> bool {
        self.keys().any(|key| key.name == name)
    }

    /// Refuses two keys, given in one place, that set the same thing.
    pub fn check_rivals(&self, is_given: impl Fn(&str) -> bool) -> Result<(), KeyError> {
        for KeyInfo { name, rivals, .. } in self.keys().filter(|key| is_given(key.name)) {
            if let Some(rival) = rivals.iter().find(|rival| is_given(rival)) {
                let cause = format!("{name} and {rival} set the same thing; give only one");
                return Err(KeyError::conflict(name, cause));
            }
        }
        Ok(())
    }
}

/// A fractal, a view of it and its colours.
///
/// Make one with a typed builder from [`families`](crate::families), read one from a file, or set its
/// keys by name. Every setting has a key, which is also its name in a scene file.
///
/// ```
/// # fn main() -> romanesco::Result<()> {
/// let scene = romanesco::Scene::mandelbrot()
///     .with("re", "-0.743643887037158704752191506114774")?
///     .with("im", "0.131825904205311970493132056385139")?
///     .with("zoom", "1e25")?
///     .with("size", "1280x720")?;
/// assert_eq!(scene.size(), (1280, 720));
/// # Ok(()) }
/// ```
pub struct Scene {
    pub(crate) kind: &'static Kind,
    pub(crate) frame: Frame,
    pub(crate) params: Box<dyn Params>,
    pub(crate) warnings: Vec<String>,
}

// Settings and keys are plain data and functions, which the trait objects hide from the compiler.
impl UnwindSafe for Scene {}
impl RefUnwindSafe for Scene {}

impl Scene {
    /// Sets one key, such as `zoom` or `palette`, to a value written as in a scene file.
    ///
    /// Keys take effect in the order of the calls, and some depend on others: a new `size` clears the
    /// `window`. With a builder from [`families`](crate::families), the order does not matter.
    pub fn with(mut self, key: &str, value: impl ToString) -> Result<Self> {
        self.set(key, &value.to_string(), Files::Any).map_err(|error| error.of_key(key))?;
        Ok(self)
    }

    /// The kind of fractal, such as `mandelbrot`, `terrain` or `tree`.
    pub fn fractal(&self) -> &'static str {
        self.kind.name
    }

    /// The width and height in pixels of the whole image.
    pub fn size(&self) -> (u32, u32) {
        (self.frame.size.width, self.frame.size.height)
    }

    /// The part of the image that is rendered, which is all of it unless the key `window` is set.
    pub fn window(&self) -> Window {
        Window::of(self.frame.window.unwrap_or(self.frame.size.rect()))
    }

    /// The bits a channel in a PNG or TIFF: 8 or 16.
    pub fn bit_depth(&self) -> u8 {
        self.frame.bit_depth
    }

    /// The quality of a JPEG or video, from 1 to 100.
    pub fn quality(&self) -> u8 {
        self.frame.quality
    }

    /// What the file that this scene was read from asked for in vain, or what rendering it noticed.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn new(kind: &'static Kind) -> Self {
        let (frame, params) =
            (Frame::new(kind.defaults.default_size()), kind.defaults.boxed_clone());
        Self { kind, frame, params, warnings: Vec::new() }
    }

    /// Its settings, if they are that family's.
    pub(crate) fn params<P: Params>(&self) -> Option<&P> {
        (&*self.params as &dyn Any).downcast_ref()
    }

    pub(crate) fn params_mut<P: Params>(&mut self) -> Option<&mut P> {
        (&mut *self.params as &mut dyn Any).downcast_mut()
    }

    fn lens_to_params<P: Params>() -> Lens<Self, P> {
        const MISMATCH: &str = "a kind's keys are for the type of its defaults";
        Lens {
            get: |scene| scene.params().expect(MISMATCH),
            get_mut: |scene| scene.params_mut().expect(MISMATCH),
        }
    }

    fn frame_keys() -> Vec<Key<Self>> {
        nested(lens!(frame), Frame::keys())
    }

    pub(crate) fn set(&mut self, name: &str, text: &str, files: Files) -> Parsed<()> {
        let (name, kind) = (canonical(name), self.kind);
        let key = kind.keys.iter().find(|key| key.info.name == name).ok_or_else(|| {
            let hint = suggested_setting(&name, &Vec::from_iter(kind.keys().map(|key| key.name)));
            ValueError::new(
                KeyErrorKind::NotApplicable,
                format!("{} has no such setting{hint}", kind.name),
            )
        })?;
        let default_size = self.params.default_size();
        (key.set)(self, Input { text: text.trim(), files })?;
        // A picture of a landscape, say, has another shape than a map.
        if self.frame.size == default_size {
            self.frame.size = self.params.default_size();
        }
        Ok(())
    }

    /// The keys that a scene file needs to give this scene.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (&'static str, toml::Value)> {
        self.kind.keys.iter().filter_map(|key| Some((key.info.name, (key.get)(self)?)))
    }

    /// The keys that have no effect, each with the words that complete "`key` has no effect".
    pub(crate) fn idle_keys(&self) -> Vec<(&'static str, &'static str)> {
        let rules = Vec::from_iter(self.kind.idle_rules.iter().filter(|rule| (rule.applies)(self)));
        let with_circumstance = |key: &KeyInfo| {
            let rule = rules.iter().find(|rule| rule.keys.contains(&key.name))?;
            Some((key.name, rule.circumstance))
        };
        let mut idle = Vec::from_iter(self.kind.keys().filter_map(with_circumstance));
        // Whatever else the seed does, it chooses the colours of a random palette.
        let is_random = |key: &Key<Self>| {
            key.info.name == "palette" && (key.get)(self) == Some("random".into())
        };
        if idle.iter().all(|(name, _)| *name != "palette") && self.kind.keys.iter().any(is_random) {
            idle.retain(|(name, _)| *name != "seed");
        }
        idle
    }

    /// Warnings for the keys that were given and have no effect.
    pub(crate) fn idle_warnings(&self, is_given: impl Fn(&str) -> bool) -> Vec<String> {
        let given = self.idle_keys().into_iter().filter(|(name, _)| is_given(name));
        given.map(|(name, circumstance)| format!("`{name}` has no effect {circumstance}")).collect()
    }

    pub(crate) fn content(&self) -> Content {
        self.params.content(self.frame.size)
    }

    pub(crate) fn forms(&self, wants: Wants) -> Forms {
        wants.forms(self.content(), self.frame.bit_depth)
    }

    /// Checks what no single key can, and gives the rectangle to render.
    pub(crate) fn checked_rect(&self) -> Result<Rect, KeyError> {
        self.params.check(self.frame.size)?;
        self.frame.rect()
    }

    /// The rectangle that a shard's part holds.
    pub(crate) fn part_rect(&self, halo: u32) -> Result<Rect, KeyError> {
        Ok(self
            .checked_rect()?
            .grown(halo, self.frame.size)
            .extended(2 * self.params.bins_margin()))
    }

    /// Gives the scene with its automatic choices made, and its job. It must have been checked.
    pub(crate) fn plan(&self, request: Request) -> Result<(Self, Planned)> {
        request.context.cancel.check()?;
        let mut scene = self.clone();
        let planned = scene.params.plan(&self.frame, request)?;
        scene.warnings.extend(planned.warnings.iter().cloned());
        Ok((scene, planned))
    }
}

impl Clone for Scene {
    fn clone(&self) -> Self {
        let (frame, warnings) = (self.frame.clone(), self.warnings.clone());
        Self { kind: self.kind, frame, params: self.params.boxed_clone(), warnings }
    }
}

impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        (self.kind.name, &self.frame, &self.warnings)
            == (other.kind.name, &other.frame, &other.warnings)
            && self.params.equals(&*other.params)
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Scene"))
            .field("fractal", &self.kind.name)
            .field("frame", &self.frame)
            .field("params", &self.params)
            .field("warnings", &self.warnings)
            .finish()
    }
}
