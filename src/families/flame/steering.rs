//! Moving the view and the xforms of a flame by hand.

use super::params::{FlameParams, Genome, range_of};
use super::xform::{Affine, MAX_NUMBER};
use crate::error::{Error, Result};
use crate::family::steering::{Parallelogram, Steering, ViewMove, no_further, readable, turned_by};
use crate::numeric::Complex;
use crate::raster::Size;

/// The points for each pixel of a draft.
const DRAFT_DENSITY: f64 = 12.0;

fn shape_of([a, b, c, d, e, f]: Affine) -> Parallelogram {
    Parallelogram { sides: [Complex::new(a, b), Complex::new(c, d)], corner: Complex::new(e, f) }
}

impl Genome {
    /// From the picture to the plane. The genome must have been realised.
    fn plane(&self, size: Size) -> Parallelogram {
        let [x, y] = self.centre.unwrap_or_default();
        let height = self.span.unwrap_or(1.0) * f64::from(size.height) / f64::from(size.width);
        let across = Complex::from_degrees(self.rotate) * height;
        Parallelogram { sides: [across, across * Complex::I], corner: Complex::new(x, y) }
    }
}

impl Steering for FlameParams {
    fn move_view(&mut self, size: Size, step: ViewMove) -> Result<()> {
        self.realise(size);
        let genome = &mut self.genome;
        let centre = genome.plane(size).of_point(step.centre);
        let span = readable(genome.span.unwrap_or(1.0) / step.scale);
        if !range_of("span").contains(&span) || centre.max_part() > MAX_NUMBER {
            return Err(no_further());
        }
        (genome.centre, genome.span) = (Some([centre.re, centre.im].map(readable)), Some(span));
        genome.rotate = turned_by(genome.rotate, step.turn);
        Ok(())
    }

    fn make_draft(&mut self, size: Size, draft: Size) {
        let density = self.points_at(size) as f64 / size.rect().area() as f64;
        (self.density, self.points, self.smoothing.samples) = (density.min(DRAFT_DENSITY), None, 1);
        let share = f64::from(draft.width) / f64::from(size.width);
        self.smoothing.estimator_radius *= share;
        self.smoothing.estimator_minimum *= share;
    }

    fn realise(&mut self, size: Size) {
        *self = self.realised(size);
    }

    /// Each is what the first affine map of an xform makes of the unit square.
    fn map_shapes(&self, size: Size) -> Vec<Parallelogram> {
        let picture = self.genome.plane(size).inverse();
        let xforms = self.genome.xforms.iter().filter(|_| self.phase.is_none());
        xforms.map(|xform| picture.after(shape_of(xform.coefs))).collect()
    }

    fn move_map(&mut self, size: Size, index: usize, change: Parallelogram) -> Result<()> {
        self.realise(size);
        let plane = self.genome.plane(size);
        let xform = self
            .genome
            .xforms
            .get_mut(index)
            .ok_or_else(|| Error::input("there is no such xform"))?;
        let Parallelogram { sides: [x, y], corner } =
            plane.after(change).after(plane.inverse()).after(shape_of(xform.coefs)).rounded();
        xform.coefs = [x.re, x.im, y.re, y.im, corner.re, corner.im]
            .map(|part| part.clamp(-MAX_NUMBER, MAX_NUMBER));
        Ok(())
    }

    /// The view and the brightness are then fitted to the new flame.
    fn mutate(&mut self, size: Size, seed: u64, amount: f64) {
        let genome =
            Genome { centre: None, span: None, brightness: None, ..self.realised(size).genome };
        let mutant = Self { genome, seed, mutate: Some(amount), ..self.clone() }.realised(size);
        *self = Self { seed: self.seed, ..mutant };
    }
}
