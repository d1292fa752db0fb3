//! Makes the choices that a scene leaves open: a flame from a seed, its mutation, its view and its exposure.
//!
//! A scene may name only the seed, so what a seed gives must never change.

use super::params::{FlameParams, Genome};
use super::probe::{Coverage, Probe, rounded};
use super::shot::{Shot, turned};
use super::variations::named;
use super::xform::{Affine, IDENTITY, MAX_NUMBER, Term, Xform};
use crate::colour::Palette;
use crate::numeric::Complex;
use crate::numeric::hash::Random;
use crate::raster::Size;

/// Keep these numbers apart from those of the walkers, whose roles are their rounds.
const INVENTION: u64 = 1 << 62;
const MUTATION: u64 = 1 << 61;

/// So many flames are tried, before the best of them has to do.
const TRIES: usize = 24;

/// Flames are judged in this frame, so that a seed gives one flame at any size.
const JUDGED: Size = Size::new(4, 3);

/// The level of the densest parts before gamma.
const EXPOSURE: f64 = 0.85;

/// Variations that keep fine detail, and need no parameters.
const SHARP: [&str; 16] = [
    "linear",
    "linear",
    "spherical",
    "spherical",
    "spherical",
    "julia",
    "julia",
    "swirl",
    "horseshoe",
    "polar",
    "disc",
    "eyefish",
    "bubble",
    "bipolar",
    "elliptic",
    "sinusoidal",
];

struct Inventor(Random);

