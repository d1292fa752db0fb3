//! Escape time as a job.

use super::blankness::Blankness;
use super::colour_fit::ColourFit;
use super::film::{FilmWaypoint, turn_and_style};
use super::gpu::{Engine, Outputs, RawValues, check_precision};
use super::host_source::HostSource;
use super::location::Location;
use super::paint::Painter;
use super::params::EscapeParams;
use super::plan::{EscapePlan, F32_REGION};
use super::sampling::Sampling;
use super::style::Style;
use super::view::{TILE, View};
use super::zoom_colours::ZoomColourMap;
use crate::cancel::CancelToken;
use crate::colour::Canvas;
use crate::error::{Error, Result};
use crate::family::capabilities::{Animation, FilmPosition, FittedColours, KeyframeFn, Repainting};
use crate::family::{Context, Job, Pieces, Planned, Request, Source, TilingHints, Wants};
use crate::numeric::{Decimal, FloatExp};
use crate::raster::{Field, Image, Size};
use std::any::Any;
use std::sync::{Arc, OnceLock};

/// Samples in a piece: on the CPU, where its field should stay in a core's cache, and on a GPU.
const CPU_PIECE_SAMPLES: u32 = 4 * TILE * TILE;
const GPU_PIECE_PIXELS: usize = 1 << 20;

/// With `samples = auto` a piece needs the series of the tiles around it too, so it is larger.
const CPU_AUTO_PIECE: Size = Size::new(4 * TILE, 2 * TILE);

/// For a pixel of a piece: the field and the canvas.
const WORKING_BYTES: usize = 20 + 12;

/// With `samples = auto`: the field, the light of the centre, of the quartets and of both, and the list.
const AUTO_WORKING_BYTES: usize = 20 + 3 * 12 + 16;

/// For a typed formula on a GPU, where the host holds each sample's outcome with all its tallies.
const TYPED_PIECE_PIXELS: usize = 1 << 18;
const TYPED_WORKING_BYTES: usize = 400;

/// The most views that the colours of a zoom are fitted to.
const MAX_ZOOM_PROBES: u32 = 256;

pub struct EscapeJob {
    /// With the iteration limit.
    pub params: EscapeParams,
    pub size: Size,
    pub plan: EscapePlan,
    fit: OnceLock<ColourFit>,
    blankness: OnceLock<Blankness>,
    /// For a keyframe, the colours of its zoom and its octaves from the deepest.
    zoom: Option<(Arc<ZoomColourMap>, f64)>,
}

impl EscapeJob {
    /// Records the iteration limit in `params`.
    pub fn new(params: &mut EscapeParams, size: Size, request: Request) -> Result<Self> {
        let Request { context, earlier, .. } = request;
        if let Some(gpu) = context.gpu {
            check_precision(gpu, context.precision(true))?;
        }
        let earlier = earlier.filter(|_| request.borrows_orbits);
        let earlier = earlier.and_then(|earlier| earlier.reusable.as_ref()?.downcast_ref());
        let plan = EscapePlan::of_view(
            &View::new(&params.location, size).measuring(params.measures()),
            earlier,
            context,
        )?;
        params.location.iterations = Some(plan.limit);
        Ok(Self::on_plan(params.clone(), size, plan))
    }

    fn on_plan(params: EscapeParams, size: Size, plan: EscapePlan) -> Self {
        Self { params, size, plan, fit: OnceLock::new(), blankness: OnceLock::new(), zoom: None }
    }

    /// With colours that it shares with others.
    pub fn with_fit(self, fit: Option<ColourFit>) -> Self {
        Self { fit: fit.map_or_else(OnceLock::new, OnceLock::from), ..self }
    }

    /// For a picture of its escape times and nothing else.
    pub fn planned(self: Arc<Self>) -> Planned {
        Planned {
            comparison: Some(self.clone()),
            definition: (!self.params.is_exponential_map).then(|| self.clone() as _),
            fitted_colours: Some(self.clone()),
            repainting: Some(self.clone()),
            animation: Some(self.clone()),
            ..self.underlying(Planned::new(self.clone()))
        }
    }

    /// Adds what came of planning this job to the plan of one that is built on it.
    pub fn underlying(&self, planned: Planned) -> Planned {
        let doubt =
            "no iteration limit within reach settled this view; `iterations` sets a higher one";
        Planned {
            warnings: Vec::from_iter(self.plan.limit_is_doubtful.then(|| doubt.to_owned())),
            reuses_orbit: self.plan.reuses_orbit(),
            reusable: Some(Arc::new(self.plan.clone())),
            ..planned
        }
    }

    pub fn fit(&self, cancel: &CancelToken) -> Result<ColourFit> {
        if let Some(&fit) = self.fit.get() {
            return Ok(fit);
        }
        let probe = self.plan.probe(cancel)?.field;
        if let Some(blankness) = Blankness::of(&self.plan, &probe, cancel)? {
            self.blankness.get_or_init(|| blankness);
        }
        Ok(*self.fit.get_or_init(|| ColourFit::new(&probe)))
    }

    fn painter(&self, cancel: &CancelToken) -> Result<Painter> {
        let (style, size) = (&self.params.style, self.size);
        Ok(match &self.zoom {
            Some((colours, octaves)) => Painter::in_zoom(style, colours, *octaves, size),
            None => Painter::new(style, self.fit(cancel)?, size),
        })
    }
}

