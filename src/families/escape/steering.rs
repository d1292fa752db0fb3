//! Moving a view of escape times by hand, and what lies under the pointer.

use super::coordinates::{read_coordinate, read_zoom};
use super::formula::Formula;
use super::framing::{Framing, crop_warning};
use super::location::Location;
use super::params::{EscapeParams, JuliaMethod};
use super::sampling::Sampling;
use super::typed::{Plane, Walk, dynamics_of};
use super::view::{View, pixel_of, point_at};
use crate::cancel::CancelToken;
use crate::error::Result;
use crate::families::landscape::ViewParams;
use crate::family::steering::{Steering, ViewMove, no_further, turned_by};
use crate::numeric::float::hypot;
use crate::numeric::{Complex, Decimal};
use crate::raster::{Field, Rect, Size};

/// Past this zoom, floats cannot say where in the picture a point of an orbit is.
const MAX_ORBIT_ZOOM: f64 = 1e11;

/// The pixels around a filament in which there is no interior.
const FILAMENT_CLEARANCE: u32 = 4;

fn in_pixels(point: Complex, size: Size) -> [f64; 2] {
    let [width, height] = [size.width, size.height].map(f64::from);
    [width / 2.0 + point.re * height, height / 2.0 + point.im * height]
}

/// The point of a picture nearest to another at which the set passes through a pixel, with none of its interior
/// around. A nucleus there is that of a minibrot, and not of a disc on a larger body.
pub fn nearest_filament(map: &Field, point: Complex) -> Option<Complex> {
    let (times, size) = (map.escape()?, map.rect.size());
    let (whole, [x, y]) = (size.rect(), in_pixels(point, size));
    let is_filament = |&index: &usize| {
        let ((x, y), [right, down]) = (whole.pixel_at(index), times.distances[index]);
        let around = Rect::new(x, y, 1, 1).grown(FILAMENT_CLEARANCE, size);
        hypot(right, down) < 0.5 && !whole.crop(&times.counts, around).contains(&0)
    };
    let way_to = |index: usize| {
        let (column, row) = whole.pixel_at(index);
        Complex::new(f64::from(column) + 0.5 - x, f64::from(row) + 0.5 - y)
    };
    let ways = (0..whole.area()).filter(is_filament).map(way_to);
    let way = ways.min_by(|a, b| a.norm().total_cmp(&b.norm()))?;
    Some(point + way * f64::from(size.height).recip())
}

impl Location {
    /// The picture's points for points of the plane, unless the view is too deep for floats.
    fn in_picture(&self, points: &[Complex]) -> Vec<Complex> {
        // This view is one pixel high.
        let view = View::new(self, Size::new(1, 1));
        let place = |point: &Complex| {
            let parts = [point.re, point.im].map(|part| part.to_string().parse::<Decimal>().ok());
            let [Some(re), Some(im)] = &parts else { return None };
            Some(view.pixel_of(&view.to_fixed([re, im], 128), 128) - Complex::new(0.5, 0.5))
        };
        let is_shallow = self.zoom.to_f64() <= MAX_ORBIT_ZOOM;
        points.iter().filter(|_| is_shallow).map_while(place).collect()
    }
}

impl Steering for EscapeParams {
    fn move_view(&mut self, size: Size, ViewMove { centre, scale, turn }: ViewMove) -> Result<()> {
        let mut location = self.location.clone();
        // A zoom about the centre keeps all of its digits.
        if centre != Complex::ZERO {
            let [re, im] = point_at(&location, size, in_pixels(centre, size));
            (location.re, location.im) =
                (read_coordinate(&re.to_string())?, read_coordinate(&im.to_string())?);
        }
        if scale != 1.0 {
            let zoom = Decimal::from_float_exp(location.zoom.to_float_exp() * scale)?;
            location.zoom = read_zoom(&zoom.to_string()).map_err(|_| no_further())?;
        }
        location.rotate = turned_by(location.rotate, turn);
        if location.stretch[0] != 1.0 {
            location.stretch[1] = turned_by(location.stretch[1], turn);
        }
        (self.location, self.framing) = (location, Framing::Chosen);
        Ok(())
    }

    fn make_draft(&mut self, size: Size, draft: Size) {
        self.set_sampling(Sampling::Fixed(1));
        self.scatter.make_draft(size, draft);
    }
}

impl EscapeParams {
    /// Whether the two take the same measures of an orbit, and so iterate with the same kernels.
    pub fn measures_as(&self, other: &Self) -> bool {
        self.measures() == other.measures()
    }

    /// Whether a view that nobody chose leaves out a part of the set, as on a screen that is held upright.
    pub fn crops_its_set(&self, size: Size) -> bool {
        crop_warning(&self.location, self.framing, self.map_size(size)).is_some()
    }

    pub fn has_one_sample(&self) -> bool {
        self.sampling() == Sampling::Fixed(1)
    }

    /// The whole Julia set whose constant is at a point of this picture of the plane of c, in the same colours.
    pub fn julia_at(&self, size: Size, point: Complex) -> Option<Self> {
        let plane = Some(&self.location).filter(|plane| plane.c.is_none())?;
        let c = point_at(plane, size, in_pixels(point, size));
        let home = Location::home(plane.formula.clone(), true);
        let zoom = plane.formula.built_in(true).map(Formula::julia_tile_zoom);
        let location = Location {
            escape_radius: home.escape_radius.max(libm::hypot(c[0].to_f64(), c[1].to_f64())),
            c: Some(c),
            zoom: zoom.and_then(|zoom| zoom.parse().ok()).unwrap_or(home.zoom.clone()),
            flip: plane.flip,
            ..home
        };
        Some(Self {
            location,
            framing: Framing::Chosen,
            waypoints: Vec::new(),
            view: ViewParams::default(),
            has_auto_samples: false,
            method: JuliaMethod::Escape,
            atlas: None,
            ..self.clone()
        })
    }

    /// The first steps of the orbit of a point of the picture, as points of the pictures of each of `views`.
    pub fn orbit_at<const N: usize>(
        &self,
        (size, point): (Size, Complex),
        steps: u32,
        views: [&Self; N],
        cancel: &CancelToken,
    ) -> Result<[Vec<Complex>; N]> {
        let view = View::new(&self.location, size);
        let dynamics = dynamics_of(&view)?;
        let plane = Plane::new(&view, &dynamics);
        let offset = plane.mirrored(view.offset_of(point.conj() * f64::from(size.height)));
        let mut walk = Walk::new(&dynamics, plane.bits, plane.c_step());
        walk.start(plane.start(plane.point(offset), &dynamics), 0, plane.first_jacobian());
        let mut points = vec![walk.z()];
        while points.len() <= steps as usize && walk.step() {
            cancel.check()?;
            points.push(walk.z());
            if walk.end().is_some() {
                break;
            }
        }
        Ok(views.map(|params| params.location.in_picture(&points)))
    }

    /// The move that brings the centre and zoom of another view of the same plane to this picture, as the point of
    /// its centre and the powers of ten by which it is deeper.
    pub fn way_to(&self, other: &Self) -> (Complex, f64) {
        let (target, size) = (&other.location, Size::new(1, 1));
        let centre = [target.re.clone(), target.im.clone()];
        let point = pixel_of(&self.location, size, &centre) - Complex::new(0.5, 0.5);
        (point, (target.zoom.to_float_exp() / self.location.zoom.to_float_exp()).log10())
    }
}
