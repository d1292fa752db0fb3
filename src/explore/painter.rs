//! The pictures of a tab's view: drafts that grow finer, and then the very pixels that a render gives.

use super::camera::{self, Placing, PlannedCamera};
use super::drafts::{self, Coarseness};
use super::outbox::Outbox;
use super::state;
use super::worker::Tokens;
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::escape::EscapeParams;
use crate::family::Scene;
use crate::progress::Stage;
use crate::raster::{Content, Field, Image, Size, Window};
use crate::render::{Backend, Plan, Renderer};
use crate::sync::lock;
use serde_json::json;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How far a view may travel before a draft fits the iteration limit again.
const LIMIT_TRAVEL: f64 = 2.0;

/// Bands are a multiple of this many rows. They grow while they are quick, and small enough that the draft of a new
/// gesture does not wait long behind one.
const BAND_ROWS: u32 = 64;
const BAND_TIME: Duration = Duration::from_millis(60);
const BAND_PIXELS: u32 = 1 << 18;

/// A view that follows another this soon is of a hand that is still moving. Its first draft is then refined only after
/// a pause, which leaves the processor and the link to the next one.
const STILL_MOVING: Duration = Duration::from_millis(200);
const PAUSE: Duration = Duration::from_millis(60);

/// If an exact plan takes longer than this, and than its pixels, a borrowed orbit gives a sharp picture first.
const SLOW_PLAN: Duration = Duration::from_millis(300);

pub struct View {
    pub scene: Scene,
    pub edit: u32,
    pub travel: f64,
}

/// The escape times of the top rows of a view, or of all, from which new colours are painted.
struct Kept {
    plan: Plan,
    /// Before planning made its choices.
    scene: Scene,
    field: Field,
}

pub struct Painter {
    renderer: Renderer,
    outbox: Outbox,
    camera: PlannedCamera,
    /// The shares of the picture's rows that the present call is for, unless it is for a draft.
    rows: Arc<Mutex<Option<[f64; 2]>>>,
    /// The last plan, whose orbit or land the next may take over.
    earlier: Option<Plan>,
    kept: Option<Kept>,
    coarseness: Coarseness,
    /// The iteration limit that was last fitted, and the travel at which it was.
    limit: Option<(u64, f64)>,
    plans_slowly: bool,
    /// The number of the present view's edit, when that view came, and whether soon after the one before.
    edit: u32,
    started: Instant,
    is_moving: bool,
}

/// What a picture is to the page.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Quality {
    Draft,
    /// It has the full size, and another follows.
    Sharp,
    Exact,
}

impl Painter {
    pub fn new(renderer: &Renderer, outbox: &Outbox, camera: PlannedCamera) -> Result<Self> {
        let rows = Arc::new(Mutex::new(None::<[f64; 2]>));
        let (report, present) = (outbox.progress("view"), Arc::clone(&rows));
        let renderer =
            renderer.with_own_threads(move |stage, share| match (stage, *lock(&present)) {
                (Stage::Pixels, Some([top, bottom])) => report(stage, top + share * (bottom - top)),
                (Stage::Pixels, None) => {}
                _ => report(stage, share),
            })?;
        Ok(Self {
            renderer,
            outbox: outbox.clone(),
            camera,
            rows,
            earlier: None,
            kept: None,
            coarseness: Coarseness::new(),
            limit: None,
            plans_slowly: false,
            edit: 0,
            started: Instant::now(),
            is_moving: false,
        })
    }

    pub fn show(&mut self, View { mut scene, edit, travel }: View, tokens: &Tokens) -> Result<()> {
        let size = scene.frame.size;
        (self.is_moving, self.started) = (self.started.elapsed() < STILL_MOVING, Instant::now());
        (self.edit, *lock(&self.rows)) = (edit, None);
        self.limit = self.limit.filter(|(_, fitted_at)| travel - fitted_at < LIMIT_TRAVEL);
        scene.params.steering().into_iter().for_each(|steering| steering.realise(size));

        match self.repainted(&scene, &tokens.first) {
            Some((image, quality)) if image.size == size => {
                self.send((&image, 0), size, quality, &tokens.first)?;
                self.outbox.send(&state::of_picture(&mut scene, edit));
                if let (Quality::Exact, Some(kept)) = (quality, &self.kept) {
                    self.conclude(&kept.plan, true);
                    return Ok(());
                }
                self.pause(&tokens.rest)?;
            }
            repainted => {
                let has_drafts = self.show_drafts(&mut scene, travel, tokens)?;
                self.kept = self.kept.take().filter(|_| repainted.is_some());
                if !has_drafts {
                    return self.show_exactly(&scene, travel, &tokens.first);
                } else if self.kept.is_none() {
                    self.show_on_borrowed_orbit(&scene, &tokens.rest)?;
                }
            }
        }
        self.show_exactly(&scene, travel, &tokens.rest)
    }

