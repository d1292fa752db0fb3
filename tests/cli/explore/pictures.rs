//! What a tab is shown, against what `render` gives and against closed forms.

use super::client::from;
use super::*;

const SIZE: [u32; 2] = [112, 70];

const LAND: &str = "fractal = 'terrain'\nview = 'perspective'\ngrid = 33\nsamples = 1";
const NATURE: &str =
    "fractal = 'terrain'\nlook = 'hills'\nview = 'perspective'\nbase-grid = 65\nsamples = 1";
const GASKET: &str =
    "map = [[0.5,0,0,0.5,0,0], [0.5,0,0,0.5,1,0], [0.5,0,0,0.5,0,1]]\npoints = 1e5";

impl Explorer {
    /// Waits for the tab's picture, and holds it against a render of the scene that the tab would save.
    fn assert_exact(&self, tab: &mut Tab, backend: &str) -> Value {
        let done = tab.finished();
        let scene = tab.state["scene"].as_str().unwrap();
        self.sandbox.write("saved.toml", scene);
        self.sandbox.run(&format!("render saved.toml --backend {backend} -o saved.png"));
        assert!(self.sandbox.image("saved.png").into_rgba8() == tab.exact, "{scene}");
        done
    }
}

fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_near, "{found:?} is not {expected:?}");
}

fn numbers(text: &str) -> Vec<f64> {
    text.split([',', ';']).map(|word| word.parse().unwrap()).collect()
}

#[test]
fn every_kind_refines_to_the_pixels_of_its_scene_and_of_its_command() {
    let explorer = Explorer::new();
    let catalogue: Value =
        serde_json::from_slice(&explorer.get("/TOKEN/controls.json").body).unwrap();
    let kinds = catalogue["kinds"].as_array().unwrap();
    assert!(kinds.len() > 15);
    for kind in kinds {
        let has = |key: &str| {
            kind["controls"].as_array().unwrap().iter().any(|control| control["key"] == key)
        };
        let keys = [
            ("particles", "300"),
            ("density", "9"),
            ("flip", "true"),
            ("rotate", "-30"),
            ("look", "'gold'"),
        ];
        let keys = keys
            .into_iter()
            .filter(|(key, _)| has(key) && (*key != "look" || kind["name"] == "mandelbrot"));
        let keys: String = keys.map(|(key, value)| format!("{key} = {value}\n")).collect();
        let mut tab = explorer.tab(&format!("fractal = {}\n{keys}", kind["name"]), SIZE);
        explorer.assert_exact(&mut tab, "cpu");
        #[cfg(unix)]
        {
            let command =
                tab.state["command"].as_str().unwrap().strip_prefix("romanesco ").unwrap();
            explorer.sandbox.command_after(":", command).assert().success();
            let name = format!("{}.png", kind["name"].as_str().unwrap());
            assert!(explorer.sandbox.image(&name).into_rgba8() == tab.exact, "{command}");
        }
    }
}

#[test]
fn every_key_that_is_no_file_or_output_has_a_control() {
    let catalogue: Value =
        serde_json::from_slice(&Explorer::new().get("/TOKEN/controls.json").body).unwrap();
    let terrain = catalogue["kinds"]
        .as_array()
        .unwrap()
        .iter()
        .find(|kind| kind["name"] == "terrain")
        .unwrap();
    let control =
        |key: &str| terrain["controls"].as_array().unwrap().iter().find(|own| own["key"] == key);
    let help = help("terrain");
    let defined = help.split("\nShape:").nth(1).unwrap().split("\nComputing:").next().unwrap();
    let of_scenes = defined.split("\n\n").filter(|part| !part.starts_with("Output"));
    let flags = Vec::from_iter(
        of_scenes.flat_map(str::lines).filter(|line| line.trim_start().starts_with("--")),
    );
    assert!(flags.len() > 40);
    for line in flags {
        let (key, names_a_file) = (
            &flags_in(line).next().unwrap()[2..],
            line.contains("<FILE>") || line.contains("<IMAGE>"),
        );
        assert_eq!(control(key).is_some(), !names_a_file, "{key}");
    }
    assert_eq!(
        control("hurst").unwrap()["range"],
        json!({ "least": 0.0, "most": 2.0, "whole": false })
    );
}

