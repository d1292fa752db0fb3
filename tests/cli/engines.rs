//! Terrain's exports for game engines and GIS tools: weights, masks, tiles and simplified meshes.

use super::*;
use std::collections::BTreeSet;

/// Its points are 10 m apart.
const LAND: &str = "terrain --extent 1280 --relief 300 --seed 4 --size 129 --backend cpu";
const ALPS: &str = "terrain --look alpine --base-grid 129 --size 129 --backend cpu";

impl Sandbox {
    pub fn heights(&self, words: &str) -> Vec<f32> {
        self.run(&format!("{words} -o heights.npy"));
        self.npy("heights.npy").1
    }

    /// From 0 to 1.
    fn mask(&self, words: &str, paint: &str) -> Vec<f32> {
        self.run(&format!("{words} --paint {paint} -o mask.png"));
        let picture = self.image("mask.png");
        picture.into_luma16().iter().map(|&level| f32::from(level) / 65535.0).collect()
    }

    /// The vertices and the triangles of an `.obj` file.
    fn mesh(&self, name: &str) -> (Vec<[f32; 3]>, Vec<[usize; 3]>) {
        let text = String::from_utf8(self.read(name)).unwrap();
        let triples = |kind: &str| -> Vec<[f32; 3]> {
            let words = text
                .lines()
                .filter_map(|line| line.strip_prefix(kind))
                .flat_map(str::split_whitespace);
            Vec::from_iter(words.map(|word| word.parse().unwrap())).as_chunks().0.to_vec()
        };
        (triples("v "), triples("f ").iter().map(|own| own.map(|at| at as usize - 1)).collect())
    }

    /// The numbers on the line of a note that starts with a label.
    fn noted(&self, folder: &str, label: &str) -> Vec<f32> {
        let note = String::from_utf8(self.read(&format!("{folder}/import.txt"))).unwrap();
        let line = note.lines().find_map(|line| line.strip_prefix(label)).unwrap();
        line.split([' ', ',']).filter_map(|word| word.parse().ok()).collect()
    }

    /// What another program prints.
    pub fn tool(&self, program: impl AsRef<std::ffi::OsStr>, words: &str) -> String {
        let mut command = Command::new(program);
        command
            .args(words.split_whitespace())
            .current_dir(self.path(""))
            .env("HOME", self.path(""));
        let output = command.timeout(std::time::Duration::from_secs(60)).unwrap();
        String::from_utf8(output.stdout).unwrap()
    }
}

fn inner_points() -> impl Iterator<Item = usize> {
    (1..128).flat_map(|y| (1..128).map(move |x| 129 * y + x))
}

fn degrees_of_slope(heights: &[f32], at: usize, spacing: f32) -> f32 {
    let rise = (heights[at + 1] - heights[at - 1]).hypot(heights[at + 129] - heights[at - 129]);
    (rise / (2.0 * spacing)).atan().to_degrees()
}

fn mean_where(values: &[f32], is_counted: impl Fn(usize) -> bool) -> f32 {
    let counted = Vec::from_iter(inner_points().filter(|&at| is_counted(at)).map(|at| values[at]));
    assert!(counted.len() > 10);
    counted.iter().sum::<f32>() / counted.len() as f32
}

#[test]
fn an_export_that_is_too_steep_suggests_a_size_in_metres() {
    let sandbox = Sandbox::new();
    for flags in ["-o a.glb", "--paint normal -o a.png"] {
        let warning = stderr(&sandbox.run(&format!("terrain --size 257 --backend cpu {flags}")));
        assert!(warning.contains("77 degrees") && warning.contains("--extent"), "{warning}");
        assert!(!stderr(&sandbox.run(&format!("{LAND} {flags}"))).contains("warning"));
    }
}

