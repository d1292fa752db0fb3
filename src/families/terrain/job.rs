//! Terrain and clouds as a job.

use super::biome::Biome;
use super::cartography::Cartographer;
use super::clouds::CloudPainter;
use super::field::{Ground, HeightField};
use super::masks::mask;
use super::method::{GeneratorParams, TerrainMethod};
use super::paint::{Levels, Paint, Painter};
use super::params::{Contours, TerrainParams};
use super::surveyed::Surveyed;
use super::world::Area;
use crate::cancel::CancelToken;
use crate::colour::Ramp;
use crate::error::Result;
use crate::family::capabilities::{Comparison, Mismatch};
use crate::family::{Context, Job, Pieces, Planned, Source, TilingHints, Wants};
use crate::numeric::float::log2;
use crate::progress::ProgressFn;
use crate::raster::{Band, Field, Image, Rect, Size, Values, from_byte, quantise};
use std::sync::{Arc, OnceLock};

/// A piece on the CPU, which should stay in a core's cache, and the most points in one on a GPU.
const CPU_PIECE: Size = Size::new(2048, 64);
const GPU_PIECE_POINTS: usize = 1 << 22;

/// How far, in scales, the backends' FFTs may differ before any shaping.
const FOURIER_TOLERANCE: f64 = 1e-4;

/// The share of a map's land that is sand.
const BEACH: f32 = 0.05;

/// About how many contours are fitted between the shore and the peaks.
const CONTOURS: f32 = 16.0;

pub struct TerrainJob {
    pub params: TerrainParams,
    pub field: Arc<HeightField>,
    /// Made when it is first needed, and shared with later jobs of the same heights.
    surveyed: Arc<OnceLock<Arc<Surveyed>>>,
}

impl TerrainJob {
    pub fn new(
        terrain: &TerrainParams,
        size: Size,
        earlier: Option<&Planned>,
        context: Context,
    ) -> Result<Self> {
        let earlier =
            earlier.and_then(|planned| planned.reusable.as_deref()?.downcast_ref::<Self>());
        let field = HeightField::new(terrain, size, earlier.map(|job| &job.field), context)?;
        let surveyed = earlier
            .filter(|job| Arc::ptr_eq(&job.field, &field))
            .map(|job| Arc::clone(&job.surveyed));
        Ok(Self { params: terrain.clone(), field, surveyed: surveyed.unwrap_or_default() })
    }

    pub fn planned(self) -> Planned {
        let job = Arc::new(self);
        Planned {
            height_range: Some(job.range()),
            comparison: Some(job.clone()),
            meshing: Some(job.clone()),
            reusable: Some(job.clone()),
            ..Planned::new(job)
        }
    }

    pub fn surveyed(&self, context: Context) -> Result<Arc<Surveyed>> {
        // A thread that waited in `get_or_init` could take up a task that waits for it.
        let surveyed = self
            .surveyed
            .get()
            .cloned()
            .map_or_else(|| Surveyed::new(&self.field, context).map(Arc::new), Ok)?;
        Ok(Arc::clone(self.surveyed.get_or_init(|| surveyed)))
    }

    /// What the ends of a quantised output stand for.
    fn range(&self) -> [f32; 2] {
        let mut range = self.field.statistics.range;
        self.field.flood(&mut range);
        let [low, high] = self.params.range.map_or(range, |range| range.map(|end| end as f32));
        [low, if high > low { high } else { low + low.abs().max(1.0) }]
    }

    fn levels(&self) -> Levels {
        let (survey, shore) = (&self.field.statistics, self.field.shore);
        let (peak, beach) = (
            survey.quantile(0.999),
            if self.params.erosion.steps > 0 { BEACH / 5.0 } else { BEACH },
        );
        let fitted =
            || round_interval((peak - shore).max((peak - survey.range[0]) / 4.0) / CONTOURS);
        Levels {
            range: self.range(),
            deep: survey.range[0],
            shore,
            beach: survey.quantile(beach + (1.0 - beach) * survey.share_below(shore)),
            peak,
            typical_rise: survey.typical_rise.max(f32::MIN_POSITIVE),
            spacing: self.params.spacing_at(self.field.size) as f32,
            contours: self.params.contours.map(|contours| match contours {
                Contours::Auto => fitted(),
                Contours::Every(interval) => interval as f32,
            }),
        }
    }

    pub fn painter(&self, paint: Paint) -> Painter {
        Painter::new(paint, self.levels(), self.params.palette.as_ref(), self.params.light_angle)
    }
}

/// 1, 2 or 5 times a power of ten.
fn round_interval(interval: f32) -> f32 {
    let decade = libm::exp10f(libm::log10f(interval.max(1e-30)).floor());
    [5.0, 2.0]
        .into_iter()
        .map(|factor| factor * decade)
        .find(|&round| round <= interval)
        .unwrap_or(decade)
}

