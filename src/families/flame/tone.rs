//! From the filtered logarithm of the density to a pixel, as a program that both backends run.

use super::shot::Shot;
use super::step::{Listed, Slot, Writer};
use crate::expr::{Builder, Program, Real};
use crate::numeric::Precision;

/// What a brightness of 1 multiplies by, in files of flam3.
pub const GAIN: f64 = 268.0 / 256.0;

/// Levels are worked out in 256ths, as flam3 has them, of which a picture holds 255.
const WHITE: f64 = 255.0 / 256.0;

/// From `Density` to `Level`, which has straight alpha, and to `Light`, which is premultiplied and has no ceiling.
pub fn tone_program(shot: &Shot, listed: Option<&Listed>, wants_light: bool) -> Program<Slot> {
    let builder = Builder::new();
    let (writer, tone) = (Writer::new(&builder, listed), &shot.tone);
    let number = |value: f64| writer.number([value; 2]);
    let (gain, exponent) = (number(shot.brightness * GAIN), number(tone.gamma.recip()));
    let [threshold, vibrancy, highlight] =
        [tone.gamma_threshold.max(1e-20), tone.vibrancy, tone.highlight_power].map(number);
    let (zero, one) = (builder.constant(0.0), builder.constant(1.0));
    let [colour @ .., density] =
        [0, 1, 2, 3].map(|k| (builder.input(Slot::Density(k)) * gain).at_least(0.0));

    // Below the threshold the curve turns into a straight line, which keeps noise dark.
    let curved = pow(density, exponent);
    let share = (density / threshold).at_most(1.0);
    let alpha = curved * share + pow(threshold, exponent) * share * (-share + 1.0);
    let vivid = colour.map(|part| part * (vibrancy * alpha / density.at_least(1e-30)));

    // What is too bright keeps its hue, and turns white by the highlight power. At -1 it is merely clipped.
    let brightest = vivid[0].max(vivid[1]).max(vivid[2]);
    let dimming = (one.with(WHITE) / brightest.at_least(1e-30)).at_most(1.0);
    let (saturation, clipped) =
        (pow(dimming, highlight.at_least(0.0)), (-highlight).clamp(0.0, 1.0));
    let held = vivid.map(|part| {
        let whitened = (part * dimming - WHITE) * saturation + WHITE;
        whitened + (part - whitened) * clipped
    });

    let (alpha, background) = (alpha.at_most(1.0), tone.background.map(|colour| colour.to_rgb()));
    let level = |k: usize, vivid| {
        let pale = zero.below(colour[k], pow(colour[k], exponent), zero);
        let own: Real = pale * (-vibrancy + 1.0) + vivid;
        match background {
            Some(rgb) => own + (-alpha + 1.0) * number(f64::from(rgb[k]) / 255.0),
            None => own / alpha.at_least(1e-30),
        }
    };
    let coverage = if background.is_some() { one } else { alpha };
    let mut outputs = vec![(Slot::Level(3), coverage)];
    outputs.extend(wants_light.then_some((Slot::Light(3), coverage)));
    for k in 0..3 {
        let shown = level(k, held[k]) * WHITE.recip() - 0.5 / 255.0;
        outputs.push((Slot::Level(k), shown.clamp(0.0, 1.0)));
        outputs
            .extend(wants_light.then(|| (Slot::Light(k), decoded(level(k, vivid[k])) * coverage)));
    }
    builder.finish(&outputs).expanded(Precision::F32)
}

fn pow<'a>(base: Real<'a>, exponent: Real<'a>) -> Real<'a> {
    (base.ln() * exponent).exp()
}

/// By the sRGB curve, which goes on above 1.
fn decoded(level: Real) -> Real {
    let curved = pow((level + 0.055) * 1.055_f64.recip(), level.with(2.4));
    level.below(level.with(0.04045), level.at_least(0.0) * 12.92_f64.recip(), curved)
}
