//! What every later release must keep: see docs/compatibility.md. The fixtures and the sums here
//! never change.

use super::*;

#[test]
fn every_flag_of_version_1_is_still_there() {
    for line in String::from_utf8(fixture("flags-v1.txt")).unwrap().lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let help = help(command);
        flags_in(flags)
            .for_each(|flag| assert!(flags_in(&help).any(|own| own == flag), "{command} {flag}"));
    }
}

#[test]
fn every_key_of_version_1_is_still_read_and_kept() {
    let paths = files_below(&project("tests/fixtures/scenes-v1"));
    assert_eq!(paths.len(), 20);
    for path in paths {
        let saved: toml::Table = romanesco::Scene::open(&path).unwrap().to_toml().parse().unwrap();
        for (key, value) in std::fs::read_to_string(&path).unwrap().parse::<toml::Table>().unwrap()
        {
            // A path is saved whole.
            let whole = |name: &str| {
                std::path::absolute(path.with_file_name(name)).unwrap().to_str().unwrap().into()
            };
            let value = if ["start", "guide", "texture"].contains(&key.as_str()) {
                whole(value.as_str().unwrap())
            } else {
                value
            };
            assert_eq!(saved.get(&key), Some(&value), "{}: {key}", path.display());
        }
    }
}

#[test]
fn a_seed_gives_the_same_values_on_both_backends() {
    let sandbox = Sandbox::new();
    for (words, output, expected) in [
        ("ifs fern --seed 7 --points 1e5 --size 64", "a.npy", 0xfbc8efc9),
        ("ifs maple --method copy --size 48", "a.npy", 0x7543b48f),
        ("terrain --seed 7 --size 65", "a.npy", 0x9a9fc15d),
        ("terrain --seed 7 --size 65 --method fault --faults 500", "a.npy", 0xa2b362b4),
        ("terrain --seed 7 --size 65 --island --erode 10", "a.npy", 0x1ff5f877),
        ("draw dendrite --seed 7 --particles 500", "a.csv", 0xe5d598ab),
        ("draw walk --seed 7 --steps 500", "a.csv", 0xef56d5b0),
        ("draw skyline --seed 7 --levels 6", "a.csv", 0x58203132),
    ] {
        for backend in ["cpu", "gpu"] {
            sandbox.run(&format!("{words} --backend {backend} -o {output}"));
            assert_eq!(
                crc32fast::hash(&sandbox.read(output)),
                expected,
                "{words} on the {backend}"
            );
        }
    }
}

#[test]
fn a_version_1_raw_file_is_still_repainted() {
    let sandbox = Sandbox::new();
    sandbox.write("raw.exr", fixture("raw-v1.exr"));
    assert_eq!(sandbox.json("render raw.exr --palette ember -o a.png")["repainted"], true);
    let anew =
        sandbox.picture("mandelbrot --size 24x16 --iterations 30 --palette ember --backend cpu");
    assert!(
        sandbox
            .image("a.png")
            .into_rgb8()
            .iter()
            .zip(anew.iter())
            .all(|(a, b)| a.abs_diff(*b) <= 1)
    );
}

#[test]
fn a_version_1_part_of_a_zoom_is_still_merged() {
    let sandbox = Sandbox::new();
    sandbox.write("0.part", fixture("film-0-v1.part"));
    assert_eq!(sandbox.json("merge 0.part -o frame%d.png")["frames"], 3);
    let expected = image::load_from_memory(&fixture("film-v1-frame.png")).unwrap().into_rgb8();
    assert_eq!(sandbox.image("frame1.png").into_rgb8(), expected);
}

#[test]
fn version_1_scenes_and_images_still_open() {
    let sandbox = Sandbox::new();
    let expected = sandbox.counts("julia --c -0.8,0.156 --re 0.25 --im -0.125 --zoom 3 --rotate 30 --flip --iterations 40 --escape-radius 100 --size 24x16 --window 2,1,20,14");
    let fixtures = project("tests/fixtures");
    let scene = romanesco::Scene::open(fixtures.join("scene-v1.toml")).unwrap();
    for name in ["scene-v1.toml", "scene-v1.png", "scene-v1.exr"] {
        sandbox.write(name, std::fs::read(fixtures.join(name)).unwrap());
        assert_eq!(sandbox.counts(&format!("render {name}")), expected, "{name}");
        assert_eq!(romanesco::Scene::open(fixtures.join(name)).unwrap(), scene, "{name}");
    }
}

#[test]
fn a_version_1_scene_gives_the_same_hits() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", include_str!("../fixtures/ifs-v1.toml"));
    assert_eq!(fingerprint(sandbox.counts("render a.toml")), 13855875416906867609);
}

#[test]
fn a_version_1_scene_gives_the_same_heights() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", include_str!("../fixtures/terrain-v1.toml"));
    let methods =
        ["diamond-square", "triangle", "square-square", "hexagon", "additions", "patches"];
    let sums = methods.map(|method| {
        sandbox.run(&format!("render a.toml --method {method} -o a.npy -o a.png"));
        fingerprint(sandbox.npy::<u32>("a.npy").1.into_iter().map(u64::from))
    });
    assert_eq!(
        sums,
        [
            9329122301425521998,
            4581101611837884505,
            7990259294954372166,
            14749884524529520804,
            17804221392494344739,
            12981827393543989883
        ]
    );
    sandbox.run("render a.png -o b.png");
    assert!(sandbox.read("a.png") == sandbox.read("b.png"));
}

