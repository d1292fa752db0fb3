//! When the keys of terrain and clouds have no effect.

use super::layers::Landform;
use super::method::TerrainMethod;
use super::paint::Paint;
use super::params::TerrainParams;
use super::shape::SeaLevel;
use crate::families::landscape::{Projection, with_idle_view_keys};
use crate::family::{Kind, Wants};
use crate::io::Outline;
use crate::raster::{HeightPicture, Size};

type P = TerrainParams;

fn with_idle_generator_keys(kind: Kind) -> Kind {
    // A camera's sky comes from the seed too.
    kind.idle_if(&["seed"], "on land that has nothing random in it", |params: &P| {
        let method = params.generator.method;
        let is_regular = method == TerrainMethod::Takagi
            || method.subdivides() && params.generator.noise.is_constant();
        let is_varied =
            params.generator.warp > 0.0 || params.beds.strata > 0 || params.is_layered();
        is_regular && !is_varied && params.view.projection != Projection::Perspective
    })
    .idle_if(
        &["angle"],
        "without `anisotropy`, which is for the fourier method",
        |params: &P| params.generator.anisotropy == 1.0,
    )
}

pub fn with_idle_terrain_keys(kind: Kind) -> Kind {
    const OF_THE_NOISE: &[&str] = &[
        "landform",
        "method",
        "hurst",
        "roughness",
        "noise",
        "interpolation",
        "warp",
        "guide",
        "guide-levels",
        "faults",
        "anisotropy",
        "angle",
        "multiply",
        "ruggedness",
        "valleys",
        "island",
        "base-grid",
    ];
    let kind =
        kind.idle_if(OF_THE_NOISE, "with a `heightmap`", |params: &P| params.heightmap.is_some());
    let kind = with_idle_generator_keys(kind)
        .idle_if(&["scale"], "on a land in metres; use `relief`", P::is_sized)
        .idle_if(&["spacing"], "with an `extent`", |params: &P| params.extent.is_some())
        .idle_if(&["island"], "with a `landform`", |params: &P| params.landform.is_some())
        .idle_if(&["base-grid"], "without a `landform`, a `biome`, or erosion in metres", |params: &P| !params.is_layered())
        .idle_if(&["detail"], "without a `heightmap`, a `landform`, a `biome`, or erosion in metres", |params: &P| !params.is_layered())
        .idle_if(&["detail", "thermal"], "on dunes", |params: &P| params.effective_landform() == Some(Landform::Dunes))
        .idle_if(&["eye-height", "time", "clearing"], "without a `biome` and `view = perspective`", |params: &P| !params.shows_nature())
        .idle_if(&["clearing"], "without clouds", |params: &P| params.view.cover == 0.0)
        .idle_if(&["light-angle", "sun-height"], "with a `time`", |params: &P| params.shows_nature() && params.time.is_some())
        .idle_if(&["levels", "tile", "texture", "palette"], "in a view with a `biome`", P::shows_nature)
        .idle_if(&["hurst", "roughness"], "with faults, which always give 0.5", |params: &P| {
            params.generator.method == TerrainMethod::Fault
        })
        // With `tile`, it is what allows the copies.
        .idle_if(&["wrap"], "with the fourier method, which always tiles", |params: &P| {
            params.generator.method == TerrainMethod::Fourier && params.view.tiles == 1
        })
        .idle_if(&["guide-levels"], "without a `guide`", |params: &P| params.guide.is_none())
        .idle_if(&["concavity"], "without `erode`", |params: &P| params.erosion.steps == 0)
        .idle_if(
            &["scale"],
            "in three dimensions, where the heights are fitted; use `exaggeration`",
            |params: &P| {
                let is_absolute =
                    matches!(params.shaping.sea_level, Some(SeaLevel::Height(level)) if level != 0.0);
                !params.view.is_flat() && !is_absolute
            },
        )
        .idle_if(&["range", "max-error", "exr-channels"], "in three dimensions", |params: &P| !params.view.is_flat())
        .idle_if(&["spacing"], "in three dimensions", |params: &P| !params.view.is_flat() && !params.is_sized())
        .idle_if(&["contours", "palette", "light-angle"], "unless `paint` is map", |params: &P| {
            params.paint != Paint::Map
        })
        .idle_if(&["bit-depth"], "on a grey picture, which always has 16 bits", |params: &P| {
            params.paint.picture() == HeightPicture::Grey
        });
    with_idle_view_keys::<P>(kind)
}

pub fn with_idle_cloud_keys(kind: Kind) -> Kind {
    with_idle_generator_keys(kind)
        .idle_if(&["softness"], "when the clouds have no edges", |params: &P| {
            params.clouds.as_ref().is_some_and(|style| style.cover == 0.0 || style.cover == 1.0)
        })
        .idle_if(&["background"], "when clouds cover all of it", |params: &P| {
            params
                .clouds
                .as_ref()
                .is_some_and(|style| style.cover == 1.0 && style.background.is_some())
        })
}

impl TerrainParams {
    /// Warnings for a map of this size that leaves out some of a heightmap, or has no room for detail.
    pub fn misfits_of_heightmap(&self, size: Size) -> Vec<String> {
        let Some(Outline { size: own, .. }) = self.heightmap.as_ref().and_then(|file| file.outline)
        else {
            return Vec::new();
        };
        let (ratio, mut warnings) = (self.ratios(size)[0], Vec::new());
        // With a point to spare, as a size is rounded.
        let [across, down] = [(size.width, own.width), (size.height, own.height)]
            .map(|(shown, all)| f64::from(shown) * ratio / f64::from(all - 1));
        let [size, own] = [size, own].map(|Size { width, height }| format!("{width}x{height}"));
        if across.min(down) < 0.999 {
            let (side, share) = if across < down { ("left", across) } else { ("top", down) };
            warnings.push(format!(
                "{size} points have another shape than the heightmap's {own}, and hold only its {side} {:.0}%", 100.0 * share
            ));
        }
        let asks_for_detail = self.detail != 1.0
            || self.generator.seed != 0
                && self.beds.strata == 0
                && self.erosion.steps == 0
                && self.biome.is_none();
        if asks_for_detail && ratio >= 0.999 {
            warnings.push(format!("`detail` and `seed` only add what is finer than the heightmap, which needs a `size` above {own}"));
        }
        warnings
    }

    /// Warnings for the settings of a map that only other outputs than the wanted ones would use.
    pub fn unused_by(&self, wants: Wants) -> Vec<String> {
        let unused = [
            (self.range.is_some(), Paint::Height, "range", "16-bit heights"),
            (
                self.spacing != 1.0 && !self.is_sized() && self.paint != Paint::Slope,
                Paint::Normal,
                "spacing",
                "normals and meshes",
            ),
        ];
        let warning = |(is_set, paint, key, users)| {
            (is_set && !wants.field && self.paint != paint)
                .then(|| format!("`{key}` has no effect on this picture; it is for {users}"))
        };
        unused.into_iter().filter_map(warning).collect()
    }
}