    fn pause(&self, cancel: &CancelToken) -> Result<()> {
        let paused = Instant::now();
        while self.is_moving && paused.elapsed() < PAUSE && !cancel.is_cancelled() {
            std::thread::sleep(Duration::from_millis(1));
        }
        cancel.check()
    }

    /// The kept rows in the colours of a scene, if it differs from theirs in nothing else.
    fn repainted(&self, scene: &Scene, cancel: &CancelToken) -> Option<(Image, Quality)> {
        let limit = scene.params.iteration_limit();
        let kept =
            self.kept.as_ref().filter(|kept| kept.scene.params.iteration_limit() == limit)?;
        let image = kept.plan.with_cancel(cancel).repaint(&kept.field, scene).ok()?;
        Some((image, kept.quality_for(scene)))
    }

    fn plan(&mut self, scene: &Scene, is_exact: bool, cancel: &CancelToken) -> Result<Plan> {
        let plan = match self.earlier.as_ref().map(|earlier| earlier.with_cancel(cancel)) {
            Some(earlier) if is_exact => earlier.successor(scene),
            Some(earlier) => earlier.nearby(scene),
            None => self.renderer.with_cancel(cancel).plan(scene),
        }?;
        Ok(self.earlier.insert(plan).clone())
    }

    /// With the iteration limit of a view nearby, as fitting one takes longer than a draft does.
    fn with_known_limit(&self, scene: Scene) -> Result<Scene> {
        match self.limit.filter(|_| scene.params.iteration_limit().is_none()) {
            Some((limit, _)) if !camera::has_camera(&scene) => scene.with("iterations", limit),
            _ => Ok(scene),
        }
    }

    /// Says whether the scene has any.
    fn show_drafts(&mut self, scene: &mut Scene, travel: f64, tokens: &Tokens) -> Result<bool> {
        let (size, mut subject) = (scene.frame.size, scene.clone());
        if camera::has_camera(scene) {
            // A camera that places itself might choose another place for a picture of another size.
            let placing @ Placing { pose, .. } =
                Placing::of(&self.plan(scene, true, &tokens.first)?);
            // A later edit may have changed the land.
            self.camera
                .set(Placing { pose: pose.filter(|_| !tokens.rest.is_cancelled()), ..placing });
            subject = pose
                .into_iter()
                .try_fold(subject, |scene, pose| camera::placed(scene, [pose; 2]))?;
        }
        // The exact picture of a chaos game comes all at once, and may take long.
        let is_game = matches!(scene.content(), Content::Hits { .. } | Content::Light { .. });
        for (index, factor) in
            self.coarseness.factors(size).chain(is_game.then_some(1.0)).enumerate()
        {
            let Some(draft) = drafts::draft(&subject, drafts::shrunk(size, factor))? else {
                self.outbox.send(&state::of_picture(scene, self.edit));
                return Ok(index > 0);
            };
            let cancel = if index == 0 { &tokens.first } else { &tokens.rest };
            let plan = self.plan(&self.with_known_limit(draft)?, false, cancel)?;
            self.limit = self.limit.or(plan.summary().iterations().map(|limit| (limit, travel)));
            let started = Instant::now();
            let image = plan.image(plan.scene().window())?;
            if index == 0 {
                self.coarseness.learn(factor, started.elapsed());
            }
            self.send((&image, 0), image.size, Quality::Draft, cancel)?;
            if index == 0 {
                self.outbox.send(&state::of_picture(scene, self.edit));
                self.pause(&tokens.rest)?;
                self.report_distance(&plan.with_cancel(&tokens.rest))?;
            }
        }
        Ok(true)
    }

    /// How far a camera is from the ground at the middle of its picture, or else below that.
    fn report_distance(&self, plan: &Plan) -> Result<()> {
        if camera::has_camera(plan.scene()) {
            let (width, height) = plan.scene().size();
            let column = plan.field(Window::new(width / 2, height / 2, 1, height.div_ceil(2)))?;
            let distance = column.heights().into_iter().flatten().find(|&&distance| distance > 0.0);
            distance
                .into_iter()
                .for_each(|sides| self.outbox.send(&json!({ "type": "distance", "sides": sides })));
        }
        Ok(())
    }

    fn show_on_borrowed_orbit(&mut self, scene: &Scene, cancel: &CancelToken) -> Result<()> {
        if self.plans_slowly
            && self.earlier.as_ref().is_some_and(Plan::reuses_orbit)
            && !camera::has_camera(scene)
            && let Some(draft) = drafts::draft(scene, scene.frame.size)?
        {
            let plan = self.plan(&self.with_known_limit(draft)?, false, cancel)?;
            self.show_bands(&plan, Quality::Sharp, cancel)?;
        }
        Ok(())
    }

