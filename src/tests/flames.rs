//! Flames against closed forms, and on every device.

use super::variations::variations;
use super::verify::{INTACT, verdict};
use super::*;
use crate::raster::Rect;
use crate::render::Film;
use std::f64::consts::PI;

/// Xforms between semicolons, and other settings.
fn flame(xforms: &str, settings: &str) -> Scene {
    with(&Scene::of_fractal("flame").unwrap().with("xform", xforms).unwrap(), settings)
}

fn hits(renderer: &Renderer, scene: &Scene) -> Vec<u64> {
    renderer.field(scene).unwrap().hits().unwrap().to_vec()
}

fn share(hits: &[u64], is_counted: impl Fn(usize) -> bool) -> f64 {
    let counted = (0..hits.len()).filter(|&index| is_counted(index)).map(|index| hits[index]);
    counted.sum::<u64>() as f64 / hits.iter().sum::<u64>() as f64
}

const VARIED: &str = "coefs=.7,.2,-.1,.8,.3,.1 swirl=.6 sinusoidal=.4 chaos=0,2,1; \
    color=.5 opacity=.3 julian=.8 julian_power=3; color=1 coefs=.5,0,0,.5,-.6,.2 spherical=.5";

const WITH_EVERY_STAGE: &str =
    "size=75x61 points=1200000 samples=4 estimator-radius=3 final-xform=bubble=2 seed=9";

#[test]
fn the_table_has_the_variations_of_flam3() {
    let ours = crate::families::flame::variations::all().map(|variation| variation.name);
    let names =
        std::collections::BTreeSet::from_iter(variations().into_iter().map(|(name, _)| name));
    assert!(names.len() == 99 && names == ours.collect());
}

/// Two uniform squares side by side. By the chain's balance, the left one is visited 1 / (1 + 3/4) of the time.
#[test]
fn xaos_and_opacity_give_the_shares_of_a_markov_chain() {
    for (opacity, light) in [(1.0, 1.0), (0.5, 0.1), (0.25, 0.01)] {
        let xforms = format!(
            "square=1 post=1,0,0,1,-.5,0 chaos=1,3; square=1 post=1,0,0,1,.5,0 chaos=1,0 opacity={opacity}"
        );
        let scene = flame(&xforms, "centre=0,0 span=2 size=8x4 points=2e6");
        for renderer in [cpu(), gpu()] {
            let ratio = 1.0 / share(&hits(&renderer, &scene), |index| index % 8 < 4) - 1.0;
            assert!(
                (ratio / (0.75 * light) - 1.0).abs() < 0.04,
                "{ratio} at {opacity} on {renderer}"
            );
        }
    }
}

/// A unit square has the density 1, so its level is (brightness · 268/256 · ln 2)^(1/gamma) in 256ths.
#[test]
fn an_even_density_has_the_level_of_the_formula() {
    let settings = "centre=0,0 span=0.5 size=24 points=4e6 palette=#ff8000 brightness=0.6 gamma=2 estimator-radius=0";
    let level = 256.0 * (0.6 * 268.0 / 256.0 * 2_f64.ln()).sqrt();
    for renderer in [cpu(), gpu()] {
        let samples = renderer.image(&flame("square=1", settings)).unwrap().to_u8();
        for (channel, part) in [1.0, 128.0 / 255.0, 0.0].into_iter().enumerate() {
            let mean =
                samples.iter().skip(channel).step_by(3).map(|&own| f64::from(own)).sum::<f64>()
                    / 576.0;
            assert!((mean - level * part).abs() < 1.0, "{mean} for {} on {renderer}", level * part);
        }
    }
}

#[test]
fn no_division_of_the_work_changes_a_byte() {
    let (scene, window) = (flame(VARIED, WITH_EVERY_STAGE), Rect::new(21, 17, 40, 31));
    let mut processors = cpus();
    processors.extend([cpu_threads(1), cpu_threads(5)]);
    for renderers in [processors, vec![gpu(), on(testing::cramped_gpu(), Precision::F32)]] {
        let expected = (renderers[0].field(&scene).unwrap(), renderers[0].image(&scene).unwrap());
        for renderer in &renderers[1..] {
            assert!(
                expected == (renderer.field(&scene).unwrap(), renderer.image(&scene).unwrap()),
                "{renderer}"
            );
        }
        let part = renderers[0].image(&with(&scene, "window=21,17,40,31")).unwrap();
        let crop = Rect::new(0, 0, 75, 61).crop(expected.1.samples.as_chunks::<3>().0, window);
        assert!(crop == part.samples.as_chunks::<3>().0, "{}", renderers[0]);
    }
}

/// Each variation takes a uniform square into a tile of its own, and is followed by that square.
fn tiles(variations: &[(&str, String)]) -> Scene {
    let others = ",0".repeat(variations.len());
    let tile = |(place, (_, settings)): (usize, &(&str, String))| {
        let (x, y) = (place % 5 * 4, place / 5 * 4);
        format!("; {settings} coefs=1.1,.3,-.4,.9,.35,-.45 post=1,0,0,1,{x},{y} chaos=1{others}")
    };
    let xforms: String = variations.iter().enumerate().map(tile).collect();
    flame(
        &format!("square=3 opacity=0 chaos=0{xforms}"),
        "centre=8,6 span=20 size=60x48 points=1.5e6 estimator-radius=0",
    )
}

