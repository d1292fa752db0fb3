//! A device paints escape times as the CPU's painter does, to one level in 255.

use super::*;
use crate::raster::Image;
use crate::video::Film;

fn assert_within_a_level(device: &Image, reference: &Image, what: &str) {
    let (device, reference) = (device.to_u8(), reference.to_u8());
    let farthest = device.iter().zip(&reference).map(|(a, b)| a.abs_diff(*b)).max();
    assert!(farthest <= Some(1), "{what}: {farthest:?}");
    assert!(reference.iter().any(|&level| level.abs_diff(reference[0]) > 30), "{what}");
}

#[test]
fn every_colouring_matches_the_reference_painter_on_the_same_values() {
    let styles = [
        "",
        "cycles=-9999 offset=0.3 interior=#4080c0 light-angle=10 slope=1",
        "colouring=bands",
        "period=7.3 shading=0.2",
        "period=0.001",
        "colouring=distance cycles=500 palette=spectrum",
    ];
    let places = [
        escape_scene("size=150x70 iterations=400"),
        escape_scene(
            "formula=burning-ship size=150x70 iterations=400 stretch=1.4 stretch-angle=20",
        ),
        with(&table_scene("speed-e1086"), "size=40x30"),
    ];
    for (place, styles) in places.iter().zip([&styles[..], &styles[..1], &styles[1..5]]) {
        for style in styles {
            let scene = with(place, style);
            let (plan, window) = (gpu().plan(&scene).unwrap(), scene.window());
            let reference = plan.repaint(&plan.field(window).unwrap(), &scene).unwrap();
            assert_within_a_level(&plan.image(window).unwrap(), &reference, style);
        }
    }
}

/// Away from the set the two backends have the same values, to rounding.
const SMOOTH: &str = "re=0.9 im=0.9 zoom=6 iterations=100";

#[test]
fn samples_are_averaged_as_in_the_reference() {
    for samples in ["size=70x50 samples=5", "size=70x50 samples=16", "size=9x5 samples=4096"] {
        let scene = escape_scene(&format!("{SMOOTH} {samples}"));
        let [device, reference] = [gpu(), cpu()].map(|renderer| renderer.image(&scene).unwrap());
        assert_within_a_level(&device, &reference, samples);
    }
}

#[test]
fn a_zoom_has_the_reference_colours() {
    let scene = escape_scene(&format!("{SMOOTH} size=48x32 zoom=40 cycles=9"));
    let film = Film::new(1.0, 7.0).unwrap().starting_at(9);
    let [device, reference] =
        [gpu(), cpu()].map(|renderer| renderer.frames(&scene, &film).unwrap());
    for (device, reference) in device.zip(reference) {
        assert_within_a_level(&device.unwrap(), &reference.unwrap(), "a frame");
    }
}

#[test]
fn files_hold_the_picture_and_the_values_that_are_returned_in_memory() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a.png", "a.npy"].map(|name| folder.path().join(name));
    // With nine samples one is at the centre, and with four none is.
    for samples in [4, 9] {
        let scene = escape_scene(&format!("size=150x70 iterations=400 samples={samples}"));
        gpu().write(&scene, &paths).unwrap();
        let picture = image::open(&paths[0]).unwrap().into_bytes();
        assert!(picture == gpu().image(&scene).unwrap().to_u8());
        let counts = escape_field(&gpu(), &scene).counts;
        let counts: Vec<u8> = counts.iter().flat_map(|count| count.to_le_bytes()).collect();
        assert!(std::fs::read(&paths[1]).unwrap().ends_with(&counts));
    }
}