#[test]
fn a_move_keeps_every_digit_and_a_draft_comes_before_the_exact_picture() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("re = 0\nim = 1\nzoom = 1e400", SIZE);
    tab.finished();
    // The view is 4e-400 high, and y points down.
    explorer.assert_exact(tab.shift([0.25, -0.5], 8.0, 90.0), "cpu");
    let first = tab.heard.iter().find(|message| message["type"] == "picture").unwrap();
    assert!(first["quality"] == "draft" && first["width"].as_u64() < Some(SIZE[0].into()));
    let in_plain = |text: String| text.parse::<romanesco::Decimal>().unwrap().to_string();
    let zeros = "0".repeat(399);
    assert!(in_plain(tab.value("re")).starts_with(&format!("0.{zeros}1")), "{}", tab.value("re"));
    assert!(in_plain(tab.value("im")).starts_with(&format!("1.{zeros}2")), "{}", tab.value("im"));
    assert_eq!([tab.value("zoom"), tab.value("rotate")], ["8e400", "90.0"]);
}

#[test]
fn the_point_that_a_move_names_comes_to_the_centre_of_any_view() {
    let explorer = Explorer::new();
    for scene in
        ["re = -0.7\nzoom = 2\nrotate = 25\nflip = true\nstretch = 1.5\niterations = 50", GASKET]
    {
        let mut tab = explorer.tab(&format!("{scene}\npalette = '#ffffff'"), [81, 81]);
        tab.finished();
        let before = tab.exact.clone();
        // The pixel 9 to the right and 18 down, and a quarter turn anticlockwise.
        tab.shift([9.0 / 81.0, 18.0 / 81.0], 1.0, 90.0).finished();
        let is_dark = |pixel: &image::Rgba<u8>| pixel[0] == 0;
        let pixels = Vec::from_iter((20..60).flat_map(|x| (20..60).map(move |y| (x, y))));
        let lit = pixels.iter().filter(|&&(x, y)| !is_dark(&tab.exact[(x, y)])).count();
        let differing = pixels
            .iter()
            .filter(|&&(x, y)| is_dark(&tab.exact[(x, y)]) != is_dark(&before[(89 - y, x + 18)]));
        assert!((200..1400).contains(&lit) && differing.count() < 40, "{scene}: {lit}");
    }
}

#[test]
fn new_colours_are_painted_without_iterating_and_still_exactly() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("re = 0\nim = 1\nzoom = 1e30", SIZE);
    tab.finished();
    for (key, value, is_repainted) in [
        ("palette", "#102040@0,#ffeecc@0.3", true),
        ("colouring", "bands", true),
        ("look", "silk", false),
        ("offset", "0.3", true),
        ("layer", "none", false),
        ("iterations", "90", false),
        ("iterations", "auto", false),
        ("samples", "auto", false),
        ("palette", "ember", false),
    ] {
        let done = explorer.assert_exact(tab.set(key, value), "cpu");
        assert_eq!(done["repainted"], is_repainted, "{key} = {value}");
    }
    // With more samples the exact picture iterates again, but the first one does not.
    assert_eq!(
        tab.heard.iter().find(|message| message["type"] == "picture").unwrap()["quality"],
        "sharp"
    );
}

#[test]
fn on_a_gpu_the_picture_is_that_of_a_render_on_it() {
    let explorer = Explorer::start(Sandbox::new(), "--backend gpu");
    let mut tab = explorer.tab("re = 0\nim = 1\nzoom = 1e30", SIZE);
    explorer.assert_exact(tab.shift([0.1, 0.1], 2.0, 0.0), "gpu");
    explorer.assert_exact(tab.set("palette", "ember"), "gpu");
    assert!(tab.state["command"].as_str().unwrap().contains(" --backend gpu "));
}