#[test]
fn each_variation_has_the_same_density_on_both_backends() {
    for group in variations().chunks(20) {
        let [on_cpu, on_gpu] = [cpu(), gpu()].map(|renderer| hits(&renderer, &tiles(group)));
        for (place, (name, _)) in (0..).zip(group) {
            let crop = |hits| {
                Rect::new(0, 0, 60, 48)
                    .crop(hits, Rect::new(place % 5 * 12, place / 5 * 12, 12, 12))
            };
            let pairs = crop(&on_cpu).into_iter().zip(crop(&on_gpu)).filter(|(a, b)| a + b > 20);
            let terms =
                Vec::from_iter(pairs.map(|(a, b)| a.abs_diff(b).pow(2) as f64 / (a + b) as f64));
            let (chi_squared, freedom) = (terms.iter().sum::<f64>(), terms.len() as f64);
            assert!(
                freedom > 3.0 && chi_squared < freedom + 5.0 * (2.0 * freedom).sqrt(),
                "{name}: {chi_squared} of {freedom}"
            );
        }
    }
}

#[test]
fn bad_points_restart_without_an_infinity_or_a_nan() {
    let xforms = "coefs=1e9,0,0,1e9,0,0 exp=1 exponential=1 tan=1; coefs=0,0,0,0,0,0 mobius=1 log=1 power=1 csc=1 cell=1 \
        cell_size=0; coefs=9e8,0,0,9e8,0,0 linear=1; weight=3 blur=1";
    let scene = flame(xforms, "centre=0,0 span=3 size=20 points=5e5");
    let [first, second] = [-0.75, 1e37]
        .map(|poison| hits(&on(testing::poisoned_gpu(poison), Precision::F32), &scene));
    assert!(first == second);
    for hits in [first, hits(&cpu(), &scene)] {
        assert!(hits.iter().sum::<u64>() > 245_000 && share(&hits, |index| index == 210) < 0.2);
    }
}

#[test]
fn verify_allows_the_noise_of_counting_and_no_more() {
    let scene = flame(VARIED, WITH_EVERY_STAGE);
    assert!(verdict(&scene, [INTACT; 2]).passed);
    let shifted = |field: &mut crate::raster::Field| {
        let Values::Light(own) = &mut field.values else { panic!("not a flame") };
        own.hits.rotate_left(1);
    };
    assert!(!verdict(&scene, [INTACT, shifted]).passed);
}

#[test]
fn a_game_on_a_device_goes_on_from_its_snapshot() {
    let (scene, token) =
        (flame("blur=1; color=1 square=1", "size=40 points=2e7"), CancelToken::new());
    let (folder, device, own) = (tempfile::tempdir().unwrap(), testing::fresh_gpu(), token.clone());
    let options = (Options::new().backend(Backend::Gpu).keep_checkpoint_on_cancel(true))
        .checkpoint_after(Some(std::time::Duration::ZERO))
        .on_progress(move |_, done| _ = (done > 0.5).then(|| own.cancel()));
    let renderer = Renderer::with_gpus(options, [Ok(device.clone())]).unwrap();
    let paths = ["a.png", "b.png"].map(|name| [folder.path().join(name)]);
    assert!(renderer.with_cancel(&token).write(&scene, &paths[0]).is_err());
    device.take_stats();
    renderer.write(&scene, &paths[0]).unwrap();
    let stats = device.take_stats();
    assert!((1..20_000_000).contains(&stats.points_played), "{stats:?}");
    gpu().write(&scene, &paths[1]).unwrap();
    assert!(std::fs::read(&paths[0][0]).unwrap() == std::fs::read(&paths[1][0]).unwrap());
}

/// A hidden xform gives the point (1, 0), and one that animates turns it. So a frame shows an arc of the shutter's length.
#[test]
fn motion_blur_draws_the_arc_that_a_point_turns_through() {
    let xforms = "opacity=0 coefs=0,0,0,0,1,0 linear=1 chaos=0,1; linear=1 chaos=1,0";
    let settings = "centre=0,0 span=2.5 size=101 points=2e5 palette=#fff estimator-radius=0 filter-radius=0 brightness=9";
    for (renderer, blur) in [(cpu(), 0.5), (cpu(), 1.0), (gpu(), 1.0)] {
        let (scene, film) = (
            flame(xforms, &format!("{settings} motion-blur={blur}")),
            Film::new(1.0, 8.0).unwrap(),
        );
        let samples = renderer.frames(&scene, &film).unwrap().frame(1).unwrap().to_u8();
        let angle = |index: usize| {
            ((index / 101) as f64 - 50.0).atan2((index % 101) as f64 - 50.0).abs() * 180.0 / PI
        };
        let angles =
            Vec::from_iter((0..101 * 101).filter(|index| samples[3 * index] > 0).map(angle));
        let ends = [
            angles.iter().copied().fold(f64::MAX, f64::min),
            angles.iter().copied().fold(0.0, f64::max),
        ];
        assert!(
            (ends[0] - (45.0 - 22.5 * blur)).abs() < 1.5
                && (ends[1] - (45.0 + 22.5 * blur)).abs() < 1.5,
            "{ends:?}"
        );
    }
}
