//! Flames' files, outputs and films.

use super::*;
use romanesco::Scene;

const SMALL: &str = "--size 48x36 --density 30 --backend cpu";

const PLAIN: &str = r#"<flame name="Été" size="48 36" scale="12" center="0.1 -0.2" quality="30">
<xform weight="1" color="0" color_speed="0.25" linear="1" coefs="0.5 0 0 0.5 -0.5 0"/>
<xform weight="2" color="1" julian="0.75" julian_power="3" coefs="0.8 0.1 -0.1 0.8 0.2 0"/>
<palette count="2" format="RGB">
FF8000 0080FF
</palette>
</flame>
"#;

/// As the samples of `saved_files` and `damaged_files`.
pub fn sample() -> String {
    format!("<?xml version=\"1.0\"?>\n<flames>\n{PLAIN}</flames>\n")
}

fn opened(xml: &str) -> romanesco::Result<Scene> {
    let sandbox = Sandbox::new();
    sandbox.write("a.flame", xml);
    Scene::open(sandbox.path("a.flame"))
}

#[test]
fn each_program_s_way_of_writing_a_flame_gives_the_same_scene() {
    let (expected, palette) = (
        opened(PLAIN).unwrap(),
        &PLAIN[PLAIN.find("<palette").unwrap()..PLAIN.find("</flame").unwrap()],
    );
    let elements: String = (0..256)
        .map(|k| {
            format!(
                "<color index='{k}' rgb='{}'/>",
                if k < 128 { "255 128 0" } else { "0 128 255" }
            )
        })
        .collect();
    let layered = PLAIN.replacen("<xform", "<layer weight=\"1\" visible=\"1\"><xform", 1);
    for (program, xml) in [
        ("a root", sample()),
        ("flam3", PLAIN.replace(palette, &(elements + "<edit a='b'><edit/></edit>"))),
        ("old flam3", PLAIN.replace(palette, "<colors count='2' data='00ff8000 000080ff'/>")),
        (
            "Apophysis",
            PLAIN.replace("color_speed=\"0.25\"", "symmetry=\"0.5\" animate=\"1\" flatten=\"1\""),
        ),
        (
            "Apophysis 3D",
            PLAIN.replace("linear=", "linear3D=").replace("name=", "cam_pitch=\"0\" name="),
        ),
        ("Fractorium", PLAIN.replace("FF8000 0080FF", "FF8000FF 0080FFFF").replace("RGB", "RGBA")),
        (
            "JWildfire",
            layered.replace("</flame>", "</layer></flame>").replace("flame", "jwf-flame"),
        ),
        ("a loose ampersand", PLAIN.replace("Été", "this & that")),
    ] {
        assert_eq!(opened(&xml).unwrap(), expected, "{program}");
    }
}

#[test]
fn a_file_is_the_flame_of_its_flags() {
    let sandbox = Sandbox::new();
    sandbox.write("a.flame", PLAIN);
    let xforms = "color=0 color_speed=.25 linear=1 coefs=.5,0,0,.5,-.5,0; \
        weight=2 color=1 julian=.75 julian_power=3 coefs=.8,.1,-.1,.8,.2,0";
    let words = format!("flame --centre 0.1,-0.2 --span 4 {SMALL} -o flags.npy --xform");
    sandbox.command(&words).arg(xforms).assert().success();
    assert_eq!(sandbox.counts("render a.flame"), sandbox.npy::<u64>("flags.npy").1);
}

#[test]
fn a_flame_among_many_is_chosen_by_name_or_number() {
    let (sandbox, second) =
        (Sandbox::new(), PLAIN.replace("Été", "two").replace("\"12\"", "\"20\""));
    sandbox.write("many.flam3", format!("{PLAIN}{second}"));
    sandbox.write("second.flame", second);
    assert_eq!(sandbox.run("flame many.flam3 --list").stdout, "1  Été\n2  two\n".as_bytes());
    for name in ["two", "TWO", "2"] {
        assert_eq!(
            sandbox.counts(&format!("render many.flam3 --name {name}")),
            sandbox.counts("flame second.flame")
        );
    }
    assert!(stderr(&sandbox.run("render many.flam3 -o a.png")).contains("the first of 2 flames"));
    sandbox.refuses("render many.flam3 --name 3", 2, "none has the name or number");
}

#[test]
fn what_is_lacking_or_wrong_is_named() {
    let sandbox = Sandbox::new();
    let entity = "<!DOCTYPE flame [<!ENTITY own SYSTEM \"own.txt\">]>\n<flame";
    let (nested, many) = ("<edit>".repeat(2000), "<xform weight='1' linear='1'/>".repeat(300));
    for (old, new, cause) in [
        ("linear=", "crackle=", "lacks: crackle"),
        ("name=", "cam_pitch=\"0.4\" name=", "cam_pitch"),
        ("<flame", entity, "entities"),
        ("<palette", &nested, "nested beyond"),
        ("<palette", &format!("{many}<palette"), "256 xforms"),
        ("0.8 0.1 -0.1", "0.8 0.1", "xform 2"),
        ("\"0.75\"", "\"nan\"", "julian"),
        ("48 36", "48 1e9", "size"),
        ("FF8000", "FF80", "hex digits"),
        ("</flame>", "", "ends within"),
        (
            "quality=\"30\"",
            "quality=\"30\" estimator_radius=\"90\" oversample=\"4\"",
            "estimator-radius",
        ),
    ] {
        sandbox.write("bad.flame", PLAIN.replace(old, new));
        sandbox.refuses("render bad.flame", 2, cause);
    }
    sandbox.write("odd.flame", PLAIN.replace("name=", "sparkle=\"3\" name="));
    assert!(stderr(&sandbox.run("render odd.flame -o a.png")).contains("not applied: sparkle"));
    sandbox.refuses("flame --xform swril=1", 2, "swirl");
    sandbox.refuses("flame --xform weight=0", 2, "weight above 0");
    sandbox.refuses("ifs -o a.flame", 2, "extension");
}