#[test]
fn weights_sum_to_255_and_follow_the_land() {
    let sandbox = Sandbox::new();
    for words in ["terrain --size 65x40", LAND, ALPS] {
        sandbox.run(&format!("{words} --paint splat -o a.png"));
        let splat = sandbox.image("a.png").as_rgba8().unwrap().clone();
        assert!(splat.pixels().all(|pixel| pixel.0.map(u32::from).iter().sum::<u32>() == 255));
        for (layer, name) in ["soil", "grass", "rock", "snow"].into_iter().enumerate() {
            let alone =
                sandbox.mask(words, name).into_iter().map(|share| (share * 255.0).round() as u8);
            assert!(alone.eq(splat.pixels().map(|pixel| pixel[layer])), "{words} {name}");
        }
    }
    let heights = sandbox.heights(ALPS);
    let [grass, rock, snow, forest, slope] =
        ["grass", "rock", "snow", "forest", "slope"].map(|paint| sandbox.mask(ALPS, paint));
    assert!(
        mean_where(&slope, |at| rock[at] > 0.5) > 1.2 * mean_where(&slope, |at| grass[at] > 0.5)
    );
    assert!(
        mean_where(&heights, |at| snow[at] > 0.5)
            > 2.0 * mean_where(&heights, |at| forest[at] > 0.5)
    );
}

#[test]
fn masks_measure_the_heights() {
    let sandbox = Sandbox::new();
    let (heights, slope) = (sandbox.heights(LAND), sandbox.mask(LAND, "slope"));
    assert!(
        inner_points()
            .all(|at| (90.0 * slope[at] - degrees_of_slope(&heights, at, 10.0)).abs() < 0.01)
    );
    let bend = |heights: &[f32], at: usize| {
        4.0 * heights[at]
            - heights[at - 1]
            - heights[at + 1]
            - heights[at - 129]
            - heights[at + 129]
    };
    let curvature = sandbox.mask(LAND, "curvature");
    assert!(inner_points().all(|at| (curvature[at] - 0.5) * bend(&heights, at) > -1e-6));

    let heights = sandbox.heights(ALPS);
    let [flow, occlusion, water, sediment, slope] =
        ["flow", "occlusion", "water", "sediment", "slope"].map(|paint| sandbox.mask(ALPS, paint));
    let hollows_and_crests = |mask: &[f32]| {
        [-1.0, 1.0].map(|sign| mean_where(mask, |at| sign * bend(&heights, at) > 40.0))
    };
    let [flow, occlusion] = [flow, occlusion].map(|mask| hollows_and_crests(&mask));
    assert!(
        flow[0] > 2.0 * flow[1] && occlusion[0] < occlusion[1] - 0.03,
        "{flow:?} {occlusion:?}"
    );
    assert!(
        mean_where(&water, |at| heights[at] < -20.0) > 0.99
            && mean_where(&water, |at| heights[at] > 1900.0) < 0.01
    );
    assert!(
        mean_where(&slope, |at| sediment[at] > 0.3) < mean_where(&slope, |at| sediment[at] == 0.0)
    );
}

#[test]
fn tiles_are_cut_from_one_world_with_one_range() {
    for words in [ALPS, LAND, "terrain --size 129 --erode 5"] {
        let sandbox = Sandbox::new();
        for paint in ["height", "normal", "splat"] {
            sandbox.run(&format!("{words} --paint {paint} -o whole.png"));
            sandbox.run(&format!("{words} --paint {paint} --tiles 4x2 -o a.png"));
            for (x, y) in (0..8).map(|tile| (tile % 4, tile / 4)) {
                let expected = sandbox.image("whole.png").crop_imm(32 * x, 64 * y, 33, 65);
                assert!(sandbox.image(&format!("a_x{x}_y{y}.png")) == expected, "{words} {paint}");
            }
        }
        assert_eq!(sandbox.files().len(), 9);
    }
}

#[test]
fn simplified_tiles_keep_their_error_and_meet() {
    let sandbox = Sandbox::new();
    let heights = sandbox.heights(LAND);
    sandbox.run(&format!("{LAND} --tiles 2x1 --max-error 5 -o a.obj"));
    let meshes = ["a_x0_y0.obj", "a_x1_y0.obj"].map(|name| sandbox.mesh(name));
    let seams = meshes.each_ref().map(|(vertices, _)| {
        BTreeSet::from_iter(
            vertices.iter().filter(|own| own[0] == 640.0).map(|own| own.map(f32::to_bits)),
        )
    });
    assert!(seams[0] == seams[1] && (3..64).contains(&seams[0].len()));
    for (vertices, triangles) in meshes {
        assert!(vertices.len() < 65 * 129 / 2, "{}", vertices.len());
        let mut covered = 0.0;
        for [a, b, c] in triangles.iter().map(|own| own.map(|vertex| vertices[vertex])) {
            let area = |[p, q, r]: [[f32; 3]; 3]| {
                ((q[2] - p[2]) * (r[0] - p[0]) - (q[0] - p[0]) * (r[2] - p[2])) / 2.0
            };
            assert!(area([a, b, c]) > 0.0);
            covered += area([a, b, c]);
            for (index, &height) in heights.iter().enumerate() {
                let at = [(index % 129) as f32 * 10.0, height, (index / 129) as f32 * 10.0];
                let weights =
                    [[at, b, c], [a, at, c], [a, b, at]].map(|own| area(own) / area([a, b, c]));
                let found = weights[0] * a[1] + weights[1] * b[1] + weights[2] * c[1];
                assert!(weights.iter().any(|&own| own < 0.0) || (found - height).abs() < 5.001);
            }
        }
        assert_eq!(covered, 640.0 * 1280.0);
    }
}