impl Inventor {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        rounded(least + (most - least) * self.0.uniform())
    }

    fn one_of<T: Copy>(&mut self, all: &[T]) -> T {
        all[(self.0.uniform() * all.len() as f64) as usize]
    }

    fn chance(&mut self, share: f64) -> bool {
        self.0.uniform() < share
    }

    /// Any turn, a scale in this range, and a shift of up to this much each way.
    fn similarity(&mut self, [least, most]: [f64; 2], shift: f64) -> Affine {
        let degrees = self.between(0.0, 360.0);
        self.turning(degrees, [least, most], shift)
    }

    fn turning(&mut self, degrees: f64, [least, most]: [f64; 2], shift: f64) -> Affine {
        let start = [1.0, 0.0, 0.0, 1.0, self.between(-shift, shift), self.between(-shift, shift)];
        turned(start, Complex::from_degrees(degrees) * self.between(least, most))
            .map(|part| (part * 1e4).round() / 1e4 + 0.0)
    }

    fn xform(&mut self, weight: f64, coefs: Affine, terms: &[(&str, f64, &[f64])]) -> Xform {
        let term = |&(name, weight, parameters): &(&str, f64, &[f64])| {
            let mut term = Term::new(named(name)?, weight);
            term.parameters[..parameters.len()].copy_from_slice(parameters);
            Some(term)
        };
        // An xform that is taken many times running changes the colour slowly.
        let colour_speed = rounded((0.5 / weight).min(0.6));
        Xform {
            weight,
            colour_speed,
            coefs,
            terms: terms.iter().filter_map(term).collect(),
            ..Xform::blank()
        }
    }

    /// A soft disc, which the other xforms scatter as beads.
    fn bead(&mut self, weight: f64) -> Xform {
        let size = self.between(0.15, 0.4);
        self.xform(weight, IDENTITY, &[("pre_blur", 2.0, &[]), ("bubble", size, &[])])
    }

    /// Roots of several orders, which make rings of rings.
    fn rosette(&mut self) -> Vec<Xform> {
        let (coefs, weight) = (self.similarity([0.6, 1.2], 0.5), self.between(2.0, 4.0));
        let mut xforms =
            vec![self.xform(weight, coefs, &[("julian", 1.0, &[2.0, -1.0])]), self.bead(0.25)];
        for _ in 0..self.one_of(&[1, 2, 2]) {
            let (name, size) =
                (self.one_of(&["julian", "julian", "juliascope"]), self.between(0.25, 0.8));
            let parameters = [
                self.one_of(&[3.0, 5.0, 6.0, 8.0, 12.0, 16.0, 24.0]),
                self.one_of(&[-1.0, -1.0, 1.0]),
            ];
            let coefs = self.similarity([0.8, 1.2], 0.25);
            xforms.push(self.xform(0.7, coefs, &[(name, size, &parameters)]));
        }
        xforms
    }

    /// A slight shrinking turn, which winds some other shapes into a spiral.
    fn spiral(&mut self) -> Vec<Xform> {
        let (coefs, weight) = (self.similarity([0.86, 0.96], 0.3), self.between(5.0, 9.0));
        let mut xforms = vec![self.xform(weight, coefs, &[("linear", 1.0, &[])])];
        for _ in 0..self.one_of(&[1, 1, 2]) {
            let name =
                self.one_of(&["spherical", "bubble", "eyefish", "julia", "bipolar", "linear"]);
            let (coefs, size, degrees) = (
                self.similarity([0.7, 1.4], 0.7),
                self.between(0.2, 0.45),
                self.between(0.0, 360.0),
            );
            let post = [
                1.0,
                0.0,
                0.0,
                1.0,
                rounded(Complex::from_degrees(degrees).re),
                rounded(Complex::from_degrees(degrees).im),
            ];
            xforms.push(Xform { post, ..self.xform(1.0, coefs, &[(name, size, &[])]) });
        }
        xforms
    }

    /// Inversions in circles, which pack the plane with more circles.
    fn inversions(&mut self) -> Vec<Xform> {
        let mut xforms = vec![self.bead(0.15)];
        for _ in 0..self.one_of(&[2, 2, 3]) {
            let degrees = self.one_of(&[0.0, 45.0, 90.0, 120.0, 180.0, 270.0]);
            let (coefs, weight) = (self.turning(degrees, [0.9, 1.3], 1.2), self.between(1.0, 3.0));
            xforms.push(self.xform(weight, coefs, &[("spherical", 1.0, &[])]));
        }
        xforms
    }

    /// A slight ripple that is taken many times, which combs a shape into strands.
    fn ripples(&mut self) -> Vec<Xform> {
        let (degrees, frequency) = (
            self.one_of(&[0.0, 90.0, 120.0, 180.0]) + self.between(-3.0, 3.0),
            self.between(3.0, 8.0),
        );
        let height = rounded(self.between(0.25, 0.5) / frequency);
        let (coefs, seed) =
            (self.turning(degrees, [0.975, 0.995], 0.1), self.similarity([0.6, 1.2], 0.5));
        let (name, size) =
            (self.one_of(&["spherical", "julia", "bubble", "eyefish"]), self.between(0.6, 1.2));
        vec![
            self.xform(20.0, coefs, &[("waves2", 1.0, &[frequency, height, frequency, -height])]),
            self.xform(1.0, seed, &[(name, size, &[])]),
        ]
    }

    /// A disc that is wound round and round a ring of roots.
    fn whorl(&mut self) -> Vec<Xform> {
        let (coefs, weight, size) =
            (self.similarity([0.7, 1.1], 0.5), self.between(3.0, 6.0), self.between(0.8, 1.2));
        let (ring, parameters) =
            (self.similarity([0.9, 1.1], 0.1), [self.one_of(&[8.0, 20.0, 50.0]), -1.0]);
        vec![
            self.xform(weight, coefs, &[("disc", size, &[])]),
            self.xform(0.6, ring, &[("julian", 1.0, &parameters)]),
        ]
    }

    fn medley(&mut self) -> Vec<Xform> {
        let (count, shared) = (self.one_of(&[2, 3, 3, 4]), self.one_of(&SHARP));
        let xform = |_| {
            let name = if self.chance(0.6) { shared } else { self.one_of(&SHARP) };
            let (coefs, weight) = (self.similarity([0.5, 1.1], 0.9), self.between(0.5, 2.0));
            self.xform(weight, coefs, &[(name, 1.0, &[])])
        };
        (0..count).map(xform).collect()
    }

    fn flame(&mut self, recipe: fn(&mut Self) -> Vec<Xform>, base: &Genome) -> Genome {
        let (mut xforms, is_reversed) = (recipe(self), self.chance(0.5));
        let last = (xforms.len() - 1) as f64;
        for (index, xform) in xforms.iter_mut().enumerate() {
            // The first two, which matter most, get the two ends of the palette.
            let place = if index < 2 { index as f64 } else { rounded((index - 1) as f64 / last) };
            xform.colour = if is_reversed { rounded(1.0 - place) } else { place };
        }
        let lens = self.chance(0.4).then(|| {
            let (power, coefs) =
                (self.one_of(&[2.0, 3.0, 4.0, 5.0]), self.similarity([0.8, 1.2], 0.4));
            let parameters = [power, self.one_of(&[-1.0, 1.0])];
            let term = if self.chance(0.7) {
                ("julian", 1.0, &parameters[..])
            } else {
                ("eyefish", 1.0, &[][..])
            };
            Xform { colour_speed: 0.0, animates: false, ..self.xform(1.0, coefs, &[term]) }
        });
        Genome { xforms, final_xform: base.final_xform.clone().or(lens), ..base.clone() }
    }

    fn mutated(&mut self, genome: &Genome, amount: f64) -> Genome {
        let mut genome = genome.clone();
        for xform in &mut genome.xforms {
            let mut jitter = |size: f64| self.0.signed() * size * amount;
            let change = Complex::from_degrees(jitter(60.0)) * libm::exp2(jitter(0.3));
            let [a, b, c, d, e, f] = turned(xform.coefs, change);
            let held =
                |number: f64| ((number * 1e6).round() / 1e6).clamp(-MAX_NUMBER, MAX_NUMBER) + 0.0;
            xform.coefs = [a, b, c, d, e + jitter(0.5), f + jitter(0.5)].map(held);
            xform.weight = rounded(xform.weight * libm::exp2(jitter(1.0))).min(MAX_NUMBER);
            xform.colour = held((xform.colour + jitter(0.4)).clamp(0.0, 1.0));
            if self.chance(amount / 2.0)
                && let Some(variation) = named(self.one_of(&SHARP))
                && xform.terms.iter().all(|term| term.variation != variation)
            {
                xform.add(variation, self.between(0.05, 0.05 + 0.4 * amount));
            }
        }
        genome
    }
}

