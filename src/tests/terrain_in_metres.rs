//! Lands with a real size: their relief, their likeness at every resolution, and the shape of each look.

use super::*;
use crate::raster::Rect;

const LOOKS: [&str; 7] = ["alpine", "canyon", "dunes", "hills", "volcano", "archipelago", "fjords"];
const SIDE: usize = 129;

fn land(settings: &str) -> Vec<f32> {
    heights(&cpu(), &terrain(&format!("size={SIDE} {settings}")))
}

fn look(name: &str, seed: u32) -> Vec<f32> {
    land(&format!("look={name} base-grid={SIDE} seed={seed}"))
}

fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f32::total_cmp);
    values[((values.len() - 1) as f32 * share) as usize]
}

fn relief(heights: &[f32]) -> f32 {
    quantile(heights.iter().copied(), 1.0) - quantile(heights.iter().copied(), 0.0)
}

fn rises(heights: &[f32]) -> impl Iterator<Item = f32> {
    heights.chunks(SIDE).flat_map(|row| row.windows(2).map(|pair| pair[1] - pair[0]))
}

#[test]
fn a_preview_is_the_large_render_coarser() {
    for settings in [
        "",
        "method=ridged warp=0.5",
        "strata=5",
        "erode=20 base-grid=257",
        "erode=9 thermal=9 base-grid=65",
        "island=true base-grid=129",
    ] {
        let [small, large] = [129, 513]
            .map(|side| land(&format!("extent=4000 relief=600 seed=3 {settings} size={side}")));
        assert!((relief(&large) / 600.0 - 1.0).abs() < 0.06, "{settings}: {}", relief(&large));
        let misses =
            (0..small.len()).map(|at| (small[at] - large[4 * (at / SIDE * 513 + at % SIDE)]).abs());
        let typical = quantile(misses, 0.9);
        assert!(typical < 0.02 * 600.0, "{settings}: {typical}");
    }
}

#[test]
fn windows_are_exact_and_every_device_gives_the_same_bytes() {
    let mut others = cpus();
    others.extend([cpu_threads(1), gpu()]);
    let looks = LOOKS.map(|name| format!("look={name} base-grid=65"));
    let local = [
        "method=ridged",
        "method=billowed wrap=true size=129",
        "warp=0.7",
        "terraces=6",
        "extent=900 strata=7 warp=0.3",
        "extent=900 erode=5 thermal=5 wrap=true size=128x64 base-grid=65",
    ];
    for settings in local.into_iter().chain(looks.iter().map(String::as_str)) {
        let scene = terrain(&format!("size=150x101 seed=8 {settings}"));
        let (all, whole, window) =
            (heights(&cpu(), &scene), scene.frame.size.rect(), Rect::new(37, 11, 66, 45));
        others.iter().for_each(|renderer| {
            assert!(heights(renderer, &scene) == all, "{settings} on {renderer}")
        });
        let cropped = with(&scene, "window=37,11,66,45");
        assert!(whole.crop(&all, window) == heights(&cpu(), &cropped), "{settings}");
        let pixels =
            |scene: &Scene| cpu().image(scene).unwrap().samples.as_chunks::<3>().0.to_vec();
        assert!(whole.crop(&pixels(&scene), window) == pixels(&cropped), "{settings}");
    }
}

#[test]
fn ridges_are_sharp_at_their_crests_and_billows_in_their_hollows() {
    let skew = |method: &str| {
        let heights = land(&format!("method={method} hurst=1.5"));
        let bends = Vec::from_iter(
            heights
                .chunks(SIDE)
                .flat_map(|row| row.windows(3).map(|own| 2.0 * own[1] - own[0] - own[2])),
        );
        quantile(bends.iter().copied(), 0.99) / -quantile(bends, 0.01)
    };
    assert!(
        skew("ridged") > 1.5 && skew("billowed") < 1.0 / 1.5,
        "{} {}",
        skew("ridged"),
        skew("billowed")
    );
}

