//! A planned scene that the caller keeps, and the rendering of scenes into memory.

use super::assembler::Assembler;
use super::renderer::Renderer;
use super::sources::Sources;
use super::summary::Summary;
use crate::cancel::CancelToken;
use crate::error::{Error, KeyError, Result};
use crate::family::{Context, Planned, Request, Scene, Wants};
use crate::raster::{Band, Field, Image, Rect, Window};
use crate::sync::lock;
use std::fmt;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

/// The most pixels that are returned in memory; files have no such limit.
const MAX_PIXELS_IN_MEMORY: usize = 1 << 28;

/// How often a call that waits for its turn looks at its token.
const WAITING_POLL: Duration = Duration::from_millis(10);

/// A scene with the work done that all parts of its image share: the reference orbit of a deep zoom,
/// the iteration limit and the colours that were fitted to it, or the erosion of terrain.
///
/// It gives any window of the image, any number of times and from any thread, with the very pixels that
/// a render of the whole image has there. Its clones share that work. On a GPU, calls take turns.
///
/// ```
/// use romanesco::families::escape::Mandelbrot;
/// use romanesco::{Options, Renderer, Window};
///
/// # fn main() -> romanesco::Result<()> {
/// let view = Mandelbrot::builder().re(0).im(1).zoom("1e100").size(2048, 2048).build()?;
/// let plan = Renderer::new(Options::new())?.plan(&view)?;
/// let tile = plan.image(Window::new(1024, 512, 64, 64))?;
/// assert_eq!(tile.width(), 64);
///
/// // A step to the side and further in needs no new reference orbit.
/// let next = view.to_builder().re("1e-101").zoom("2e100").build()?;
/// assert!(plan.nearby(&next)?.reuses_orbit());
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Plan {
    shared: Arc<Shared>,
    /// That of its own job, and the one that it was made by.
    renderer: Renderer,
    maker: Renderer,
}

struct Shared {
    summary: Summary,
    planned: Planned,
    /// For values and for pictures, made when they are first needed.
    sources: [OnceLock<Sources<'static>>; 2],
    /// Whether some call has the turn, and its end.
    turn: (Mutex<bool>, Condvar),
}

/// The right to set a source up, or to use the GPU. It is taken before a call reaches the renderer's
/// threads: one of those that held a lock could take up another call while it waits, and deadlock.
struct Turn<'a>(&'a Shared);

impl Shared {
    fn wait_for_turn(&self, cancel: &CancelToken) -> Result<Turn<'_>> {
        let (is_taken, ended) = &self.turn;
        let mut is_taken = lock(is_taken);
        while *is_taken {
            cancel.check()?;
            is_taken = ended
                .wait_timeout(is_taken, WAITING_POLL)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        *is_taken = true;
        Ok(Turn(self))
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let (is_taken, ended) = &self.0.turn;
        *lock(is_taken) = false;
        ended.notify_one();
    }
}

impl Renderer {
    /// Does the work that all parts of a scene's image share, for the caller to keep.
    pub fn plan(&self, scene: &Scene) -> Result<Plan> {
        self.plan_after(scene, None, false)
    }

    /// The raw values of a scene, or of its window.
    pub fn field(&self, scene: &Scene) -> Result<Field> {
        check_size(scene.checked_rect()?)?;
        self.plan(scene)?.field(scene.window())
    }

    /// The picture of a scene, or of its window.
    pub fn image(&self, scene: &Scene) -> Result<Image> {
        check_size(scene.checked_rect()?)?;
        self.plan(scene)?.image(scene.window())
    }

    fn plan_after(
        &self,
        scene: &Scene,
        earlier: Option<&Planned>,
        borrows_orbits: bool,
    ) -> Result<Plan> {
        scene.checked_rect()?;
        let renderer = self.for_job(Some(scene));
        let plan = |context: Context| {
            scene.plan(Request { earlier, borrows_orbits, ..Request::new(context) })
        };
        let (scene, planned) =
            self.pool.run(|| renderer.with_fallback(renderer.context(), plan))?;
        let summary = renderer.sign(Summary::of(scene, &planned));
        let shared =
            Shared { summary, planned, sources: Default::default(), turn: Default::default() };
        Ok(Plan { shared: Arc::new(shared), renderer, maker: self.clone() })
    }
}

fn check_size(rect: Rect) -> Result<()> {
    if rect.area() > MAX_PIXELS_IN_MEMORY {
        let limit = format!("more than {MAX_PIXELS_IN_MEMORY} pixels are not returned in memory");
        return Err(Error::input(format!("{limit}; write a file or set a window")));
    }
    Ok(())
}

impl Plan {
    /// The scene, with the automatic choices that planning made and any warnings that it gave.
    pub fn scene(&self) -> &Scene {
        self.summary().scene()
    }

    /// What planning chose, such as the iteration limit or the range of heights.
    pub fn summary(&self) -> &Summary {
        &self.shared.summary
    }

