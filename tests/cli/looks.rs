//! Views of a land with a biome, which have plants, water, air and clouds.

use super::*;

const VIEW: &str = "terrain --view perspective --base-grid 129 --size 96x54 --samples 1";

/// The mean linear light of some rows.
fn mean(picture: &image::RgbImage, rows: std::ops::Range<u32>) -> [f64; 3] {
    let pixels = Vec::from_iter(picture.enumerate_pixels().filter(|(_, y, _)| rows.contains(y)));
    [0, 1, 2].map(|k| pixels.iter().map(|own| linear(own.2[k])).sum::<f64>() / pixels.len() as f64)
}

#[test]
fn views_verify_and_are_the_same_in_pieces() {
    let sandbox = Sandbox::new();
    for flags in [
        "--look alpine --eye-height 1.7",
        "--look archipelago --time 17.5",
        "--look dunes --eye-height 1.7",
        "--look canyon",
    ] {
        let whole = sandbox.picture(&format!("{VIEW} {flags} --backend cpu --save-scene a.toml"));
        assert_eq!(sandbox.json("verify a.toml")["passed"], true, "{flags}");
        let part = sandbox.picture("render picture.png --window 31,17,40,30 --backend cpu");
        assert!(part == image::imageops::crop_imm(&whole, 31, 17, 40, 30).to_image(), "{flags}");
    }
}

#[test]
fn the_camera_stands_at_eye_height_and_sees_detail_at_its_feet() {
    let sandbox = Sandbox::new();
    let words =
        format!("{VIEW} --look canyon --eye-height 1.7 --pitch -90 --size 95x55 --backend cpu");
    let picture = sandbox.picture(&format!("{words} -o a.npy"));
    // Distances are in sides of the land. A stone may lie under the camera.
    let below = 9000.0 * sandbox.npy::<f32>("a.npy").1[95 * 55 / 2];
    assert!((1.4..1.8).contains(&below), "{below}");
    // A pixel is 2 cm here, and the grid's cells are 70 m.
    let steps = picture.rows().flat_map(|row| {
        Vec::from_iter(row)
            .windows(2)
            .map(|pair| pair[0][0].abs_diff(pair[1][0]))
            .collect::<Vec<_>>()
    });
    assert!(steps.filter(|&step| step > 2).count() > 95 * 55 / 4);
}

#[test]
fn the_sky_is_blue_at_noon_and_red_at_sunset_and_clouds_shade_the_land() {
    let sandbox = Sandbox::new();
    let west = format!("{VIEW} --look dunes --heading 270 --position 0.5,0.5,0.1 --backend cpu");
    let sky = |hour: f64| {
        mean(&sandbox.picture(&format!("{west} --pitch 0 --cover 0 --time {hour}")), 14..25)
    };
    let (noon, dusk) = (sky(12.0), sky(17.95));
    assert!(noon[2] > 1.1 * noon[0] && dusk[0] > 1.3 * dusk[2], "{noon:?} {dusk:?}");
    let brightest = |cover: f64| {
        let sand = sandbox.picture(&format!("{west} --pitch -60 --cover {cover}"));
        linear(sand.pixels().map(|pixel| pixel[1]).max().unwrap())
    };
    assert!(brightest(1.0) < 0.8 * brightest(0.0));
}

#[test]
fn a_flight_starts_with_the_still_and_shards_merge_to_it() {
    let sandbox = Sandbox::new();
    let still = sandbox
        .picture(&format!("{VIEW} --look hills --eye-height 30 --backend cpu --save-scene a.toml"));
    sandbox.run("fly a.toml --seconds 1 --fps 2 --backend cpu -o film.png");
    let frames =
        Vec::from_iter(sandbox.files().into_iter().filter(|name| name.starts_with("film")));
    assert!(
        sandbox.image(&frames[0]).into_rgb8() == still
            && sandbox.image(&frames[1]).into_rgb8() != still
    );
    (0..2).for_each(|shard| {
        drop(sandbox.run(&format!("render a.toml --shard {shard}/2 --backend cpu -o {shard}.part")))
    });
    assert!(sandbox.picture("merge 0.part 1.part") == still);
}
