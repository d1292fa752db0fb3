//! Writes a flame as flam3 reads it.

use super::params::FlameParams;
use super::shot::Shot;
use super::xform::Xform;
use crate::colour::Colour;
use crate::raster::Size;
use std::fmt::Write;

fn listed(numbers: &[f64]) -> String {
    Vec::from_iter(numbers.iter().map(f64::to_string)).join(" ")
}

fn element(name: &str, xform: &Xform) -> String {
    let mut attributes = xform.attributes();
    attributes.retain(|(own, _)| {
        name == "xform" || !["weight", "chaos", "animate"].contains(&own.as_str())
    });
    // Apophysis knows the speed of a colour only by this name.
    attributes.insert(0, ("symmetry".into(), vec![1.0 - 2.0 * xform.colour_speed]));
    if name == "xform" && xform.animates {
        attributes.push(("animate".into(), vec![1.0]));
    }
    let pair = |(own, numbers): &(String, Vec<f64>)| format!(" {own}=\"{}\"", listed(numbers));
    format!("  <{name}{}/>\n", attributes.iter().map(pair).collect::<String>())
}

impl FlameParams {
    /// The file holds no text of the user's, only numbers and our own words.
    pub fn to_xml(&self, size: Size) -> String {
        let params = self.realised(size);
        let (Self { smoothing, palette_mode, .. }, shot) = (&params, Shot::new(&params.genome));
        let background = shot.tone.background.unwrap_or(Colour::hex(0)).to_rgb();
        let density = params
            .points
            .map_or(params.density, |points| points as f64 / size.rect().area() as f64);
        let attributes = [
            ("size", &[size.width.into(), size.height.into()][..]),
            ("center", &shot.centre),
            ("scale", &[f64::from(size.width) / shot.span]),
            ("rotate", &[-shot.rotate + 0.0]),
            ("oversample", &[smoothing.side().into()]),
            ("filter", &[smoothing.filter_radius]),
            ("quality", &[density]),
            ("background", &background.map(|level| f64::from(level) / 255.0)),
            ("brightness", &[shot.brightness]),
            ("gamma", &[shot.tone.gamma]),
            ("gamma_threshold", &[shot.tone.gamma_threshold]),
            ("vibrancy", &[shot.tone.vibrancy]),
            ("highlight_power", &[shot.tone.highlight_power]),
            ("estimator_radius", &[smoothing.estimator_radius]),
            ("estimator_minimum", &[smoothing.estimator_minimum.min(smoothing.estimator_radius)]),
            ("estimator_curve", &[smoothing.estimator_curve]),
        ];
        let mut xml =
            format!("<flame name=\"flame\" version=\"Romanesco {}\"", env!("CARGO_PKG_VERSION"));
        for (name, numbers) in attributes {
            _ = write!(xml, " {name}=\"{}\"", listed(numbers));
        }
        _ = writeln!(
            xml,
            " filter_shape=\"{}\" palette_mode=\"{palette_mode}\">",
            smoothing.filter
        );
        xml.extend(shot.xforms.iter().map(|xform| element("xform", xform)));
        xml.extend(shot.final_xform.iter().map(|xform| element("finalxform", xform)));
        xml.push_str("  <palette count=\"256\" format=\"RGB\">\n");
        for line in shot.colours.chunks(8) {
            let bytes = line
                .as_flattened()
                .iter()
                .map(|level| format!("{:02X}", (level * 255.0).round() as u8));
            _ = writeln!(xml, "    {}", bytes.collect::<String>());
        }
        xml + "  </palette>\n</flame>\n"
    }
}
