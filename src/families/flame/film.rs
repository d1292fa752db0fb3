//! A flame's loop, in which its xforms turn, and the way from one flame to the next.

use super::game::Game;
use super::job::FlameJob;
use super::params::{FlameParams, Tone};
use super::shot::{Shot, turned};
use super::variations::Variation;
use super::xform::{Affine, MAX_XFORMS, Term, Xform};
use crate::colour::Colour;
use crate::error::Result;
use crate::family::capabilities::{Animation, FilmPosition, KeyframeFn};
use crate::family::{Context, Frame, Planned, Wants};
use crate::numeric::Complex;
use crate::raster::{Rect, Size};
use std::f64::consts::TAU;
use std::sync::Arc;

pub struct Film {
    params: FlameParams,
    size: Size,
    window: Rect,
    /// It goes from each to the next, and from the last back to the first.
    shots: Vec<Shot>,
}

impl Film {
    /// The settings must have been realised.
    pub fn new(params: &FlameParams, frame: &Frame) -> Result<Self> {
        let others = params.morph.iter().flat_map(|morph| &morph.genomes);
        let mut shots = Vec::from_iter([&params.genome].into_iter().chain(others).map(Shot::new));
        // An xform turns all through the film or not at all, and the picture is transparent or not.
        let turns = |index: usize| {
            shots.iter().filter_map(|shot| shot.xforms.get(index)).all(|own| own.animates)
        };
        let turning = Vec::from_iter((0..MAX_XFORMS).map(turns));
        let first = params.genome.tone.background;
        for shot in &mut shots {
            shot.xforms.iter_mut().zip(&turning).for_each(|(xform, &turns)| xform.animates = turns);
            shot.tone.background = first.map(|own| shot.tone.background.unwrap_or(own));
        }
        Ok(Self { params: params.clone(), size: frame.size, window: frame.rect()?, shots })
    }

    pub fn still(&self) -> Planned {
        let shots = match self.params.phase {
            Some(phase) => self.exposure(phase, 0.0),
            None => [0; 2].map(|first| self.shots[first].clone()),
        };
        FlameJob::planned(Game::new(&self.params, shots, self.size, false), self.window)
    }

    /// The flame when the shutter opens and when it closes. Both are on one way between two flames, so that
    /// they have the same variations.
    fn exposure(&self, phase: f64, duration: f64) -> [Shot; 2] {
        let (count, phase) = (self.shots.len(), if phase > 1.0 { phase - 1.0 } else { phase });
        let leg = ((phase * count as f64) as usize).min(count - 1);
        let turn = self.params.turn.unwrap_or(if count == 1 { 360.0 } else { 0.0 });
        [-0.5, 0.5].map(|side| {
            let moment = phase + side * duration;
            let share = (moment * count as f64 - leg as f64).clamp(0.0, 1.0);
            let ends = [leg, (leg + 1) % count].map(|index| &self.shots[index]);
            match count {
                1 => ends[0].turned(turn * moment),
                _ => Shot::between(ends, share * share * (3.0 - 2.0 * share)).turned(turn * moment),
            }
        })
    }
}

impl Animation for Film {
    fn keyframes(self: Arc<Self>, _: f64, _: Context) -> Result<KeyframeFn> {
        Ok(Box::new(move |FilmPosition { share, frame_share, .. }, context| {
            let Self { params, size, window, .. } = &*self;
            let shots = self
                .exposure(params.phase.unwrap_or(0.0) + share, frame_share * params.motion_blur);
            FlameJob::planned(Game::new(params, shots, *size, true), *window)
                .job
                .source(context, Wants::PICTURE)
        }))
    }
}

fn mixed([from, to]: [f64; 2], share: f64) -> f64 {
    from + (to - from) * share
}

/// The shorter way round.
fn mixed_angle([from, to]: [f64; 2], turn: f64, share: f64) -> f64 {
    mixed([from, to - ((to - from) / turn).round() * turn], share)
}

fn mixed_scale(ends: [f64; 2], share: f64) -> f64 {
    libm::exp(mixed(ends.map(libm::log), share))
}

/// Each column turns and grows, where a straight line would take a map through a flat one.
fn mixed_affine(ends: [Affine; 2], share: f64) -> Affine {
    let mut affine: Affine = std::array::from_fn(|k| mixed(ends.map(|end| end[k]), share));
    for first in [0, 2] {
        let columns = ends.map(|end| Complex::new(end[first], end[first + 1]));
        if columns.iter().all(|column| column.abs() > 1e-6) && columns[0] != columns[1] {
            let angle = mixed_angle(columns.map(|own| libm::atan2(own.im, own.re)), TAU, share);
            let length = mixed_scale(columns.map(Complex::abs), share);
            (affine[first], affine[first + 1]) =
                (length * libm::cos(angle), length * libm::sin(angle));
        }
    }
    affine
}