    fn show_exactly(&mut self, scene: &Scene, travel: f64, cancel: &CancelToken) -> Result<()> {
        let planning = Instant::now();
        let plan = self.plan(scene, true, cancel)?;
        let (planning, painting) = (planning.elapsed(), Instant::now());
        self.limit = plan.summary().iterations().map(|limit| (limit, travel));
        if plan.planned().repainting.is_none()
            || self.show_field(&plan, scene, cancel)? != Quality::Exact
        {
            self.show_bands(&plan, Quality::Exact, cancel)?;
        }
        self.plans_slowly = planning > SLOW_PLAN.max(painting.elapsed());
        self.conclude(&plan, false);
        Ok(())
    }

    /// Computes the escape times that are not kept yet, and shows them with one sample a pixel.
    fn show_field(&mut self, plan: &Plan, scene: &Scene, cancel: &CancelToken) -> Result<Quality> {
        let size = scene.frame.size;
        self.kept = self.kept.take().filter(|kept| kept.has_values_of(scene));
        let top = self.kept.as_ref().map_or(0, |kept| kept.field.height());
        if let Some((image, quality)) = self.repainted(scene, cancel).filter(|_| top < size.height)
        {
            self.send((&image, 0), size, quality, cancel)?;
        }
        self.each_band(size, top, |painter, window| {
            let field = plan.field(window)?;
            let image = plan.repaint(&field, scene)?;
            let kept = match painter.kept.take() {
                Some(mut kept) => {
                    kept.field.append(field);
                    kept
                }
                None => Kept { plan: plan.clone(), scene: scene.clone(), field },
            };
            let quality = painter.kept.insert(kept).quality_for(scene);
            painter.send((&image, window.y), size, quality, cancel)
        })?;
        Ok(self.kept.as_ref().map_or(Quality::Sharp, |kept| kept.quality_for(scene)))
    }

    fn show_bands(&mut self, plan: &Plan, quality: Quality, cancel: &CancelToken) -> Result<()> {
        let size = plan.scene().frame.size;
        let show = |painter: &mut Self, window: Window| {
            painter.send((&plan.image(window)?, window.y), size, quality, cancel)
        };
        // For any other content, a band may cost as much as the whole.
        if matches!(plan.scene().content(), Content::EscapeTimes { .. } | Content::View { .. }) {
            return self.each_band(size, 0, show);
        }
        *lock(&self.rows) = Some([0.0, 1.0]);
        show(self, plan.scene().window())
    }

    fn each_band(
        &mut self,
        size: Size,
        mut top: u32,
        mut work: impl FnMut(&mut Self, Window) -> Result<()>,
    ) -> Result<()> {
        let mut rows = BAND_ROWS;
        while top < size.height {
            let (bottom, started) = ((top + rows).min(size.height), Instant::now());
            *lock(&self.rows) =
                Some([top, bottom].map(|row| f64::from(row) / f64::from(size.height)));
            work(self, Window::new(0, top, size.width, bottom - top))?;
            let may_grow = started.elapsed() < BAND_TIME && 2 * rows * size.width <= BAND_PIXELS;
            (top, rows) = (bottom, if may_grow { 2 * rows } else { rows });
        }
        Ok(())
    }

    /// Some rows from `top` of a picture of this size.
    fn send(
        &self,
        (image, top): (&Image, u32),
        size: Size,
        quality: Quality,
        cancel: &CancelToken,
    ) -> Result<()> {
        let size = [size.width, size.height];
        let header = json!({ "type": "picture", "edit": self.edit, "quality": quality, "top": top, "size": size });
        self.outbox.view_picture(header, image, quality == Quality::Exact, cancel)
    }

    fn conclude(&self, plan: &Plan, is_repainted: bool) {
        let summary = plan.summary();
        self.outbox.send(&json!({
            "type": "done",
            "edit": self.edit,
            "seconds": self.started.elapsed().as_secs_f64(),
            "repainted": is_repainted,
            "iterations": summary.iterations().map(|limit| limit.to_string()),
            "device": summary.device(),
            "warnings": plan.planned().warnings,
        }));
    }
}

impl Kept {
    /// Whether its values are those that a plan of this scene, in other colours, would compute.
    fn has_values_of(&self, scene: &Scene) -> bool {
        self.scene
            .params::<EscapeParams>()
            .zip(scene.params())
            .is_some_and(|(own, other)| own.measures_as(other))
    }

    /// A render may take more samples, and a GPU paints for itself.
    fn quality_for(&self, scene: &Scene) -> Quality {
        let has_one_sample = scene.params().is_some_and(EscapeParams::has_one_sample);
        let is_on_cpu = self.plan.summary().backend() == Backend::Cpu;
        if has_one_sample && is_on_cpu && self.has_values_of(scene) {
            Quality::Exact
        } else {
            Quality::Sharp
        }
    }
}