#[test]
fn terraces_flatten_the_land_and_keep_its_order() {
    let [plain, stepped] = ["", "terraces=5"].map(land);
    let mut pairs = Vec::from_iter(plain.iter().zip(&stepped));
    pairs.sort_by(|a, b| a.0.total_cmp(b.0));
    assert!(pairs.windows(2).all(|own| *own[1].1 >= own[0].1 - 1e-3));
    let slope = |heights: &[f32], share| quantile(rises(heights).map(f32::abs), share);
    assert!(
        slope(&stepped, 0.5) < 0.6 * slope(&plain, 0.5)
            && slope(&stepped, 0.99) > 1.5 * slope(&plain, 0.99)
    );
}

#[test]
fn thermal_erosion_wears_cliffs_down() {
    let steepest = |steps: u32| {
        let heights =
            land(&format!("extent=1280 relief=900 base-grid=129 detail=0 thermal={steps}"));
        quantile(rises(&heights).map(f32::abs), 0.99)
    };
    assert!(steepest(400) < 0.8 * steepest(1), "{} {}", steepest(400), steepest(1));
}

#[test]
fn a_wrapped_land_has_no_seam() {
    for name in LOOKS {
        let heights = land(&format!("look={name} base-grid=65 wrap=true"));
        assert!(
            heights.chunks(SIDE).all(|row| row[0] == row[SIDE - 1])
                && heights[..SIDE] == heights[SIDE * (SIDE - 1)..]
        );
        let across_seam = heights.chunks(SIDE).map(|row| (row[0] - row[SIDE - 2]).abs());
        assert!(
            quantile(across_seam, 0.9) < quantile(rises(&heights).map(f32::abs), 0.999),
            "{name}"
        );
    }
}

#[test]
fn an_island_fits_its_frame_and_its_shelf_is_no_circle() {
    for seed in 0..4 {
        for heights in [
            look("volcano", seed),
            look("archipelago", seed),
            land(&format!("extent=5000 island=true base-grid=129 seed={seed}")),
        ] {
            let rim =
                (0..SIDE).flat_map(|k| [k, SIDE * k, SIDE * k + SIDE - 1, SIDE * (SIDE - 1) + k]);
            assert!(
                quantile(rim.map(|at| heights[at]), 1.0) < 0.0
                    && heights.iter().filter(|own| **own > 0.0).count() > 1000
            );
            let shelf = 0.3 * quantile(heights.iter().copied(), 0.0);
            let reach = |turn: u32| {
                let (sin, cos) = (turn as f32 * std::f32::consts::TAU / 36.0).sin_cos();
                let at =
                    |out: f32| SIDE * (64.0 + out * sin) as usize + (64.0 + out * cos) as usize;
                (0..64u8).rev().map(f32::from).find(|&out| heights[at(out)] > shelf).unwrap_or(0.0)
            };
            assert!(
                quantile((0..36).map(reach), 1.0) > 1.2 * quantile((0..36).map(reach), 0.0),
                "{seed}"
            );
        }
    }
}

#[test]
fn each_look_has_the_form_that_its_name_says() {
    let share_of = |heights: &[f32], share| {
        (quantile(heights.iter().copied(), share) - quantile(heights.iter().copied(), 0.0))
            / relief(heights)
    };
    let degrees = |heights: &[f32], extent: f32, share| {
        (quantile(rises(heights).map(f32::abs), share) * 128.0 / extent).atan().to_degrees()
    };
    for seed in 0..3 {
        let [alpine, canyon, dunes, hills, volcano, _, fjords] = LOOKS.map(|name| look(name, seed));
        assert!(degrees(&alpine, 13e3, 0.7) > 18.0 && degrees(&hills, 7e3, 0.7) < 12.0, "{seed}");
        // A canyon is mostly plateau, a volcano mostly sea, and sand rests at no more than about 34°.
        assert!(share_of(&canyon, 0.5) > 0.5 && share_of(&volcano, 0.75) < 0.3, "{seed}");
        assert!(degrees(&dunes, 4e3, 0.99) < 37.0, "{seed}");
        let summit = (0..volcano.len()).max_by(|&a, &b| volcano[a].total_cmp(&volcano[b])).unwrap();
        assert!([summit % SIDE, summit / SIDE].iter().all(|own| own.abs_diff(64) < 20));
        assert!(
            quantile(fjords.iter().copied(), 0.05) < 0.0 && degrees(&fjords, 14e3, 0.98) > 35.0,
            "{seed}"
        );
    }
}
