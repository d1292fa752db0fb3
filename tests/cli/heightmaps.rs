//! Land that starts from a file of heights.

use super::damage::{damaged, seeded};
use super::*;
use proptest::prelude::*;

const LAND: &str = "terrain --extent 640 --relief 200 --seed 4 --size 65 --backend cpu";

fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[test]
fn every_format_gives_its_heights_back() {
    let sandbox = Sandbox::new();
    let heights = sandbox
        .heights(&format!("{LAND} --paint height -o a.png -o a.tif -o a.exr -o a.r32 -o a.r16"));
    sandbox.run(&format!("{LAND} --exr-channels rgb -o rgb.exr -o a.npy"));
    let read = |flags: &str| sandbox.heights(&format!("terrain --backend cpu --heightmap {flags}"));
    for name in ["a.png", "a.tif", "a.exr", "rgb.exr", "a.r32", "a.npy"] {
        assert!(largest_difference(&read(name), &heights) < 0.01, "{name}");
    }
    // These have no units, so their lowest point is at 0.
    let [low, high] = [f32::min, f32::max].map(|end| heights.iter().copied().reduce(end).unwrap());
    let raised = Vec::from_iter(heights.iter().map(|height| (height - low) / (high - low) * 50.0));
    let picture = sandbox.image("a.png");
    picture.save(sandbox.path("plain.png")).unwrap();
    picture.to_rgba16().save(sandbox.path("rgba.png")).unwrap();
    sandbox.write("A.RAW", sandbox.read("a.r16"));
    for name in ["a.r16", "A.RAW", "plain.png", "rgba.png"] {
        assert!(
            largest_difference(&read(&format!("{name} --relief 50")), &raised) < 0.01,
            "{name}"
        );
    }
    let slopes =
        |words: &str| sandbox.picture(&format!("{words} --paint normal")).get_pixel(20, 30).0;
    assert_eq!(slopes("terrain --heightmap a.tif"), slopes(LAND));
}

#[test]
fn a_heightmap_gains_detail_and_valleys_and_keeps_its_shape() {
    let sandbox = Sandbox::new();
    let heights = sandbox.heights(&format!("{LAND} -o a.tif"));
    let read =
        |flags: &str| sandbox.heights(&format!("terrain --heightmap a.tif --backend cpu {flags}"));
    let (smooth, detailed) = (read("--size 257 --detail 0"), read("--size 257"));
    assert!((0.3..15.0).contains(&largest_difference(&smooth, &detailed)));
    let at_its_points =
        Vec::from_iter((0..65 * 65).map(|at| smooth[4 * (at / 65 * 257 + at % 65)]));
    assert!(largest_difference(&at_its_points, &heights) < 0.01);

    let pits = |own: &[f32]| {
        let is_pit = |&at: &usize| {
            [1, 64, 65, 66].iter().all(|step| own[at] < own[at - step].min(own[at + step]))
        };
        (66..65 * 64 - 1).filter(is_pit).count()
    };
    let eroded = read("--erode 20");
    assert!(3 * pits(&eroded) < pits(&heights), "{} {}", pits(&eroded), pits(&heights));
    let summit = (0..heights.len()).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap();
    assert!(heights[summit] - eroded[summit] < 80.0);
    sandbox.run("terrain --heightmap a.tif --look alpine --view perspective --size 32x18 --backend cpu -o view.png");
}

#[test]
fn a_size_that_cuts_a_heightmap_or_leaves_no_room_for_detail_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{LAND} --size 97x65 -o a.tif"));
    let warnings = |flags: &str| {
        stderr(&sandbox.run(&format!("terrain --heightmap a.tif --backend cpu {flags}")))
    };
    for (flags, warning) in [
        ("--size 193 -o a.npy", "only its left 67%"),
        ("--size 193x65 -o a.npy", "only its top 51%"),
        ("--engine unity -o whole", "only its left"),
        ("--detail 2 -o a.npy", "above 97x65"),
        ("--seed 2 -o a.npy", "above 97x65"),
        ("--range 0,5 -o a.npy", "stored as floats"),
    ] {
        assert!(warnings(flags).contains(warning), "{flags}: {}", warnings(flags));
    }
    for flags in [
        "--size 193x129 --detail 2 -o a.npy",
        "--size 200x133 -o a.npy",
        "--engine unity --tiles 3x2 -o tiles",
    ] {
        assert!(!warnings(flags).contains("heightmap"), "{flags}: {}", warnings(flags));
    }
}