    /// The picture of a window, which may lie anywhere in the image whatever the scene's own window.
    ///
    /// A point of the chaos game may land anywhere, so there each call plays the whole game.
    pub fn image(&self, window: Window) -> Result<Image> {
        self.collect(window, Wants::PICTURE, |band| band.image, Image::append)
    }

    /// The raw values of a window.
    pub fn field(&self, window: Window) -> Result<Field> {
        self.collect(window, Wants::VALUES, |band| band.field, Field::append)
    }

    /// Paints a field of this plan in the colours of a scene, without iterating it again. The scene must
    /// be one of escape times that differs from the plan's in its colours alone.
    ///
    /// A field has one sample a pixel, so the picture is the one that the scene gives with one sample.
    /// It is painted on the CPU, from whose colours those of a GPU may differ by one level in 255.
    pub fn repaint(&self, field: &Field, scene: &Scene) -> Result<Image> {
        let only_escape = || Error::input("only a flat picture of escape times can be repainted");
        let repainting = self.shared.planned.repainting.as_ref().ok_or_else(only_escape)?;
        if scene.size() != self.scene().size() {
            return Err(KeyError::conflict("size", "it must be the same as the plan's").into());
        }
        field.window().within(scene.frame.size)?;
        self.renderer.cancel.check()?;
        self.renderer
            .pool
            .run(|| repainting.repaint(field, &*scene.params, self.renderer.context()))
    }

    /// Plans any other scene, and spares what work it can. A deep zoom takes over this plan's reference
    /// orbit if it has the same formula and lies within reach of it: up to about 64 of its own radii from
    /// the orbit's centre, and up to 65,536 times as deep. On a GPU in `f32` the reach is about 2000 pixels.
    /// A landscape that differs in its camera alone takes over the land and its light.
    ///
    /// The counts keep the accuracy contract, but within it may differ from those of a fresh plan.
    pub fn nearby(&self, scene: &Scene) -> Result<Self> {
        self.maker.plan_after(scene, Some(&self.shared.planned), true)
    }

    /// Whether [`nearby`](Self::nearby) made this plan without computing a reference orbit that it needs.
    pub fn reuses_orbit(&self) -> bool {
        self.shared.planned.reuses_orbit
    }

    /// The same plan, whose every call stops when this token is cancelled, in place of any that its
    /// renderer had. It is cheap to make, and a cancelled call does no harm to others.
    pub fn with_cancel(&self, token: &CancelToken) -> Self {
        let [renderer, maker] = [&self.renderer, &self.maker].map(|own| own.with_cancel(token));
        Self { shared: Arc::clone(&self.shared), renderer, maker }
    }

    fn collect<T: Send>(
        &self,
        window: Window,
        wants: Wants,
        part: fn(Band) -> Option<T>,
        append: fn(&mut T, T),
    ) -> Result<T> {
        let (Self { shared, renderer, .. }, context) = (self, self.renderer.context());
        let (rect, job) = (window.within(self.scene().frame.size)?, &shared.planned.job);
        check_size(rect)?;
        context.cancel.check()?;
        let slot = &shared.sources[usize::from(wants.image)];
        let has_gpu = !renderer.devices.is_empty();
        let needs_turn = slot.get().is_none() || has_gpu;
        let turn = needs_turn.then(|| shared.wait_for_turn(context.cancel)).transpose()?;
        let sources = match slot.get() {
            Some(sources) => sources,
            None => {
                let prepare = || Sources::of_job(renderer, job, wants).prepared(renderer, context);
                let sources = renderer.pool.run(prepare)?;
                slot.get_or_init(|| sources)
            }
        };
        let _turn = turn.filter(|_| has_gpu);
        let mut whole = None;
        renderer.pool.run(|| {
            let (tiling, done) =
                (sources.tiling(renderer.gpu().is_some()), renderer.pixel_progress());
            if tiling.working_bytes == 0 && renderer.devices.len() < 2 {
                let band = |device, on: Context| sources.get(device, on)?.band(rect, on, &done);
                whole = part(renderer.with_fallback_on(context, band)?);
                return Ok(());
            }
            let forms = self.scene().forms(wants);
            let rows = renderer.band_rows(rect.size(), forms, tiling, 0);
            let assembler = Assembler { renderer, sources, forms, store: None };
            assembler.stream((rect, rows), context, &done, |band| {
                match (&mut whole, part(band)) {
                    (Some(whole), Some(below)) => append(whole, below),
                    (whole, first) => *whole = first,
                }
                Ok(())
            })
        })?;
        whole.ok_or_else(|| Error::device("the render gave no pixels"))
    }
}

#[cfg(feature = "explore")]
impl Plan {
    /// Like [`nearby`](Self::nearby), but with the very pixels of a fresh plan, as it borrows no orbit.
    pub(crate) fn successor(&self, scene: &Scene) -> Result<Self> {
        self.maker.plan_after(scene, Some(&self.shared.planned), false)
    }

    pub(crate) fn planned(&self) -> &Planned {
        &self.shared.planned
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Plan")
            .field("scene", self.scene())
            .field("renderer", &self.renderer)
            .finish_non_exhaustive()
    }
}
