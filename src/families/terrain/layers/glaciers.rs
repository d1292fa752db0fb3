//! The troughs that ice leaves in the larger valleys, which are U-shaped and deeper than any river could cut.

use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::terrain::erosion::Flow;
use crate::families::terrain::raster::Raster;
use crate::numeric::float::{log2, smooth_min, smoothstep};

/// The shares of the land that drain through the smallest glacier and through one of full size.
const CATCHMENTS: [f32; 2] = [0.0015, 0.06];

/// Of a glacier of full size.
#[derive(Clone, Copy)]
pub struct Trough {
    /// Its floor is at this share of the river's height, less a share of the highest peak.
    pub kept: f32,
    pub depth: f32,
    /// To where its walls have risen by a third of that peak, as a share of the land's side.
    pub half_width: f32,
}

impl Trough {
    /// Heights are above the sea.
    pub fn carve(self, land: &Raster, cancel: &CancelToken) -> Result<Raster> {
        let (coarse, peak) = (land.at_most(256), land.range()[1]);
        let (flow, mut ice) =
            (Flow::over(&coarse, cancel)?, Raster::filled(coarse.cells, 1.5 * peak));
        let [least, full] = CATCHMENTS.map(|share| log2(share * flow.areas.len() as f32));
        for (cell, &area) in
            flow.areas.iter().enumerate().filter(|&(_, &area)| log2(area as f32) > least)
        {
            let size = smoothstep(least, full, log2(area as f32));
            let floor = coarse.values[cell].max(0.0) * (1.0 - (1.0 - self.kept) * size)
                - self.depth * peak * size;
            let half_width =
                self.half_width * (0.45 + 0.55 * size) * coarse.cells.longer_span() as f32;
            for (other, [right, down]) in coarse.cells.around(cell, (2.2 * half_width) as i32) {
                let out = ((right * right + down * down) as f32).sqrt() / half_width;
                ice.values[other] =
                    ice.values[other].min(floor + peak / 3.0 * out * out * out.sqrt());
            }
        }
        // The walls keep a trace of the gullies that were there.
        let gullies = land.joined(
            &land.blurred((land.cells.longer_span() / 100).clamp(1, 16) as i32),
            |own, smooth| own - smooth,
        );
        let ice =
            ice.blurred(1).resampled(land.cells).joined(&gullies, |bed, gully| bed + 0.7 * gully);
        Ok(land.joined(&ice, |rock, bed| smooth_min(rock, bed, 0.03 * peak)))
    }
}