#[test]
fn an_exr_has_the_heights_in_the_channels_asked_for() {
    let sandbox = Sandbox::new();
    for (channels, names) in [("y", "Y"), ("r", "R"), ("rgb", "BGR")] {
        let heights = sandbox.heights(&format!("{LAND} --exr-channels {channels} -o a.exr"));
        let list = exr::prelude::read_first_flat_layer_from_file(sandbox.path("a.exr"))
            .unwrap()
            .layer_data
            .channel_data
            .list;
        assert_eq!(String::from_iter(list.iter().map(|own| own.name.to_string())), names);
        assert!(list.iter().all(|own| own.sample_data.values_as_f32().eq(heights.iter().copied())));
    }
}

/// Unreal's level v is (v - 32768) / 128 times the scale, in centimetres. Unity's is v / 65535 of the size.
#[test]
fn the_numbers_of_a_note_give_the_heights_back() {
    let sandbox = Sandbox::new();
    let heights = sandbox.heights(&format!("{LAND} --size 127"));
    sandbox.run(&format!("{LAND} --engine unreal -o unreal"));
    let (scale, location) =
        (sandbox.noted("unreal", "Scale:"), sandbox.noted("unreal", "Location:"));
    let levels = sandbox.image("unreal/heights.png").as_luma16().unwrap().clone();
    assert!(levels.dimensions() == (127, 127) && (126.0 * scale[0] - 128_000.0).abs() < 0.1);
    for (&level, height) in levels.iter().zip(heights) {
        assert!(
            (location[0] + (f32::from(level) - 32768.0) / 128.0 * scale[2] - 100.0 * height).abs()
                < 1.0
        );
    }
    let layers = ["soil", "grass", "rock", "snow"]
        .map(|name| sandbox.image(&format!("unreal/{name}.png")).into_luma8().into_raw());
    assert!(
        (0..127 * 127).all(|at| layers.iter().map(|own| u32::from(own[at])).sum::<u32>() == 255)
    );

    let heights = sandbox.heights(LAND);
    sandbox.run(&format!("{LAND} --engine unity --tiles 2x2 -o unity"));
    let (size, position) =
        (sandbox.noted("unity", "Terrain Size:"), sandbox.noted("unity", "Position:"));
    assert_eq!((size[0], sandbox.noted("unity", "Resolution:")), (640.0, vec![65.0]));
    let north_east: Vec<u16> = bytemuck::pod_collect_to_vec(&sandbox.read("unity/heights_1_1.raw"));
    assert_eq!(north_east.len(), 65 * 65);
    for (at, level) in north_east.into_iter().enumerate() {
        assert!(
            (position[0] + f32::from(level) / 65535.0 * size[1]
                - heights[at / 65 * 129 + 64 + at % 65])
                .abs()
                < 0.01
        );
    }
}

#[test]
fn a_look_takes_any_method() {
    let sandbox = Sandbox::new();
    let [own, faulted] =
        ["", "--method fault --faults 50"].map(|flags| sandbox.heights(&format!("{ALPS} {flags}")));
    assert!(own != faulted);
}

#[test]
fn exports_that_cannot_be_made_are_refused() {
    let sandbox = Sandbox::new();
    for (words, cause) in [
        ("terrain --size 100 --tiles 4x4 -o a.png", "101x101"),
        ("terrain --tiles 65x1 -o a.png", "64"),
        ("terrain --tiles 2x2 --view perspective -o a.png", "map of terrain"),
        ("terrain --engine unreal --window 0,0,9,9 -o a", "whole map"),
        ("terrain --engine unreal --wrap -o a", "2^n + 1"),
        ("terrain --paint sediment -o a.png", "--thermal"),
        ("terrain --terraces 3 --strata 3 -o a.png", "--strata"),
        ("terrain --base-grid 100 -o a.png", "base-grid"),
        ("terrain --extent 0 -o a.png", "extent"),
    ] {
        sandbox.refuses(words, 2, cause);
    }
}