impl Job for EscapeJob {
    fn tiling(&self, on_gpu: bool, wants: Wants) -> TilingHints {
        let on_gpu = on_gpu && self.params.needs_the_cpu().is_none();
        if on_gpu && self.plan.typed().is_some() {
            return TilingHints::new(
                Pieces::Paced { most: TYPED_PIECE_PIXELS },
                TYPED_WORKING_BYTES,
            );
        } else if on_gpu {
            // The device runs dry between regions, so a band has a whole piece in each.
            let band_pixels = GPU_PIECE_PIXELS * self.size.width.div_ceil(F32_REGION) as usize;
            let pieces = Pieces::Paced { most: GPU_PIECE_PIXELS };
            return TilingHints { band_pixels, ..TilingHints::new(pieces, WORKING_BYTES) };
        }
        let samples = match self.params.sampling() {
            _ if !wants.image => 1,
            Sampling::Fixed(samples) => samples.next_power_of_two(),
            Sampling::Auto => {
                return TilingHints::new(Pieces::Parallel(CPU_AUTO_PIECE), AUTO_WORKING_BYTES);
            }
        };
        // A piece is what a crash may cost, so with very many samples it is less than a tile.
        let width = (CPU_PIECE_SAMPLES / TILE / samples).max(TILE);
        let height = (16 * CPU_PIECE_SAMPLES / TILE / samples).clamp(4, TILE);
        TilingHints::new(Pieces::Parallel(Size::new(width, height)), WORKING_BYTES)
    }

    fn source(self: Arc<Self>, context: Context, wants: Wants) -> Result<Box<dyn Source>> {
        let painter = wants.image.then(|| self.painter(context.cancel)).transpose()?;
        let values = match (wants.field, wants.counts_only) {
            (false, _) => RawValues::None,
            (true, true) => RawValues::Counts,
            (true, false) => RawValues::All,
        };
        let picture = painter.as_ref().map(|painter| (painter, self.params.sampling()));
        let outputs = Outputs { values, picture, counts_work: false };
        let gpu = context.gpu.filter(|_| self.params.needs_the_cpu().is_none());
        let is_all_on_device =
            self.plan.typed().is_none() && !painter.as_ref().is_some_and(Painter::has_layers);
        let source: Box<dyn Source> = if let Some(gpu) = gpu.filter(|_| is_all_on_device) {
            Box::new(Engine::new(gpu, &self.plan, outputs, context)?)
        } else {
            let wants = (wants.field, outputs.needs_distances());
            Box::new(HostSource::new(
                (&self.plan, &self.params),
                painter,
                wants,
                Context { gpu, ..context },
            )?)
        };
        Ok(match self.blankness.get() {
            Some(blankness) => blankness.watching(source),
            None => source,
        })
    }
}

impl FittedColours for EscapeJob {
    fn fit_as_json(&self, context: Context) -> Result<String> {
        Ok(serde_json::to_string(&self.fit(context.cancel)?)
            .expect("a plain struct has a JSON form"))
    }

    fn blankness(&self) -> Option<&'static str> {
        self.blankness.get()?.warning()
    }
}

impl Repainting for EscapeJob {
    fn repaint(&self, field: &Field, params: &dyn Any, context: Context) -> Result<Image> {
        let own = &self.params.location;
        let is_same_view = |params: &&EscapeParams| {
            let iterations = params.location.iterations.or(own.iterations);
            params.is_plain()
                && params.view.is_flat()
                && params.is_exponential_map == self.params.is_exponential_map
                && Location { iterations, ..params.location.clone() } == *own
        };
        let params = (params.downcast_ref().filter(is_same_view)).ok_or_else(|| {
            Error::input("the scene must differ from the plan's in its colours alone")
        })?;
        if !self.params.measures().serves(&params.measures()) {
            return Err(Error::input(
                "the field lacks a channel that these colours use; ask for it with `channels`",
            ));
        }
        let times =
            field.escape().ok_or_else(|| Error::input("the field holds no escape times"))?;
        let mut canvas = Canvas::new(field.rect.size(), context.level);
        Painter::new(&params.style, self.fit(context.cancel)?, self.size).paint(times, &mut canvas);
        Ok(canvas.finish())
    }
}

/// Every keyframe is on this job's reference orbit, and all have one set of colours.
impl Animation for EscapeJob {
    fn keyframes(self: Arc<Self>, last: f64, context: Context) -> Result<KeyframeFn> {
        let widest = last as u32;
        let probe = |octaves| {
            let probe = self.plan.widened(octaves, context)?.probe(context.cancel)?;
            Ok((f64::from(widest - octaves), probe.field))
        };
        let probes =
            (0..=widest).step_by((widest + 1).div_ceil(MAX_ZOOM_PROBES) as usize).map(probe);
        let colours = Arc::new(ZoomColourMap::new(&probes.collect::<Result<Vec<_>>>()?));
        let changes = self.params.waypoints.iter().any(FilmWaypoint::changes_every_frame);
        Ok(Box::new(move |FilmPosition { share, octaves, .. }, context| {
            let mut params = self.params.clone();
            let plan = if changes {
                let (turn, style) = turn_and_style(&params.waypoints, &params.style, share);
                // The turns that suit a palette must not change with it.
                params.style = Style {
                    spread: Some(Painter::new(&params.style, colours.typical, self.size).spread),
                    ..style
                };
                let shrinking = FloatExp::new(libm::exp2(-octaves.fract()), -(octaves as i32));
                params.location.zoom =
                    Decimal::from_float_exp(params.location.zoom.to_float_exp() * shrinking)?;
                params.location.rotate += turn;
                let view = View::new(&params.location, self.size).measuring(params.measures());
                EscapePlan::with_limit(&view, self.plan.limit, Some(&self.plan), context)?
            } else {
                self.plan.widened(octaves as u32, context)?
            };
            let zoom = Some((Arc::clone(&colours), octaves));
            Arc::new(Self { zoom, ..Self::on_plan(params, self.size, plan) })
                .source(context, Wants::PICTURE)
        }))
    }
}