#[test]
fn voids_are_filled_and_bad_files_are_named() {
    let sandbox = Sandbox::new();
    let ramp = |at: usize| 100 + 10 * (at % 8) as i16;
    sandbox.write(
        "N46E007.hgt",
        Vec::from_iter(
            (0..64).flat_map(|at| if at == 27 { i16::MIN } else { ramp(at) }.to_be_bytes()),
        ),
    );
    let heights = sandbox.heights("terrain --heightmap N46E007.hgt");
    assert!(
        largest_difference(&heights, &Vec::from_iter((0..64).map(|at| ramp(at).into()))) < 0.01
    );

    sandbox.write("oblong.r16", [0; 2 * 20 * 10]);
    sandbox.write("void.r32", bytemuck::cast_slice(&[f32::NAN; 64]));
    sandbox.write("notes.txt", "1 2 3");
    sandbox.write("empty.raw", "");
    std::fs::File::create(sandbox.path("huge.r16")).unwrap().set_len(2 * 8200 * 8200).unwrap();
    for (name, cause) in [
        ("oblong.r16", "not a square"),
        ("void.r32", "only voids"),
        ("notes.txt", "PNG, TIFF, EXR"),
        ("empty.raw", "at least 4"),
        ("huge.r16", "8193x8193"),
        ("absent.png", "absent.png"),
    ] {
        sandbox.refuses(&format!("terrain --heightmap {name} -o a.png"), 2, cause);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn elevation_models_open_as_gdal_writes_them() {
    let sandbox = Sandbox::new();
    let heights = sandbox.heights(&format!("{LAND} -o a.tif"));
    for flags in [
        "-co COMPRESS=DEFLATE -co PREDICTOR=3",
        "-co COMPRESS=LZW -co TILED=YES -co BIGTIFF=YES",
        "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -a_nodata -32768",
        "-ot Float64 -co ENDIANNESS=BIG -co COMPRESS=PACKBITS",
        "-of COG -a_srs EPSG:32632",
        "-b 1 -b 1 -co INTERLEAVE=BAND",
    ] {
        sandbox.tool("gdal_translate", &format!("{flags} a.tif b.tif"));
        assert!(
            largest_difference(&sandbox.heights("terrain --heightmap b.tif"), &heights) < 0.51,
            "{flags}"
        );
    }
    // At 60° north, a degree of longitude is half as long as one of latitude.
    sandbox.tool("gdal_translate", "-a_srs EPSG:4326 -a_ullr 7 60.05 7.1 59.95 a.tif b.tif");
    sandbox.run("terrain --heightmap b.tif -o b.png");
    assert_eq!(sandbox.image("b.png").into_rgb8().dimensions(), (65, 129));
}

fn small_files() -> Vec<Vec<u8>> {
    let sandbox = Sandbox::new();
    sandbox.run("terrain --extent 80 --size 9 --paint height -o a.png -o a.tif -o a.exr -o a.npy");
    sandbox.files().iter().map(|name| sandbox.read(name)).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_heightmap_is_refused_or_has_finite_heights(bytes in prop::sample::select(small_files()).prop_flat_map(damaged)) {
        let sandbox = Sandbox::new();
        sandbox.write("map", bytes);
        let output = sandbox.command("terrain --heightmap map --size 9 --backend cpu -o a.npy").output().unwrap();
        if output.status.success() {
            prop_assert!(sandbox.npy::<f32>("a.npy").1.iter().all(|height| height.is_finite()));
        } else {
            prop_assert_eq!(output.status.code(), Some(2), "{}", stderr(&output));
        }
    }
}
