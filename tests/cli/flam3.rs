//! Flames against the pictures of `flam3-render`. Ours must be as near to one of its pictures as another of them is.

use super::variations::variations;
use super::*;
use rayon::prelude::*;

/// In decibels.
const ALLOWANCE: f64 = 3.0;

const CAMERA: &str =
    "size=64,48 scale=14 center=.1,-.1 quality=150 brightness=4 gamma=2.5 estimator_radius=0";

const AFFINE_XFORMS: [&str; 2] = [
    "weight=1 color=0 linear=1 coefs=.6,.15,-.1,.55,.35,.1",
    "weight=1 color=.5 linear=1 coefs=.5,-.2,.25,.6,-.4,-.3",
];

/// Later words replace earlier ones.
fn attributes(words: &str) -> String {
    let pairs: std::collections::BTreeMap<_, _> =
        words.split_whitespace().map(|word| word.split_once('=').unwrap()).collect();
    pairs.iter().map(|(name, value)| format!(" {name}='{}'", value.replace(',', " "))).collect()
}

fn flame(settings: &str, xform: &str, more: &str) -> String {
    let own = format!("weight=1.5 color=1 coefs=1.1,.3,-.4,.9,.35,-.45 {xform}");
    let xforms: String = AFFINE_XFORMS
        .into_iter()
        .chain([&*own])
        .map(|words| format!("<xform{}/>\n", attributes(words)))
        .collect();
    let colour =
        |k: u32| format!("<color index='{k}' rgb='{} {} {}'/>", 255 - k, 40 + k * 3 % 200, k);
    let colours: String = (0..256).filter(|_| !settings.contains("palette=")).map(colour).collect();
    format!(
        "<flame{}>\n{xforms}{more}{colours}</flame>\n",
        attributes(&format!("{CAMERA} {settings}"))
    )
}

/// Over black, and then the alpha.
fn levels(picture: image::DynamicImage) -> Vec<f64> {
    let pixel = |&image::Rgba([red, green, blue, alpha]): &image::Rgba<u8>| {
        [red, green, blue, 255].map(|level| f64::from(level) * f64::from(alpha) / 255.0)
    };
    picture.into_rgba8().pixels().flat_map(pixel).collect()
}

fn noise(one: &[f64], other: &[f64]) -> f64 {
    assert_eq!(one.len(), other.len());
    10.0 * one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>().log10()
}

struct Trial {
    flam3: [Vec<f64>; 2],
    ours: Vec<f64>,
}

impl Trial {
    fn of(xml: &str, is_transparent: bool) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("a.flame", xml);
        let flam3 = ["1", "2"].map(|seed| {
            let settings = [
                ("in", "a.flame"),
                ("out", "a.png"),
                ("nthreads", "1"),
                ("isaac_seed", seed),
                ("seed", seed),
            ];
            let mut command = Command::new("flam3-render");
            command.envs(settings).env("transparency", u8::from(is_transparent).to_string());
            command.current_dir(sandbox.path("")).assert().success();
            levels(sandbox.image("a.png"))
        });
        let background = if is_transparent { "--background transparent" } else { "" };
        let output = sandbox.run(&format!("render a.flame --backend cpu {background} -o ours.png"));
        assert!(!stderr(&output).contains("warning"), "{}", stderr(&output));
        Self { flam3, ours: levels(sandbox.image("ours.png")) }
    }

    /// How much more a picture differs from flam3's than those do from each other.
    fn excess(&self, picture: &[f64]) -> f64 {
        let [first, second] = &self.flam3;
        (noise(picture, first) + noise(picture, second)) / 2.0 - noise(first, second)
    }

    fn failure(&self, name: &str) -> Option<String> {
        let excess = self.excess(&self.ours);
        (excess.is_nan() || excess > ALLOWANCE).then(|| format!("{name}: {excess:.1} dB"))
    }
}

#[test]
#[ignore = "needs flam3"]
fn each_variation_matches_flam3_and_no_other_does() {
    let all = variations();
    let trials: Vec<_> =
        all.par_iter().map(|(_, xform)| Trial::of(&flame("", xform, ""), false)).collect();
    let named = || all.iter().map(|(name, _)| name).zip(&trials);
    let mut failures = Vec::from_iter(named().filter_map(|(name, trial)| trial.failure(name)));
    for (name, trial) in named() {
        let alike =
            named().filter(|(other, own)| *other != name && trial.excess(&own.ours) <= ALLOWANCE);
        failures.extend(alike.map(|(other, _)| format!("{other} passes for {name}")));
    }
    assert!(all.len() == 99 && failures.is_empty(), "{failures:#?}");
}

#[test]
#[ignore = "needs flam3"]
fn the_camera_the_xforms_and_the_tones_match_flam3() {
    let of_flame = [
        "rotate=35",
        "zoom=.7",
        "oversample=2 filter=.8",
        "filter=1.2 filter_shape=triangle",
        "estimator_radius=5 quality=20",
        "estimator_radius=4 estimator_minimum=1 estimator_curve=.7 oversample=2 quality=20",
        "vibrancy=.4",
        "gamma=4 gamma_threshold=.2",
        "brightness=20 highlight_power=1",
        "brightness=20 highlight_power=-1",
        "background=.2,.4,.6",
        "palette=15 hue=.3",
    ];
    let of_xform =
        ["opacity=.5", "chaos=0,2,.3", "post=.5,.6,-.7,.4,.5,-.6", "color_speed=.9", "symmetry=.7"];
    let elements = [
        "<symmetry kind='3'/>",
        "<symmetry kind='-2'/>",
        "<finalxform color='0' color_speed='.3' coefs='1 0 0 1 .2 0' julian='1' julian_power='3'/>",
    ];
    let flames = (of_flame.map(|own| (own, flame(own, "swirl=.8", ""))).into_iter())
        .chain(of_xform.map(|own| (own, flame("", &format!("swirl=.8 {own}"), ""))))
        .chain(elements.map(|own| (own, flame("", "swirl=.8", own))));
    let plain = Trial::of(&flame("", "swirl=.8", ""), true);
    let failure = |(name, xml): (&str, String)| Trial::of(&xml, false).failure(name);
    let mut failures: Vec<_> = Vec::from_iter(flames).into_par_iter().filter_map(failure).collect();
    failures.extend(plain.failure("transparency"));
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
#[ignore = "needs flam3"]
fn flam3_draws_the_flames_that_we_write() {
    for seed in 0..6 {
        let sandbox = Sandbox::new();
        sandbox.run(&format!(
            "flame --seed {seed} --size 64x48 --density 40 --rotate {seed}0 -o a.flame"
        ));
        let trial = Trial::of(&String::from_utf8(sandbox.read("a.flame")).unwrap(), false);
        assert_eq!(trial.failure("an invented flame"), None, "{seed}");
    }
}
