//! A layered land as a landscape's camera sees it: at any level of detail, and beyond its edges.

use super::cover::{Sample, Zones};
use super::layers::Layers;
use super::raster::axes_of;
use super::surveyed::Surveyed;
use super::world::Area;
use crate::families::landscape::nature::{Country, Site};
use crate::numeric::float::{max, mix, split};
use crate::raster::Size;
use std::sync::Arc;

/// The metres to which the sea floor falls around an island.
const OPEN_SEA: f32 = 200.0;

pub struct LayeredCountry {
    pub layers: Arc<Layers>,
    pub surveyed: Arc<Surveyed>,
    pub zones: Zones,
    pub exaggeration: f32,
}

impl LayeredCountry {
    /// The metres from a place to the map, if the land is not mirrored there.
    fn offshore(&self, place: [f32; 2]) -> f32 {
        let [x, y] = [0, 1].map(|axis| max(-place[axis], place[axis] - self.sides()[axis]));
        if self.layers.is_alone { max(max(x, y), 0.0) } else { 0.0 }
    }

    fn raised(&self, height: f32) -> f32 {
        mix(self.surveyed.survey.shore, height, self.exaggeration)
    }
}

impl Country for LayeredCountry {
    fn sides(&self) -> [f32; 2] {
        self.layers.cells().spans().map(|span| span as f32 * self.layers.spacing)
    }

    fn spacing(&self) -> f32 {
        self.layers.spacing
    }

    fn range(&self) -> [f32; 2] {
        [self.surveyed.survey.shore, self.raised(self.surveyed.survey.peak)]
    }

    fn is_alone(&self) -> bool {
        self.layers.is_alone
    }

    fn height(&self, place: [f32; 2]) -> f32 {
        let survey = &self.surveyed.survey;
        if self.offshore(place) > 0.0 {
            return survey.shore;
        }
        let (cells, [(x, across), (y, down)]) =
            (survey.heights.cells, place.map(|at| split(at / survey.spacing)));
        let columns = [x, x + 1].map(|x| cells.folded(0, x));
        let row = |y: i32| {
            let row = &survey.heights.values[cells.folded(1, y) * cells.size.width as usize..];
            mix(row[columns[0]], row[columns[1]], across)
        };
        self.raised(mix(row(y), row(y + 1), down))
    }

    fn sites(&self, level: i32, [x, y]: [i32; 2], size: Size) -> Vec<Site> {
        let (survey, ratio, area) = (
            &self.surveyed.survey,
            libm::exp2(f64::from(-level)),
            Area { x, y, ..size.rect().into() },
        );
        let (padded, step) = (area.grown(1, 1), self.layers.spacing * ratio as f32);
        let mut surface = self.layers.surface(&axes_of(padded, [ratio; 2]), ratio);
        for (y, row) in padded
            .rows()
            .zip(surface.chunks_mut(padded.width as usize))
            .filter(|_| self.layers.is_alone)
        {
            for (x, own) in padded
                .columns()
                .zip(row)
                .filter(|(x, _)| self.offshore([*x as f32 * step, y as f32 * step]) > 0.0)
            {
                let depth = mix(
                    survey.shore - self.layers.range[0],
                    OPEN_SEA,
                    (self.offshore([x as f32 * step, y as f32 * step]) / 500.0).min(1.0),
                );
                (own.height, own.depth) = (survey.shore - depth, depth);
            }
        }
        let ratios = [0, 1].map(|axis| {
            ratio * f64::from(survey.heights.cells.spans()[axis])
                / f64::from(self.layers.cells().spans()[axis])
        });
        let mut sites =
            self.zones.sites(&Sample { surface, axes: axes_of(area, ratios), step }, survey);
        sites
            .iter_mut()
            .filter(|_| self.exaggeration != 1.0)
            .for_each(|site| site.height = self.raised(site.height));
        sites
    }
}