#[test]
fn the_limit_of_a_file_gives_way_to_the_view_and_a_typed_one_stays() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("re = 0\nim = 1\niterations = 20", SIZE);
    assert_eq!(tab.shift([0.0; 2], 2.0, 0.0).value("iterations"), "20");
    let limit =
        |tab: &mut Tab| tab.finished()["iterations"].as_str().unwrap().parse::<u32>().unwrap();
    // Near c = i, counts grow by 2.66 for each power of ten.
    for _ in 0..5 {
        tab.shift([0.0; 2], 1e100, 0.0);
    }
    assert!(limit(&mut tab) > 1330);
    assert_eq!(limit(tab.set("iterations", "77").shift([0.0; 2], 1e-100, 0.0)), 77);
}

#[test]
fn a_camera_moves_over_the_same_land_and_under_the_same_sky() {
    let explorer = Explorer::new();
    for scene in [LAND, NATURE, "re = -0.5\nview = 'perspective'\ngrid = 33\nsamples = 1"] {
        let mut tab = explorer.tab(scene, [48, 30]);
        tab.finished();
        let first = tab.exact.clone();
        tab.edit(json!({ "type": "waypoint" })).finished();
        assert!(tab.exact == first, "{scene}");
        let start = numbers(&tab.value("path"));
        tab.edit(json!({ "type": "camera", "by": { "turn": [-10, 0], "step": [0, 0, 0.05] } }));
        explorer.assert_exact(&mut tab, "cpu");
        assert!(tab.exact != first);
        let path = numbers(&tab.edit(json!({ "type": "waypoint" })).value("path"));
        assert_near(&[path[7] - start[2], (start[3] - path[8]).rem_euclid(360.0)], &[0.05, 10.0]);
        let clearing = Vec::from_iter(
            (scene == NATURE).then(|| [start[0], start[1], start[3]]).into_iter().flatten(),
        );
        assert_eq!(tab.value("clearing").split_terminator(',').count(), clearing.len());
        assert!(clearing.is_empty() || numbers(&tab.value("clearing")) == clearing);
        explorer.assert_exact(tab.set("haze", "3"), "cpu");
    }
}

#[test]
fn dragging_a_shape_changes_its_map_and_holds_the_view() {
    let explorer = Explorer::new();
    let drag = |begins: bool, right: f64| json!({ "type": "move-map", "index": 1, "begins": begins, "change": [[1, 0], [0, 1], [right, -0.1]] });
    // The gasket fills the square from 0 to 2, and so does the picture.
    let mut tab = explorer.tab(&format!("{GASKET}\nbounds = [0, 0, 2, 2]"), [64, 64]);
    let shape: [[f64; 2]; 3] = from(&tab.of_picture("parts")["maps"][1]);
    assert!(
        shape
            .as_flattened()
            .iter()
            .zip([0.5, 0.0, 0.0, -0.5, 0.0, 0.5])
            .all(|(a, b)| (a - b).abs() < 0.01)
    );
    explorer.assert_exact(tab.edit(drag(true, 0.3)).edit(drag(false, -0.25)), "cpu");
    assert_near(&numbers(&tab.value("map"))[6..12], &[0.5, 0.0, 0.0, 0.5, 0.5, 0.2]);
    assert_near(&numbers(&tab.value("bounds")), &[0.0, 0.0, 2.0, 2.0]);
    tab.edit(json!({ "type": "move-map", "index": 1, "begins": true, "change": [[90, 0], [0, 90], [0, 0]] }));
    assert!(tab.fault("refusal").contains("map"));

    // A flame's y points down, and this one is turned a quarter anticlockwise.
    let xforms = "xform = ['coefs=0.5,0,0,0.5,0,0', 'coefs=0.5,0,0,0.5,1,0 spherical=1']";
    let mut tab = explorer
        .tab(&format!("{xforms}\ncentre = [0, 0]\nspan = 4\nrotate = 90\ndensity = 9"), [64, 64]);
    explorer.assert_exact(tab.edit(drag(true, 0.25)), "cpu");
    let xforms = tab.value("xform");
    let coefs = xforms.split("coefs=").nth(2).unwrap().split(' ').next().unwrap();
    assert_near(&numbers(coefs), &[0.5, 0.0, 0.0, 0.5, 1.4, 1.0]);
}