#[test]
fn version_1_parts_and_plans_still_open() {
    let sandbox = Sandbox::new();
    for (family, words) in [
        ("escape", "mandelbrot --size 70x9 --iterations 30"),
        ("chaos", "ifs gasket --size 24 --points 1e6"),
        ("terrain", "terrain --size 70x9"),
    ] {
        [0, 1].into_iter().for_each(|index| {
            sandbox.write(&format!("{index}.part"), fixture(&format!("{family}-{index}-v1.part")))
        });
        sandbox.run("merge 0.part 1.part -o merged.npy -o merged.png");
        assert_eq!(
            sandbox.picture(&format!("{words} --backend cpu -o whole.npy")),
            sandbox.image("merged.png").into_rgb8()
        );
        assert!(sandbox.read("merged.npy") == sandbox.read("whole.npy"), "{family}");
    }
    sandbox.write("old.plan", fixture("orbit-v1.plan"));
    assert_eq!(
        sandbox.counts("render old.plan"),
        sandbox.counts("mandelbrot --re 0 --im 1 --zoom 1e30 --size 16")
    );
}

#[test]
fn a_version_1_checkpoint_is_still_resumed() {
    let (sandbox, words) = (Sandbox::new(), "terrain --size 40x200 --seed 5 --backend cpu");
    std::fs::create_dir(sandbox.path("a.png.checkpoint")).unwrap();
    sandbox.write("a.png.checkpoint/old.work", fixture("checkpoint-v1.work"));
    let mut command = sandbox.command(&format!("{words} -o a.png --json"));
    let output = command.env("ROMANESCO_SIMD", "portable").assert().success().get_output().clone();
    assert!(String::from_utf8_lossy(&output.stdout).contains("\"reused_pixels\": 2560"));
    assert_eq!(sandbox.image("a.png").into_rgb8(), sandbox.picture(words));
}

#[test]
fn version_1_still_decodes_to_the_same_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rfc", fixture("picture-v1.rfc"));
    let expected = image::load_from_memory(&fixture("picture-v1-decoded.png")).unwrap();
    assert_eq!(sandbox.picture("decompress a.rfc"), expected.into_rgb8());
}

/// Both hold every channel of one scene, which has a typed formula, layers and waypoints.
#[test]
fn channels_of_version_1_are_still_read() {
    let sandbox = Sandbox::new();
    for name in ["channels-v1.toml", "channels-v1.exr", "channels-v1.part"] {
        sandbox.write(name, fixture(name));
    }
    let saved = romanesco::Scene::open(sandbox.path("channels-v1.toml")).unwrap().to_toml();
    assert_eq!(saved.as_bytes(), fixture("channels-v1.toml"));
    sandbox.run("merge channels-v1.part -o merged.exr");
    let anew = sandbox.picture("render channels-v1.toml --colouring curvature --backend cpu");
    for raw in ["channels-v1.exr", "merged.exr"] {
        assert_eq!(
            sandbox.json(&format!("render {raw} --colouring curvature -o a.png"))["repainted"],
            true
        );
        let differences = sandbox
            .image("a.png")
            .to_rgb8()
            .iter()
            .zip(anew.iter())
            .map(|(a, b)| a.abs_diff(*b))
            .max();
        assert!(differences < Some(3), "{raw}");
    }
}

/// The scene has every key of terrain in metres that can go together. The digest is the CRC-32 of its heights.
#[test]
fn terrain_in_metres_of_version_1_keeps_its_keys_and_its_heights() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", fixture("terrain-in-metres-v1.toml"));
    let saved = romanesco::Scene::open(sandbox.path("a.toml")).unwrap().to_toml();
    assert_eq!(saved.as_bytes(), sandbox.read("a.toml"));
    let digest = |words: &str| crc32fast::hash(bytemuck::cast_slice(&sandbox.heights(words)));
    let looks = ["alpine", "canyon", "dunes", "hills", "volcano", "archipelago", "fjords"];
    let looks =
        looks.map(|look| digest(&format!("terrain --look {look} --base-grid 65 --size 129")));
    assert_eq!(
        (digest("render a.toml"), looks),
        (
            0x893cf509,
            [0xcf9005dd, 0xdff8f7b0, 0xe3d9a477, 0xf8e8230f, 0xb46d33f7, 0x363303f7, 0x1fb74b81]
        )
    );
}

/// The scene has every key of a flame. The other files are those of `flame --seed 7`.
#[test]
fn flames_of_version_1_are_still_read_and_invented() {
    let sandbox = Sandbox::new();
    for name in ["flame-v1.toml", "flame-v1.part", "sheep-v1.flame"] {
        sandbox.write(name, fixture(name));
    }
    let saved = romanesco::Scene::open(sandbox.path("flame-v1.toml")).unwrap().to_toml();
    assert_eq!(saved.as_bytes(), fixture("flame-v1.toml"));
    let words = "flame --seed 7 --size 16x12 --density 2000 --estimator-radius 1";
    sandbox.run("merge flame-v1.part -o merged.png");
    let (merged, anew) =
        (sandbox.image("merged.png").into_rgb8(), sandbox.picture(&format!("{words} -o a.flame")));
    assert!(merged.iter().zip(anew.iter()).all(|(a, b)| a.abs_diff(*b) <= 12));
    let [stored, invented] = ["sheep-v1.flame", "a.flame"]
        .map(|name| romanesco::Scene::open(sandbox.path(name)).unwrap());
    assert_eq!(stored, invented);
}