#[test]
fn a_numbered_palette_comes_from_flam3_s_file_or_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "palettes.xml",
        "<palettes><palette number='7' name='own' data='00ff8000 000080ff'/></palettes>",
    );
    sandbox.write("plain.flame", PLAIN);
    sandbox.write(
        "a.flame",
        PLAIN.replace("FF8000 0080FF", "").replace("name=", "palette=\"7\" name="),
    );
    let render = |file: &str| {
        sandbox.command("render a.flame -o a.png").env("flam3_palettes", file).unwrap()
    };
    assert!(stderr(&render("none.xml")).contains("palette 7 needs"));
    render("palettes.xml");
    assert_eq!(sandbox.image("a.png").into_rgb8(), sandbox.picture("render plain.flame"));
}

#[test]
fn a_flame_comes_back_from_its_picture_its_scene_and_its_xml() {
    let sandbox = Sandbox::new();
    for words in [
        "--seed 1",
        "--seed 2 --mutate 0.3 --samples 4 --rotate 30 --filter mitchell --vibrancy 0.5",
    ] {
        let first = sandbox
            .picture(&format!("flame {words} {SMALL} -o a.flame -o a.toml -o a.exr -o a.png"));
        for file in ["a.flame", "a.toml", "a.exr", "a.png"] {
            // XML has no seed.
            assert!(
                sandbox.picture(&format!("render {file} {} --backend cpu", &words[..8])) == first,
                "{words} {file}"
            );
        }
    }
}

#[test]
fn invented_flames_differ_and_are_neither_sparse_nor_blown_out() {
    let (sandbox, mut seen) = (Sandbox::new(), std::collections::HashSet::new());
    for seed in 100..112 {
        let picture = sandbox
            .picture(&format!("flame --seed {seed} --size 160x120 --density 40 --backend cpu"));
        let share = |test: fn(&&image::Rgb<u8>) -> bool| {
            picture.pixels().filter(test).count() as f64 / 19200.0
        };
        let (lit, white) = (
            share(|own| own.0.iter().any(|&level| level > 30)),
            share(|own| own.0.iter().all(|&level| level > 240)),
        );
        assert!(
            lit > 0.2 && white < 0.03 && seen.insert(picture.to_vec()),
            "{seed}: {lit} lit, {white} white"
        );
    }
}

#[test]
fn a_slight_mutation_stays_nearer_than_a_strong_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.flame", PLAIN);
    let original = sandbox.counts("flame a.flame --density 500");
    let distance = |amount: &str| -> u64 {
        let counts = sandbox.counts(&format!("flame a.flame --density 500 --seed 3 {amount}"));
        counts.iter().zip(&original).map(|(a, b)| a.abs_diff(*b)).sum()
    };
    assert!(["", "--mutate 0.1", "--mutate 1"].map(distance).is_sorted_by(|a, b| 3 * a < 2 * b));
}

#[test]
fn sixteen_bits_transparency_and_linear_light_show_one_picture() {
    let (sandbox, words) = (Sandbox::new(), format!("flame --seed 4 {SMALL} --highlight-power -1"));
    let plain = sandbox.picture(&format!("{words} -o a.exr"));
    sandbox.run(&format!("{words} --bit-depth 16 --background transparent -o clear.png"));
    let clear = sandbox.image("clear.png");
    let clear = clear.as_rgba16().unwrap();
    assert!(clear.pixels().any(|own| own[3] % 257 != 0));
    let layer =
        exr::prelude::read_first_flat_layer_from_file(sandbox.path("a.exr")).unwrap().layer_data;
    let red = layer.channel_data.list.iter().find(|channel| channel.name == *"R").unwrap();
    for ((plain, clear), light) in
        plain.pixels().zip(clear.pixels()).zip(red.sample_data.values_as_f32())
    {
        let over_black = f64::from(clear[0]) * f64::from(clear[3]) / 65535.0 / 257.0;
        assert!(clear[0] == u16::MAX || (over_black - f64::from(plain[0])).abs() < 1.5);
        assert!(
            (f64::from(light).min(1.0) - linear(plain[0])).abs() < 0.015,
            "{light} for {}",
            plain[0]
        );
    }
}

#[test]
fn a_morph_passes_through_each_flame() {
    let sandbox = Sandbox::new();
    for seed in [1, 2] {
        sandbox.run(&format!("flame --seed {seed} --size 48x36 --density 2000 -o {seed}.flame"));
    }
    sandbox.run(
        "zoom 1.flame --morph 2.flame --motion-blur 0 --seconds 1 --fps 4 --backend cpu -o f%d.png",
    );
    let stills = [1, 2].map(|seed| sandbox.picture(&format!("render {seed}.flame --backend cpu")));
    let is_like = |frame: usize, still: usize| {
        let frame = sandbox.image(&format!("f{frame}.png")).into_rgb8();
        frame
            .iter()
            .zip(stills[still].iter())
            .map(|(a, b)| usize::from(a.abs_diff(*b)))
            .sum::<usize>()
            < 3 * frame.len()
    };
    let likenesses = [0, 1, 2, 3].map(|frame| [0, 1].map(|still| is_like(frame, still)));
    assert_eq!(likenesses, [[true, false], [false; 2], [false, true], [false; 2]]);
}