#[test]
fn a_sheet_of_mutations_has_scenes_that_all_differ_and_render() {
    let explorer = Explorer::new();
    for (scene, key) in
        [("preset = 'fern'\npoints = 1e4", "map"), ("fractal = 'flame'\ndensity = 2", "xform")]
    {
        let mut tab = explorer.tab(scene, [48, 32]);
        tab.finished();
        let of = json!({ "type": "mutations", "seed": 5, "amount": 0.4 });
        tab.send(json!({ "type": "thumbnails", "sheet": 1, "size": [24, 16], "of": of }));
        tab.until("sheet");
        let thumbnails = tab.heard.iter().filter(|message| message["type"] == "thumbnail");
        let scenes = Vec::from_iter(thumbnails.map(|message| message["scene"].clone()));
        let maps_of = |scene| {
            tab.edit(json!({ "type": "open", "scene": scene })).finished();
            tab.value(key)
        };
        assert_eq!(
            std::collections::BTreeSet::from_iter(scenes.into_iter().map(maps_of)).len(),
            12
        );
    }
}

#[test]
fn the_pointer_has_an_orbit_a_julia_set_and_a_minibrot_nearby() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("re = 0\nim = 0\nzoom = 1", SIZE);
    // The orbit of c = i is 0, i, -1 + i, -i, -1 + i.
    tab.send(json!({ "type": "inspect", "at": [0, -0.25], "side": 32 }));
    let inset = tab.until("inset");
    let points: Vec<[f64; 2]> = from(&inset["points"]);
    assert_near(
        points[..5].as_flattened(),
        &[0.0, 0.0, 0.0, -0.25, -0.25, -0.25, 0.0, 0.25, -0.25, -0.25],
    );
    assert_eq!(inset["width"], 32);

    // The nucleus of period 3 on the real axis is the real root of c³ + 2c² + c + 1.
    tab.send(json!({ "type": "minibrot", "at": [-0.437, 0.001] }));
    let found = tab.until("minibrot");
    assert_eq!(found["period"], "3");
    assert_near(&from::<[f64; 2]>(&found["at"]), &[-1.754_877_666 / 4.0, 0.0]);
    // From inside the main body, it is one on a filament.
    tab.send(json!({ "type": "minibrot", "at": [-0.05, 0] }));
    assert!(tab.until("minibrot")["digits"].as_f64() > Some(1.0));

    explorer.assert_exact(tab.edit(json!({ "type": "julia", "at": [-0.25, 0] })), "cpu");
    assert_eq!(
        (tab.state["fractal"].clone(), numbers(&tab.value("c"))),
        (json!("julia"), vec![-1.0, 0.0])
    );
}

#[test]
fn a_poster_is_a_download_and_can_be_cancelled() {
    let (sandbox, temporary) = (Sandbox::new(), Sandbox::new());
    let variables = ["TMPDIR", "TMP"].map(|name| (name, temporary.0.path()));
    let explorer = Explorer::with_variables(sandbox, "--no-open --backend cpu", &variables);
    let mut tab = explorer.tab("preset = 'fern'\npoints = 1e15", SIZE);
    let export = json!({ "type": "export", "size": [300, 200], "format": "png" });
    tab.send(export.clone());
    while tab.until("progress")["work"] != "export" {}
    tab.send(json!({ "type": "cancel", "work": "export" }));
    tab.set("points", "1e5").send(export);
    let download = tab.until("download");
    let answer = explorer.get(&format!("/TOKEN/download/{}", download["id"]));
    assert!(answer.head.contains("attachment; filename=\"ifs.png\""));
    explorer.sandbox.run("ifs fern --points 1e5 --size 300x200 --backend cpu -o poster.png");
    assert!(answer.body == explorer.sandbox.read("poster.png"));
    assert_eq!(explorer.sandbox.files(), ["poster.png"]);
    // Windows may keep the folder of an open file, which the server closes with the tab.
    if cfg!(windows) {
        drop(tab);
        assert!(eventually(|| temporary.files().is_empty()));
    }
    assert_eq!(temporary.files(), [""; 0]);
}

