//! What the typed builders share. A builder only collects values; the keys check and apply them.

use super::into_value::IntoValue;
use super::scene::{Kind, Scene};
use crate::error::{KeyError, Result};
use crate::io::Files;
use crate::io::canonical;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Builder {
    base: Scene,
    /// By key. `None` unsets one.
    given: BTreeMap<String, Option<String>>,
}

impl Builder {
    pub fn new(base: Scene) -> Self {
        Self { base, given: BTreeMap::new() }
    }

    pub fn set<T>(mut self, option: &str, value: impl IntoValue<T>) -> Self {
        self.given.insert(canonical(option), value.text());
        self
    }

    /// Applies the values in the order of the kind's keys, whatever order they came in.
    pub fn build(self) -> Result<Scene, KeyError> {
        let Self { base: mut scene, given } = self;
        let (kind, is_given) = (scene.kind, |key: &str| given.contains_key(key));
        kind.check_rivals(|key| given.get(key).is_some_and(Option::is_some))?;
        let foreign = given.keys().filter(|name| !kind.has_key(name)).map(|name| (&**name, ""));
        for (name, unset) in foreign.chain(kind.keys().map(|key| (key.name, key.value.unset))) {
            if let Some(text) = given.get(name) {
                let text = text.as_deref().unwrap_or(unset);
                scene.set(name, text, Files::Any).map_err(|error| error.of_key(name))?;
            }
        }
        scene.checked_rect()?;
        scene.warnings.extend(scene.idle_warnings(is_given));
        Ok(scene)
    }
}

/// Refuses a scene that is of none of the kinds.
pub fn check_kind(
    scene: &Scene,
    kinds: impl IntoIterator<Item = &'static Kind>,
) -> Result<(), KeyError> {
    let names: Vec<_> = kinds.into_iter().map(|kind| kind.name).collect();
    if !names.contains(&scene.kind.name) {
        let cause = format!("it is {}, not {}", scene.kind.name, names.join(" or "));
        return Err(KeyError::conflict("fractal", cause));
    }
    scene.checked_rect().map(drop)
}

/// Declares a typed scene and its builder, which has the options of the frame. [`options`] adds more.
macro_rules! typed_scene {
    (
        $(#[$meta:meta])*
        pub struct $scene:ident;
        pub struct $builder:ident;
        params: $params:ty,
        kinds: $kinds:expr,
        start: |$($argument:ident: $kind:ty),*| $start:expr,
    ) => {
        $(#[$meta])*
        ///
        /// It can be used wherever a [`Scene`](crate::Scene) is wanted, and
        /// `try_from` makes one from a scene of this kind.
        #[derive(Clone, Debug, PartialEq)]
        pub struct $scene($crate::family::Scene);

        #[doc = concat!("Makes a [`", stringify!($scene), "`]. Options may come in any order, and of a repeated one the last counts.")]
        #[derive(Clone, Debug)]
        #[must_use]
        pub struct $builder($crate::family::Builder);

        impl $scene {
            /// A builder in which every option has its default.
            pub fn builder($($argument: $kind),*) -> $builder {
                $builder($crate::family::Builder::new($crate::family::Scene::new($start)))
            }

            /// A builder that starts from these settings.
            pub fn to_builder(&self) -> $builder {
                $builder($crate::family::Builder::new(self.0.clone()))
            }

            fn get<V>(&self, read: fn(&$params) -> V) -> V {
                read(self.0.params().expect("its kind has been checked"))
            }
        }

        impl $builder {
            /// Checks the options, each by itself and all together.
            pub fn build(self) -> Result<$scene, $crate::KeyError> {
                self.0.build().map($scene)
            }

            /// The size of the whole image in pixels.
            pub fn size(self, width: u32, height: u32) -> Self {
                Self(self.0.set::<(u32, u32)>("size", (width, height)))
            }

            /// The part of the image to render, or `None` for all of it.
            pub fn window(self, window: impl $crate::IntoValue<Option<$crate::Window>>) -> Self {
                Self(self.0.set("window", window))
            }

            /// The bits a channel in a PNG or TIFF: 8, which is the default, or 16.
            pub fn bit_depth(self, bits: u8) -> Self {
                Self(self.0.set::<u8>("bit-depth", bits))
            }

            /// The quality of a JPEG or video, from 1 to 100. The default is 92.
            pub fn quality(self, quality: u8) -> Self {
                Self(self.0.set::<u8>("quality", quality))
            }
        }

        impl std::ops::Deref for $scene {
            type Target = $crate::family::Scene;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl From<$scene> for $crate::family::Scene {
            fn from(typed: $scene) -> Self {
                typed.0
            }
        }

        impl TryFrom<$crate::family::Scene> for $scene {
            type Error = $crate::KeyError;

            fn try_from(scene: $crate::family::Scene) -> Result<Self, Self::Error> {
                $crate::family::check_kind(&scene, $kinds).map(|()| Self(scene))
            }
        }
    };
}
pub(crate) use typed_scene;

/// Gives typed scenes and their builders some options. Each is named as its key, and has a type and
/// a function that reads it from the family's settings. One without a function has no getter.
macro_rules! options {
    (for $(($scene:ident, $builder:ident)),+ => $options:tt) => {
        $($crate::family::options!(@each $scene $builder $options);)+
    };
    (@each $scene:ident $builder:ident {
        $($(#[$meta:meta])* $name:ident: $kind:ty $(= $read:expr)?;)*
    }) => {
        impl $builder {$(
            $(#[$meta])*
            pub fn $name(self, $name: impl $crate::IntoValue<$kind>) -> Self {
                Self(self.0.set(stringify!($name), $name))
            }
        )*}

        impl $scene {$($(
            #[doc = concat!("The value of [`", stringify!($builder), "::", stringify!($name), "`], or its default.")]
            pub fn $name(&self) -> $kind {
                self.get($read)
            }
        )?)*}
    };
}
pub(crate) use options;
