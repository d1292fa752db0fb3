//! Property tests of the readers: no file or value may cause a panic.

use super::damage::{damaged, seeded};
use super::file_kinds::{jpeg_with_comments, tiff_with_description};
use super::saved_files::{LOCATIONS, PALETTES};
use super::*;
use proptest::prelude::*;
use romanesco::Scene;

const HYBRID: &str = "Re: 1\nIm: 0.5\nZoom: 9\nUseHybridFormula: 1\nHybridFormula: 0/1|0,0,1,0,3,1,0;0,0,0,0,0,0,0;0\n\
    Colors: 1,2,3,\nInteriorColor: 4,5,6,\nIterDiv: 2\nSlopes: 1\nBailoutRadiusPreset: 2\n";

fn one_damaged(files: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    prop::sample::select(files).prop_flat_map(damaged)
}

fn scene_files() -> Vec<Vec<u8>> {
    let stored = ["scene-v1.png", "scene-v1.exr", "orbit-v1.plan", "scene-v1.toml"].map(fixture);
    let scenes = files_below(&project("tests/fixtures/scenes-v1"))
        .into_iter()
        .map(|path| std::fs::read(path).unwrap());
    let texts = LOCATIONS.into_iter().chain([HYBRID]).map(Vec::from);
    let images = [jpeg_with_comments(&[HYBRID]), tiff_with_description(HYBRID)];
    texts
        .chain([super::flames::sample().into()])
        .chain(images)
        .chain(stored)
        .chain(scenes)
        .collect()
}

fn assert_round_trips(scene: &Scene) {
    assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap().to_toml(), scene.to_toml());
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_scene_is_refused_or_round_trips(bytes in one_damaged(scene_files())) {
        let sandbox = Sandbox::new();
        sandbox.write("damaged", bytes);
        Scene::open(sandbox.path("damaged")).iter().for_each(assert_round_trips);
    }

    #[test]
    fn a_palette_is_refused_or_round_trips(bytes in one_damaged(PALETTES.map(Vec::from).to_vec())) {
        let sandbox = Sandbox::new();
        sandbox.write("damaged", bytes);
        Scene::julia().with("palette", sandbox.path("damaged").display()).iter().for_each(assert_round_trips);
    }

    #[test]
    fn any_value_is_refused_or_survives_a_scene_file(
        key in prop::sample::select(&["c", "re", "zoom", "size", "window", "rotate", "iterations", "palette", "period", "interior", "corners"][..]),
        value in "[-+0-9.,eExi#_ \"\n\u{2212}é]{0,12}|[0-9]{1,3}(,[0-9]{1,3}){0,3}",
    ) {
        if let Ok(scene) = Scene::julia().with(key, value) {
            prop_assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
        }
    }

    #[test]
    fn a_bare_number_reads_as_a_quoted_one(number in "[-+\u{2212}]?[0-9]{0,2}\\.?[0-9]{1,40}(\n[0-9]{1,9})?([eE]-0?[0-9])?") {
        let read = |text: String| Scene::from_toml(&text).map_err(drop);
        prop_assert_eq!(read(format!("re = {number}\nzoom = 2")), read(format!("re = '''{number}'''\nzoom = 2")));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_part_is_refused_or_merges_to_the_same_values(bytes in damaged(fixture("terrain-1-v1.part"))) {
        let sandbox = Sandbox::new();
        sandbox.write("0.part", fixture("terrain-0-v1.part"));
        sandbox.write("1.part", bytes);
        let code = sandbox.command("merge 0.part 1.part -o merged.npy").output().unwrap().status.code();
        if code != Some(2) {
            sandbox.run("terrain --size 70x9 --backend cpu -o whole.npy");
            prop_assert!(code == Some(0) && sandbox.read("merged.npy") == sandbox.read("whole.npy"));
        }
    }
}