#[test]
fn dropped_files_open_as_render_opens_them() {
    let explorer = Explorer::new();
    let sandbox = &explorer.sandbox;
    sandbox.run("julia --size 24x16 --backend cpu -o a.png -o a.exr");
    sandbox.run("flame --size 24x16 --density 1 --backend cpu -o a.flame");
    for name in ["place.kfr", "systems.ifs", "deep-zoom.toml"] {
        sandbox.write(name, std::fs::read(project("examples").join(name)).unwrap());
    }
    sandbox.write("a.part", fixture("terrain-0-v1.part"));
    for name in
        ["a.png", "a.exr", "a.flame", "a.part", "place.kfr", "systems.ifs", "deep-zoom.toml"]
    {
        sandbox.run(&format!("render {name} --save-scene saved.toml"));
        let answer: Value =
            serde_json::from_slice(&explorer.drop_file(name, sandbox.read(name)).body).unwrap();
        assert_eq!(
            answer["scene"].as_str().unwrap().as_bytes(),
            sandbox.read("saved.toml"),
            "{name}"
        );
    }
    assert_eq!(
        explorer.drop_file("a.MAP", "0 0 0\r\n255 128 0\r\n").text(),
        r##"{"palette":"#000000,#ff8000"}"##
    );
    let refusal = explorer.drop_file("a.zip", b"PK\x03\x04\xff");
    assert!(
        refusal.status == 422 && refusal.text().starts_with("this is a ZIP archive"),
        "{}",
        refusal.text()
    );
}

#[test]
fn a_slow_link_gets_compressed_pictures_that_are_as_exact() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("fractal = 'julia'", SIZE);
    tab.acknowledges = false;
    assert_eq!(tab.until("picture")["encoding"], "rgba");
    std::thread::sleep(std::time::Duration::from_millis(300));
    tab.send(json!({ "type": "seen" }));
    tab.acknowledges = true;
    tab.finished();
    explorer.assert_exact(tab.shift([0.1, 0.0], 2.0, 0.0), "cpu");
    let pictures = Vec::from_iter(tab.heard.iter().filter(|message| message["type"] == "picture"));
    assert_eq!(
        [&pictures[0]["encoding"], &pictures[pictures.len() - 1]["encoding"]],
        ["jpeg", "png"]
    );
}

#[test]
fn a_camera_does_not_sink_into_the_ground() {
    let explorer = Explorer::new();
    let mut tab =
        explorer.tab(&format!("{LAND}\nisland = true\nposition = [0.5, 0.5, 0.5]"), [48, 30]);
    tab.finished();
    let climb = |sides: f64| json!({ "type": "camera", "by": { "step": [0, 0, sides] } });
    tab.edit(climb(-9.0)).finished();
    let on_the_ground = tab.exact.clone();
    tab.edit(climb(0.004)).finished();
    assert!(tab.exact != on_the_ground);
}

#[test]
fn a_default_view_is_fitted_to_a_screen_that_is_held_upright() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("fractal = 'mandelbrot'", [40, 80]);
    assert_eq!(tab.finished()["warnings"], json!([]));
    // The set is 2.47 wide, and the view 2 / zoom.
    assert!((0.7..0.81).contains(&tab.value("zoom").parse::<f64>().unwrap()));
}