impl Xform {
    fn turned(&self, degrees: f64) -> Self {
        let turn = Complex::from_degrees(if self.animates { degrees } else { 0.0 });
        Self { coefs: turned(self.coefs, turn), ..self.clone() }
    }

    /// A variation that one of them lacks fades in with the other's parameters.
    fn between(ends: [&Self; 2], share: f64) -> Self {
        let number = |read: &dyn Fn(&Self) -> f64| mixed(ends.map(read), share);
        let mut variations: Vec<&'static Variation> = Vec::new();
        for Term { variation, .. } in ends.iter().flat_map(|end| &end.terms) {
            variations.extend((!variations.contains(variation)).then_some(*variation));
        }
        let term = |variation: &'static Variation| {
            let terms = ends.map(|end| end.terms.iter().find(|term| term.variation == variation));
            let parameter = |k: usize| {
                mixed(
                    [0, 1].map(|end| {
                        terms[end].or(terms[1 - end]).map_or(0.0, |own| own.parameters[k])
                    }),
                    share,
                )
            };
            let weight = mixed(terms.map(|term| term.map_or(0.0, |own| own.weight)), share);
            Term { variation, weight, parameters: std::array::from_fn(parameter) }
        };
        let xaos = 0..ends[0].xaos.len().max(ends[1].xaos.len());
        Self {
            weight: number(&|own| own.weight),
            colour: number(&|own| own.colour),
            colour_speed: number(&|own| own.colour_speed),
            opacity: number(&|own| own.opacity),
            animates: ends[0].animates,
            coefs: mixed_affine(ends.map(|end| end.coefs), share),
            post: mixed_affine(ends.map(|end| end.post), share),
            terms: variations.into_iter().map(term).collect(),
            xaos: xaos.map(|k| number(&|own| own.xaos.get(k).copied().unwrap_or(1.0))).collect(),
        }
    }
}

impl Shot {
    fn turned(&self, degrees: f64) -> Self {
        Self {
            xforms: self.xforms.iter().map(|xform| xform.turned(degrees)).collect(),
            ..self.clone()
        }
    }

    /// An xform that one of them lacks is there already, and is never chosen.
    fn between(ends: [&Self; 2], share: f64) -> Self {
        let both = |read: &dyn Fn(&Self) -> f64| ends.map(read);
        let number = |read: &dyn Fn(&Self) -> f64| mixed(both(read), share);
        let totals = both(&|own| own.xforms.iter().map(|xform| xform.weight).sum());
        let xform = |index: usize| {
            let [from, to] = [0, 1].map(|end| match ends[end].xforms.get(index) {
                Some(own) => Xform { weight: own.weight / totals[end], ..own.clone() },
                None => Xform { weight: 0.0, ..ends[1 - end].xforms[index].clone() },
            });
            Xform::between([&from, &to], share)
        };
        let (finals, identity) = (ends.map(|end| end.final_xform.as_ref()), Xform::identity());
        let background = ends[0].tone.background.zip(ends[1].tone.background).map(|(from, to)| {
            let level =
                |k: usize| mixed([from, to].map(|own| own.to_rgb()[k].into()), share).round() as u8;
            Colour::rgb(level(0), level(1), level(2))
        });
        let colour = |place: usize| [0, 1, 2].map(|k| number(&|own| own.colours[place][k]));
        Self {
            xforms: (0..ends[0].xforms.len().max(ends[1].xforms.len())).map(xform).collect(),
            final_xform: (finals != [None; 2])
                .then(|| Xform::between(finals.map(|own| own.unwrap_or(&identity)), share)),
            centre: [0, 1].map(|k| number(&|own| own.centre[k])),
            span: mixed_scale(both(&|own| own.span), share),
            rotate: mixed_angle(both(&|own| own.rotate), 360.0, share),
            colours: (0..ends[0].colours.len()).map(colour).collect(),
            brightness: number(&|own| own.brightness),
            tone: Tone {
                gamma: number(&|own| own.tone.gamma),
                gamma_threshold: number(&|own| own.tone.gamma_threshold),
                vibrancy: number(&|own| own.tone.vibrancy),
                highlight_power: number(&|own| own.tone.highlight_power),
                background,
            },
        }
    }
}
