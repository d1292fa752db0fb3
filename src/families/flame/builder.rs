//! The typed builder of a flame.

use super::filter::FlameFilter;
use super::keys::FLAME;
use super::params::{FlameParams, PaletteMode};
use super::xform::Xform;
use crate::colour::{Background, Palette};
use crate::family::{Sealed, listed, options, typed_scene, with_text};

typed_scene! {
    /// A fractal flame. Until `xform` gives it maps, its seed invents them.
    pub struct Flame;
    pub struct FlameBuilder;
    params: FlameParams,
    kinds: [&*FLAME],
    start: | | &FLAME,
}

with_text!(i32, Xform => |value| value.to_string());
with_text!(Vec<Xform> => |xforms| if xforms.is_empty() { "auto".into() } else { listed(xforms, ";") });

impl<const N: usize> Sealed<Vec<Xform>> for [Xform; N] {
    fn text(self) -> Option<String> {
        Some(listed(&self, ";"))
    }
}

impl Flame {
    /// The flame as a `.flame` file that flam3 reads, with every automatic choice made.
    pub fn to_xml(&self) -> String {
        self.get(Clone::clone).to_xml(self.frame.size)
    }
}

options!(for (Flame, FlameBuilder) => {
    /// The maps, as a `Vec` or an array. With none, which is the default, the seed invents them.
    xform: Vec<Xform> = |params| params.genome.xforms.clone();
    /// A map that every point is seen through.
    final_xform: Option<Xform> = |params| params.genome.final_xform.clone();
    /// The order of some turns that are added as maps, with a mirror if it is negative.
    symmetry: Option<i32> = |params| params.genome.symmetry;
    /// How much the seed changes the maps, from 0.01 to 1.
    mutate: Option<f64> = |params| params.mutate;
    /// The seed of the points, and of whatever is invented. The default is 0.
    seed: u64 = |params| params.seed;
    /// The middle of the view, where y points down. `None`, the default, is that of the flame.
    centre: Option<[f64; 2]> = |params| params.genome.centre;
    /// The width of the view. `None`, the default, holds nearly all of the flame.
    span: Option<f64> = |params| params.genome.span;
    /// The degrees by which the picture is turned anticlockwise.
    rotate: f64 = |params| params.genome.rotate;
    /// The points for each pixel. The default is 300.
    density: f64 = |params| params.density;
    /// The points in all, in place of a density.
    points: Option<u64> = |params| params.points;
    /// The bins in each pixel, rounded up to a square of at most 64. The default is 1.
    samples: u32 = |params| params.smoothing.samples;
    /// The shape of the filter from bins to pixels. The default is a Gaussian.
    filter: FlameFilter = |params| params.smoothing.filter;
    /// The radius of that filter in pixels. The default is 0.5.
    filter_radius: f64 = |params| params.smoothing.filter_radius;
    /// The pixels by which a lone point is spread. The default is 9.
    estimator_radius: f64 = |params| params.smoothing.estimator_radius;
    /// The pixels by which the densest parts are spread. The default is 0.
    estimator_minimum: f64 = |params| params.smoothing.estimator_minimum;
    /// The power of a bin's hits that its spread is divided by. The default is 0.4.
    estimator_curve: f64 = |params| params.smoothing.estimator_curve;
    /// The colours, or the name of a palette. With `None`, the default, the seed chooses them.
    palette: Option<Palette> = |params| params.genome.palette.clone();
    /// Whether a point takes one of the palette's 256 colours, which is the default, or mixes two.
    palette_mode: PaletteMode = |params| params.palette_mode;
    /// What the log density is multiplied by. `None`, the default, is fitted to the flame.
    brightness: Option<f64> = |params| params.genome.brightness;
    /// The gamma of the log density. The default is 3, and more brings out faint parts.
    gamma: f64 = |params| params.genome.tone.gamma;
    /// The level below which gamma gives way to a straight line. The default is 0.01.
    gamma_threshold: f64 = |params| params.genome.tone.gamma_threshold;
    /// At 1, the default, gamma keeps colours saturated. At 0 it pales them.
    vibrancy: f64 = |params| params.genome.tone.vibrancy;
    /// How fast the brightest parts turn white. The default is 1, and -1 clips each channel.
    highlight_power: f64 = |params| params.genome.tone.highlight_power;
    /// What is behind the points. The default is black.
    background: Background = |params| Background::of(params.genome.tone.background);
    /// The degrees that the maps turn in a film. `None`, the default, is 360 unless it morphs.
    turn: Option<f64> = |params| params.turn;
    /// The flames that a film goes through and back from, as XML or as the path of a `.flame` file.
    morph: Option<String> = |params| params.morph.as_ref().map(|morph| morph.xml.clone());
    /// The moment of its film that a still shows and that a film starts at, from 0 to 1.
    phase: Option<f64> = |params| params.phase;
    /// The share of a frame's time for which the shutter is open in a film. The default is 0.5.
    motion_blur: f64 = |params| params.motion_blur;
});
