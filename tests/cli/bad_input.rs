use super::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use romanesco::Scene;

#[test]
fn bad_flags_name_their_cause() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--size 0x10", "--size"),
        ("--size 99999999999x1", "1048577"),
        ("--zoom 0", "--zoom"),
        ("--zoom -5", "--zoom"),
        ("--zoom 1e999999999999", "limit"),
        ("--re nan", "not a number"),
        ("--im 1e400", "limit"),
        ("--iterations 0", "--iterations"),
        ("--iterations 1e30", "--iterations"),
        ("--escape-radius 1", "from 2"),
        ("--samples 0", "--samples"),
        ("--threads 0", "--threads"),
        ("--size 10 --window 5,5,6,1", "outside the image"),
        ("--palette embre", "did you mean ember"),
        ("--palette none.map", "none.map"),
        ("--backend cuda", "--backend"),
        ("--adapter nonesuch", "no adapter matches"),
        ("--size 70000x1 -o a.jpg", "JPEG"),
        ("--zoom --size 10", "--zoom"),
    ] {
        sandbox.refuses(&format!("mandelbrot -o a.png {flags}"), 2, cause);
    }
    sandbox.refuses("julia --c 3,0 --escape-radius 2 -o a.png", 2, "|c|");
}

#[test]
fn bad_files_name_the_file_the_line_and_the_key() {
    let sandbox = Sandbox::new();
    sandbox.refuses("render missing.kfr -o a.png", 2, "missing.kfr");
    image::RgbImage::new(2, 2).save(sandbox.path("photo.png")).unwrap();
    sandbox.refuses("render photo.png -o a.png", 2, "holds no scene");
    for (text, cause) in [
        ("", "not a scene"),
        ("\0\u{1}\0\0x", "not a text file"),
        ("fractal = \"julia\"\nzoom = \n", "a.toml: line 2"),
        (
            "fractal = \"julia\"\n\nitertions = 5\n",
            "line 3: itertions: julia has no such setting; did you mean iterations?",
        ),
        ("fractal = \"mandelbrot\"\nc = \"0,1\"\n", "line 2: c"),
        ("fractal = \"mandelbrot\"\nzoom = inf\n", "line 2: zoom"),
        ("version = 2\nfractal = \"julia\"\n", "upgrade"),
    ] {
        sandbox.write("a.toml", text);
        sandbox.refuses("render a.toml -o a.png", 2, cause);
    }
}

const SEEDS: [&[u8]; 7] = [
    include_bytes!("../fixtures/ifs-v1.toml"),
    include_bytes!("../fixtures/terrain-v1.toml"),
    b"a { ; note\n .5 0 0 .5 0 0 .5\n .5 0 0 .5 1 0 .5 }\nb (3D) {\n.5 0 0 0 .5 0 0 0 .5 1 1 1 1\n}\n",
    include_bytes!("../fixtures/scene-v1.toml"),
    include_bytes!("../fixtures/scene-v1.png"),
    include_bytes!("../fixtures/scene-v1.exr"),
    b"Re: -0.2\r\nIm: 0.75\r\nZoom: 4e10\r\nColors: 1,2,3,\r\nIterDiv: 2\r\nFractalType: 0\r\n",
];

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_refused_or_read_to_a_scene_that_round_trips(
        seed in 0..SEEDS.len(),
        damage in prop::collection::vec((0..700_usize, any::<u8>()), 0..4),
        length in 0..3000_usize,
    ) {
        let mut bytes = SEEDS[seed][..length.min(SEEDS[seed].len())].to_vec();
        for (at, byte) in damage {
            bytes.get_mut(at).into_iter().for_each(|old| *old = byte);
        }
        let sandbox = Sandbox::new();
        sandbox.write("damaged", bytes);
        if let Ok(scene) = Scene::open(sandbox.path("damaged")) {
            prop_assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap().to_toml(), scene.to_toml());
        }
    }

    #[test]
    fn any_value_is_refused_or_survives_a_scene_file(
        key in prop::sample::select(&["c", "re", "zoom", "size", "window", "rotate", "iterations", "palette", "period", "interior"][..]),
        value in "[-+0-9.,eExi#_ \"\n\u{2212}é]{0,12}|[0-9]{1,3}(,[0-9]{1,3}){0,3}",
    ) {
        if let Ok(scene) = Scene::julia().with(key, value) {
            prop_assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
        }
    }
}
