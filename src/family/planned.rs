//! What planning is given, and what it gives.

use super::capabilities::{
    Animation, Comparison, Definition, FittedColours, LineWork, Meshing, Mismatch, PointSum,
    Repainting,
};
use super::context::Context;
use super::frame::Frame;
use super::job::Job;
use super::wants::Wants;
use crate::error::Result;
use crate::io::output::ExrReader;
use crate::raster::Field;
use std::any::Any;
use std::sync::Arc;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub context: Context<'a>,
    pub wants: Wants,
    /// The plan of another scene, whose work may serve this one.
    pub earlier: Option<&'a Planned>,
    /// That plan may lend its reference orbit, which can change a count within the accuracy contract.
    pub borrows_orbits: bool,
    /// The raw file that the scene came from, which may hold its values already.
    pub raw: Option<&'a RawFile>,
}

impl<'a> Request<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self { context, wants: Wants::BOTH, earlier: None, borrows_orbits: true, raw: None }
    }

    /// What the earlier plan's camera looked at.
    pub fn earlier_scenery<T: Any>(&self) -> Option<&'a T> {
        self.earlier?.scenery.as_deref()?.downcast_ref()
    }
}

pub struct RawFile {
    pub reader: Arc<ExrReader>,
    /// The settings that its values were computed with.
    pub frame: Frame,
    pub params: Box<dyn Any + Send + Sync>,
}

/// A job, with whatever else it has. Start from [`Planned::new`], and set the fields that apply.
#[derive(Clone)]
pub struct Planned {
    pub job: Arc<dyn Job>,
    pub warnings: Vec<String>,
    /// The points that it plots. They stay out of the scene if they were fitted, so that a larger
    /// render of it gets more.
    pub points: Option<u64>,
    /// The heights that the ends of a quantised output stand for.
    pub height_range: Option<[f32; 2]>,
    /// If each backend paints the picture itself: by how much a sample of it may differ, and the share
    /// of pixels that may mismatch all the same.
    pub picture_tolerance: Option<(u16, f64)>,
    /// It reads its values from the request's raw file.
    pub reads_raw_file: bool,
    /// It took its reference orbit from the request's earlier plan.
    pub reuses_orbit: bool,
    /// What the family needs of this plan when it comes back as the earlier one.
    pub reusable: Option<Arc<dyn Any + Send + Sync>>,
    /// The same for what a camera looks at, which serves any other camera.
    pub scenery: Option<Arc<dyn Any + Send + Sync>>,
    /// The camera's position, heading and pitch, which planning may have chosen, and the least height that it can have there.
    #[cfg_attr(not(feature = "explore"), expect(dead_code, reason = "only `explore` moves it"))]
    pub camera: Option<([f64; 5], f64)>,
    pub comparison: Option<Arc<dyn Comparison>>,
    pub definition: Option<Arc<dyn Definition>>,
    pub line_work: Option<Arc<dyn LineWork>>,
    pub meshing: Option<Arc<dyn Meshing>>,
    pub fitted_colours: Option<Arc<dyn FittedColours>>,
    pub repainting: Option<Arc<dyn Repainting>>,
    pub point_sum: Option<Arc<dyn PointSum>>,
    pub animation: Option<Arc<dyn Animation>>,
}

impl Planned {
    pub fn new(job: Arc<dyn Job>) -> Self {
        Self {
            job,
            warnings: Vec::new(),
            points: None,
            height_range: None,
            picture_tolerance: None,
            reads_raw_file: false,
            reuses_orbit: false,
            reusable: None,
            scenery: None,
            camera: None,
            comparison: None,
            definition: None,
            line_work: None,
            meshing: None,
            fitted_colours: None,
            repainting: None,
            point_sum: None,
            animation: None,
        }
    }

    pub fn mismatch(
        &self,
        fields: [&Field; 2],
        index: usize,
        context: Context,
    ) -> Option<Mismatch> {
        match &self.comparison {
            Some(comparison) => comparison.mismatch(fields, index, context),
            None => (fields[0].value(index) != fields[1].value(index)).then_some(Mismatch::CERTAIN),
        }
    }

    pub fn colour_fit(&self, context: Context) -> Result<Option<String>> {
        self.fitted_colours.as_ref().map(|colours| colours.fit_as_json(context)).transpose()
    }
}
