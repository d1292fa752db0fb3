//! What a mesh of terrain needs besides its heights.

use super::cartography::albedo;
use super::field::HeightField;
use super::job::TerrainJob;
use super::paint::Paint;
use super::world::Area;
use crate::error::Result;
use crate::family::Context;
use crate::family::capabilities::Meshing;
use crate::raster::{Image, MeshTextures, Rect, Size};

/// A mesh of up to so many points a side has two texels to each cell.
const FINE_TEXTURES: u32 = 1025;

/// The tangent of a median slope that no real land has.
const TOO_STEEP: f32 = 1.0;

fn slopes(
    field: &HeightField,
    rect: Rect,
    spacing: f32,
    context: Context,
) -> Result<Vec<[f32; 2]>> {
    let (heights, stride) = (
        field.padded(&field.ground(context)?, rect.into(), true, context.cancel)?,
        rect.width as usize + 2,
    );
    let slope = |index: usize| {
        let at = (index / (stride - 2) + 1) * stride + index % (stride - 2) + 1;
        [1, stride].map(|step| (heights[at + step] - heights[at - step]) / (2.0 * spacing))
    };
    Ok((0..rect.area()).map(slope).collect())
}

impl Meshing for TerrainJob {
    fn textures(&self, rect: Rect, context: Context) -> Result<MeshTextures> {
        let (field, context, spacing) =
            (&self.field, context.on_cpu(), self.params.spacing_at(self.field.size) as f32);
        let is_small =
            rect.width.max(rect.height) <= FINE_TEXTURES && field.cells().longer_span() < 1 << 19;
        // At twice the size it is the same land with one more level.
        let texels = if is_small && !field.is_tied_to_its_size() { 2 } else { 1 };
        let [width, height] = [
            (field.size.width, field.cells().spans()[0]),
            (field.size.height, field.cells().spans()[1]),
        ]
        .map(|(side, span)| side + (texels - 1) * span);
        let fine = HeightField::new(&field.params, Size::new(width, height), Some(field), context)?;
        let part = Rect::new(
            rect.x * texels,
            rect.y * texels,
            (rect.width - 1) * texels + 1,
            (rect.height - 1) * texels + 1,
        );
        let colours = match self.params.biome {
            Some(biome) => {
                let surveyed = self.surveyed(context)?;
                let sample = surveyed.finer_sample(
                    &fine,
                    &fine.ground(context)?,
                    (part.into(), texels),
                    context.cancel,
                )?;
                Image {
                    size: part.size(),
                    channels: 3,
                    samples: albedo(biome, &sample, &surveyed.survey),
                }
            }
            None => {
                let (ground, area) = (field.ground(context)?, Area::from(rect));
                let (heights, rivers) = (
                    field.padded(&ground, area, false, context.cancel)?,
                    field.rivers(&ground, area, context.cancel)?,
                );
                self.painter(Paint::Map).unlit().paint(&heights, rivers.as_deref(), rect.size())
            }
        };
        Ok(MeshTextures {
            colours,
            vertex_slopes: slopes(field, rect, spacing, context)?,
            texel_slopes: (part.size(), slopes(&fine, part, spacing / texels as f32, context)?),
        })
    }

    fn warning(&self) -> Option<String> {
        // The median slope is about that which an eighth of the rises along one axis exceed.
        let slope =
            self.field.statistics.typical_rise / self.params.spacing_at(self.field.size) as f32;
        (slope > TOO_STEEP && !self.params.is_sized()).then(|| {
            format!(
                "this land is steeper than any real one, with slopes around {:.0} degrees; give it a size in metres, such as \
                 `extent = 4000` and `relief = 500`",
                libm::atanf(slope).to_degrees()
            )
        })
    }
}