/// At least 1 for a flame that is neither sparse, nor all in a few spots, nor a blur.
fn merit(coverage: &Coverage) -> f64 {
    (coverage.lit() / 0.35).min(coverage.spread() / 0.2).min(coverage.texture() / 0.12)
}

/// The first that is good enough, or else the best.
fn chosen(mut make: impl FnMut() -> Genome, enough: f64) -> Genome {
    let mut best = (f64::MIN, Genome::default());
    for _ in 0..TRIES {
        let genome = make();
        let merit = merit_of(&genome);
        if merit > best.0 || best.1.xforms.is_empty() {
            best = (merit, genome);
        }
        if best.0 >= enough {
            break;
        }
    }
    best.1
}

fn merit_of(genome: &Genome) -> f64 {
    let probe = Probe::new(&Shot::new(&Genome { rotate: 0.0, ..genome.clone() }));
    merit(&probe.coverage(probe.framing(None, JUDGED), JUDGED))
}

/// The seed's random palette without its darkest colours, as a flame is dark wherever it is thin.
fn bright_palette(seed: u64) -> Palette {
    let mut palette = Palette::built_in("random").unwrap_or_default();
    palette.reseed(seed);
    Palette::of([2, 3, 4, 6, 7].map(|place| palette.colours[place]).into())
}

impl Genome {
    pub fn with_palette(mut self, seed: u64) -> Self {
        self.palette.get_or_insert_with(|| bright_palette(seed)).reseed(seed);
        self
    }
}

impl FlameParams {
    /// With nothing left to choose.
    pub fn realised(&self, size: Size) -> Self {
        let mut genome = self.genome.clone().with_palette(self.seed);
        if genome.xforms.is_empty() {
            let mut inventor = Inventor(Random::new(self.seed, INVENTION));
            let recipes = [
                Inventor::rosette,
                Inventor::rosette,
                Inventor::spiral,
                Inventor::spiral,
                Inventor::inversions,
                Inventor::ripples,
                Inventor::whorl,
                Inventor::medley,
            ];
            let recipe = inventor.one_of(&recipes);
            genome = chosen(|| inventor.flame(recipe, &genome), 1.0);
        }
        if let Some(amount) = self.mutate {
            let mut inventor = Inventor(Random::new(self.seed, MUTATION));
            genome =
                chosen(|| inventor.mutated(&genome, amount), (0.8 * merit_of(&genome)).min(1.0));
        }
        if genome.centre.is_none() || genome.span.is_none() || genome.brightness.is_none() {
            let probe = Probe::new(&Shot::new(&genome));
            let (centre, span) = probe.framing(genome.centre, size);
            let view = (*genome.centre.get_or_insert(centre), *genome.span.get_or_insert(span));
            genome
                .brightness
                .get_or_insert_with(|| probe.coverage(view, size).brightness_for(EXPOSURE));
        }
        Self { genome, mutate: None, ..self.clone() }
    }
}