impl Job for TerrainJob {
    fn tiling(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        let pieces = match on_gpu && !self.params.is_layered() {
            true => Pieces::Paced { most: GPU_PIECE_POINTS },
            false => Pieces::Parallel(CPU_PIECE),
        };
        let working_bytes = if wants.image { size_of::<f32>() } else { 0 };
        TilingHints { held_bytes: self.field.memory(), ..TilingHints::new(pieces, working_bytes) }
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let TerrainParams { paint, biome, palette, light_angle, .. } = &self.params;
        let artist = match (paint, biome) {
            _ if !wants.image => Artist::Plain(self.painter(*paint)),
            (Paint::Map, Some(biome)) => {
                let surveyed = self.surveyed(context)?;
                let map = Cartographer::new(
                    *biome,
                    &surveyed.survey,
                    palette.as_ref().map(Ramp::new),
                    *light_angle,
                    self.levels().contours,
                );
                Artist::Map(map, surveyed)
            }
            (Paint::Flow, _) if self.field.is_tied_to_its_size() => {
                Artist::Plain(self.painter(*paint))
            }
            (Paint::Map | Paint::Height | Paint::Normal | Paint::Rivers, _) => {
                Artist::Plain(self.painter(*paint))
            }
            _ => Artist::Mask(self.surveyed(context)?),
        };
        Ok(Box::new(TerrainSource {
            ground: self.field.ground(context)?,
            job: self,
            artist,
            wants,
        }))
    }
}

impl Comparison for TerrainJob {
    fn mismatch(&self, fields: [&Field; 2], index: usize, _: Context) -> Option<Mismatch> {
        let (GeneratorParams { method, scale, .. }, params) =
            (&self.params.generator, &self.params);
        let scale = if params.is_sized() { params.relief_at(self.field.size) } else { *scale };
        let is_exact =
            *method != TerrainMethod::Fourier || params.erosion.steps > 0 || params.is_layered();
        let steepest =
            params.shaping.steepest() * if params.beds == Default::default() { 1.0 } else { 4.0 };
        let tolerance = if is_exact { 0.0 } else { FOURIER_TOLERANCE * scale * steepest };
        let difference = (fields[0].value(index) - fields[1].value(index)).abs();
        (difference > tolerance || difference.is_nan())
            .then_some(Mismatch { suspicion: 1.0 + (difference / scale) as f32 })
    }
}

/// What paints the picture.
enum Artist {
    Plain(Painter),
    Map(Cartographer, Arc<Surveyed>),
    Mask(Arc<Surveyed>),
}

struct TerrainSource {
    job: Arc<TerrainJob>,
    ground: Ground,
    artist: Artist,
    wants: Wants,
}

impl TerrainSource {
    fn picture(&self, rect: Rect, cancel: &CancelToken) -> Result<Image> {
        let (TerrainJob { params, field, .. }, area, size, ground) =
            (&*self.job, Area::from(rect), rect.size(), &self.ground);
        let image =
            |samples: Vec<u16>| Image { size, channels: samples.len() / rect.area(), samples };
        Ok(match (&params.clouds, &self.artist, params.paint, ground) {
            (Some(style), ..) => {
                let shifted = |by: i32| {
                    field.heights(ground, Area { x: area.x - by, y: area.y - by, ..area }, cancel)
                };
                let painter = CloudPainter::new(style, |share| field.statistics.quantile(share));
                painter.paint(&shifted(0)?, &shifted(CloudPainter::offset(field.size))?, size)
            }
            (_, Artist::Map(map, surveyed), ..) => {
                image(map.paint(&surveyed.sample(field, ground, area, cancel)?, &surveyed.survey))
            }
            (_, Artist::Mask(surveyed), paint, _) => {
                let (sample, zones) = (
                    surveyed.sample(field, ground, area, cancel)?,
                    params.biome.unwrap_or(Biome::Alpine).zones(),
                );
                let steepening =
                    sample.step / (surveyed.metres_a_unit * params.spacing_at(field.size) as f32);
                image(mask(paint, &sample, (&surveyed.survey, zones), steepening))
            }
            (.., Paint::Flow, Ground::Eroded(eroded)) => {
                let level = |area: u32| {
                    quantise(
                        [0.0, log2(eroded.waters.areas.len().max(2) as f32)],
                        log2(area as f32),
                    )
                };
                image(eroded.gather(&eroded.waters.areas, area).into_iter().map(level).collect())
            }
            (.., Paint::Rivers, _) => image(
                field.rivers(ground, area, cancel)?.into_iter().flatten().map(from_byte).collect(),
            ),
            (_, Artist::Plain(painter), paint, _) => {
                let rivers =
                    if paint == Paint::Map { field.rivers(ground, area, cancel)? } else { None };
                painter.paint(
                    &field.padded(ground, area, paint != Paint::Map, cancel)?,
                    rivers.as_deref(),
                    size,
                )
            }
        })
    }
}

impl Source for TerrainSource {
    fn band(&self, rect: Rect, context: Context, _: ProgressFn) -> Result<Band> {
        let field = &self.job.field;
        let mut heights = self
            .wants
            .field
            .then(|| field.heights(&self.ground, rect.into(), context.cancel))
            .transpose()?;
        heights.iter_mut().for_each(|heights| field.flood(heights));
        let picture = self.wants.image.then(|| self.picture(rect, context.cancel)).transpose()?;
        Ok(Band::new(rect, heights.map(Values::Heights), picture))
    }
}
