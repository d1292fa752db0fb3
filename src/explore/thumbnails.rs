//! Sheets of small pictures to choose from.

use super::drafts::draft;
use super::outbox::Outbox;
use super::requests::{Variants, checked_size};
use super::scenes::{read_scene, resized, steering, with_key};
use super::shared::Shared;
use crate::cancel::CancelToken;
use crate::error::{Error, Result};
use crate::family::Scene;
use crate::render::Plan;
use serde_json::json;

const MAX_THUMBNAIL: (u32, usize) = (640, 1 << 18);
const MAX_THUMBNAILS: usize = 64;
const MUTATIONS: usize = 12;

impl Variants {
    fn count(&self, scene: &Scene) -> usize {
        match self {
            Self::Values { key } => values_of(scene, key).len(),
            Self::Mutations { .. } => MUTATIONS,
            Self::Scenes { scenes } => scenes.len(),
        }
    }

    fn nth(&self, index: usize, scene: &Scene, shared: &Shared) -> Result<Scene> {
        match self {
            Self::Values { key } => with_key(scene, key, values_of(scene, key)[index], shared),
            Self::Scenes { scenes } => read_scene(&scenes[index], shared),
            &Self::Mutations { seed, amount } => {
                let (mut mutant, seed) =
                    (scene.clone(), u64::from(seed) * MUTATIONS as u64 + index as u64);
                steering(&mut mutant)?.mutate(scene.frame.size, seed, amount.clamp(0.01, 1.0));
                Ok(mutant)
            }
        }
    }
}

fn values_of(scene: &Scene, key: &str) -> Vec<&'static str> {
    scene
        .kind
        .keys()
        .filter(|own| own.name == key)
        .flat_map(|own| own.value.named_values())
        .collect()
}

pub fn paint(
    (sheet, size): (u32, [u32; 2]),
    (scene, variants): (&Scene, Variants),
    shared: &Shared,
    outbox: &Outbox,
    cancel: &CancelToken,
) -> Result<()> {
    let (size, count) = (checked_size(size, MAX_THUMBNAIL, "a thumbnail")?, variants.count(scene));
    if count > MAX_THUMBNAILS {
        return Err(Error::input(format!("a sheet has at most {MAX_THUMBNAILS} thumbnails")));
    }
    let renderer = shared.settings.renderer.with_own_threads(|_, _| ())?.with_cancel(cancel);
    let mut earlier: Option<Plan> = None;
    for index in 0..count {
        let variant = variants.nth(index, scene, shared)?;
        let small = draft(&variant, size)?.map_or_else(|| resized(&variant, size), Ok)?;
        let plan = earlier
            .as_ref()
            .map_or_else(|| renderer.plan(&small), |earlier| earlier.nearby(&small));
        // A variant that cannot be drawn, such as a mutation with no attractor, leaves a gap.
        match plan.and_then(|plan| earlier.insert(plan).image(small.window())) {
            Ok(image) => {
                let scene =
                    matches!(variants, Variants::Mutations { .. }).then(|| variant.to_toml());
                outbox.small_picture(
                    json!({ "type": "thumbnail", "sheet": sheet, "index": index, "scene": scene }),
                    &image,
                );
            }
            Err(Error::Input(_)) => {}
            Err(error) => return Err(error),
        }
    }
    outbox.send(&json!({ "type": "sheet", "sheet": sheet }));
    Ok(())
}