#[test]
#[ignore = "needs Godot"]
fn rays_in_godot_land_on_the_heights() {
    const PRESET: &str = "[preset.0]\nname=\"all\"\nplatform=\"Linux/X11\"\nrunnable=true\nexport_filter=\"all_resources\"\n\
        include_filter=\"\"\nexclude_filter=\"\"\npatch_list=PoolStringArray()\n[preset.0.options]\n";
    let sandbox = Sandbox::new();
    let heights = sandbox.heights(LAND);
    sandbox.run(&format!("{LAND} --engine godot -o game"));
    sandbox.write("game/project.godot", "");
    sandbox.write("game/export_presets.cfg", PRESET);
    sandbox.write("game/drop_rays.gd", include_str!("../tools/drop_rays.gd"));
    // Packing a project makes the editor import its files.
    sandbox.tool("godot3-server", "--path game --export-pack all game.pck");
    let spacing = sandbox.noted("game", "Scale:")[0];
    let printed = sandbox.tool("godot3-server", &format!("--path game -s drop_rays.gd {spacing}"));
    assert!(printed.contains("textures True True"), "{printed}");
    let rays = Vec::from_iter(printed.lines().filter_map(|line| line.strip_prefix("ray ")));
    assert_eq!(rays.len(), 2 * 18 * 26);
    for ray in rays {
        let numbers = Vec::from_iter(ray.split(' ').map(|word| word.parse::<f32>().expect(ray)));
        let error = (numbers[3] - heights[129 * numbers[2] as usize + numbers[1] as usize]).abs();
        // The mesh, which is the second, is simplified to a tenth of the spacing.
        assert!(error < if numbers[0] == 1.0 { 0.3 } else { 1.1 }, "{ray}: {error}");
    }
}

#[test]
#[ignore = "needs the glTF validator"]
fn the_khronos_validator_accepts_every_mesh() {
    let sandbox = Sandbox::new();
    for words in [
        "terrain --size 33x20 -o plain.glb",
        "terrain --size 2 -o least.glb",
        "terrain --size 65 --sea-level 100% -o flat.glb",
        &format!("{ALPS} --max-error 20 --tiles 2x1 -o alps.glb"),
    ] {
        sandbox.run(words);
    }
    let meshes = sandbox.files();
    let mut command = Command::new("node");
    command
        .arg(project("tests/tools/validate-gltf.mjs"))
        .args(&meshes)
        .current_dir(sandbox.path(""));
    let printed = String::from_utf8(command.unwrap().stdout).unwrap();
    assert_eq!(printed.lines().count(), 5);
    for line in printed.lines() {
        let report: serde_json::Value = serde_json::from_str(line).unwrap();
        assert!(
            report["issues"]["numErrors"] == 0 && report["issues"]["numWarnings"] == 0,
            "{line}"
        );
        assert!(report["info"]["hasTextures"] == true && report["info"]["maxUVs"] == 1, "{line}");
        let resources = report["info"]["resources"].as_array().unwrap();
        assert_eq!(resources.iter().filter(|own| own["mimeType"] == "image/png").count(), 2);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_finds_true_slopes_and_puts_tiles_together() {
    let sandbox = Sandbox::new();
    let heights = sandbox.heights(LAND);
    sandbox.run(&format!("{LAND} --tiles 2x2 -o a.tif"));
    sandbox.tool("gdalbuildvrt", "all.vrt a_x0_y0.tif a_x1_y0.tif a_x0_y1.tif a_x1_y1.tif");
    sandbox.tool("gdaldem", "slope -alg ZevenbergenThorne -of ENVI all.vrt slopes");
    let slopes: Vec<f32> = bytemuck::pod_collect_to_vec(&sandbox.read("slopes"));
    assert_eq!(slopes.len(), 129 * 129);
    assert!(
        inner_points().all(|at| (slopes[at] - degrees_of_slope(&heights, at, 10.0)).abs() < 0.01)
    );
}
