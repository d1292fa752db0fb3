//! Text files as editors, mail and people leave them must read as the clean ones do.

use super::*;
use romanesco::Scene;

const SCENE: &str = "# Café\nfractal = \"julia\"\nc = \"-0.4,0.6\"\nre = -0.1234567890123456789012345\nzoom = 1e3\n\
    size = \"1920x1080\"\niterations = 1000000\nflip = true\npalette = [\"#001122\", \"#ffcc66\"]\ncolouring = \"bands\"\n";
const MAPS: &str =
    "fractal = \"ifs\"\nmap = [\n[0.5, 0, 0, 0.5, 0, 0],\n[0.5, 0, 0, 0.5, -1, 0],\n]\n";
const KFR: &str = "Re: -0.1234567890123456789012345\nIm: 0.75\nZoom: 1e3\nIterations: 1000000\nColors: 1,2,3,40,50,60,\n";
const F3: &str = "program = \"fraktaler-3\"\nlocation.real = \"\"\"\n-0.12345\\\n67890\"\"\"\nlocation.zoom = \"1e3\"\n\
    [[formula]]\nopcodes = \"absx absy sqr add\"\n";
const RUST_FRACTAL: &str =
    "real = \"-0.2\"\nimag = \"0.75\"\nzoom = \"4E0\"\niterations = 1000000\n";
const IFS: &str =
    "; Café\nsolid (3D) {\n.5 0 0 0 .5 0 0 0 .5 1 1 1 .4\n.5 0 0 0 .5 0 0 0 .5 -1 0 1 .6\n}\n";
pub const LOCATIONS: [&str; 6] = [SCENE, MAPS, KFR, F3, RUST_FRACTAL, IFS];

pub const PALETTES: [&str; 3] = [
    "255 0 0 Crème\n10 200 30\n",
    "GIMP Palette\nName: Été\nColumns: 4\nColors: 2\n#\n255   0   0\tRed\n 10 200  30\tGreen\n",
    "Re: 0\nIm: 0\nZoom: 1\nColors: 0,0,255,30,200,10,\n",
];

fn variants(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let texts = [
        text.replace('\n', "\r"),
        text.replace('\n', "\r\r\n"),
        text.replace('\n', "\n\n"),
        text.replace('\n', " \t\n  "),
        text.replace(' ', "\u{a0}"),
        text.replace("-0.", "\u{2212}0."),
        text.trim_end().to_owned(),
        text.to_uppercase().replace("1E3", "1e3"),
        text.to_lowercase().replace("4e0", "4E0"),
        format!("{text}\u{1a}left over"),
        format!("```toml\n{text}```\n"),
        format!("[code]{}[/code]", text.trim_end()),
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        // The letters of the samples have the same numbers in Windows-1252.
        text.chars().map(|letter| letter as u8).collect(),
        // An editor in another code page added a comment.
        [marked.as_bytes(), b"\n# caf\xe9"].concat(),
        marked.into(),
    ];
    texts.map(Vec::from).into_iter().chain(encoded).collect()
}

fn open(bytes: impl AsRef<[u8]>) -> Scene {
    let sandbox = Sandbox::new();
    sandbox.write("FILE.TXT", &bytes);
    Scene::open(sandbox.path("FILE.TXT"))
        .unwrap_or_else(|error| panic!("{error}: {}", bytes.as_ref().escape_ascii()))
}

#[test]
fn a_location_is_the_same_however_it_was_saved() {
    for text in LOCATIONS.into_iter().chain([&*super::flames::sample()]) {
        variants(text).into_iter().for_each(|variant| assert_eq!(open(variant), open(text)));
    }
    assert_eq!(
        Scene::from_toml(&format!("\u{feff}{}", SCENE.replace('\n', "\r"))).unwrap(),
        open(SCENE)
    );
}

#[test]
fn a_palette_is_the_same_however_it_was_saved() {
    let (sandbox, expected) =
        (Sandbox::new(), Scene::julia().with("palette", "#ff0000,#0ac81e").unwrap());
    for variant in PALETTES.into_iter().flat_map(variants) {
        sandbox.write("COLOURS.MAP", &variant);
        let scene = Scene::julia().with("palette", sandbox.path("COLOURS.MAP").display());
        assert_eq!(scene.ok().as_ref(), Some(&expected), "{}", variant.escape_ascii());
    }
}

#[test]
fn values_are_taken_as_people_paste_them() {
    let digits = "1234567890123456789012345";
    for (text, clean, pasted) in [
        (
            SCENE,
            "\"-0.4,0.6\"",
            &[
                "-0.4+0.6i",
                "\"\u{2212}0.4 + 0.6 i\"",
                "[-0.4, +0.6]",
                "“-0.4, 0.6”",
                "(-0.4, 0.6) # c",
            ][..],
        ),
        (SCENE, "\"1920x1080\"", &["1920×1080", "\"1920 X 1080\"", "1920*1080"]),
        (SCENE, "1000000", &["1e6", "1_000_000", "+1.00e006", "1 000 000"]),
        (SCENE, "true", &["True", "'yes'"]),
        (
            SCENE,
            "[\"#001122\", \"#ffcc66\"]",
            &[
                "#012, #fc6 # night",
                "[#012, #FC6]",
                "[\n#ff0000,\n'#012',\n#add more\n'#fc6']\nrotate = .0",
            ],
        ),
        (SCENE, "colouring", &["Coloring"]),
        (SCENE, digits, &["12345678901\n  23456789\n012345", "12345 67890 12345 67890 12345"]),
        (
            MAPS,
            "[0.5, 0, 0, 0.5, 0, 0],\n[0.5, 0, 0, 0.5, -1, 0]",
            &[
                "[.5,0,0,.5,0,0], # first\n[.5 0 0 .5 -1 0]",
                "'.5 0 0 .5 0 0', '.5 0 0 .5 -1 0'",
                "'''.5 0 0 .5 0 0\n.5 0 0 .5 -1 0'''",
            ],
        ),
        (RUST_FRACTAL, "0.75", &["0.7\n5", "+0.75"]),
        (
            KFR,
            digits,
            &[
                "12345\n67890 12345\n6789012345",
                "12345\\\n67890123456789012345",
                "12345\n> 67890123456789012345",
                "12345\u{200b}67890123456789012345",
            ],
        ),
        (KFR, "1000000\n", &["1E6\n", "1_000_000\n-- \nA signature\n2024\n", "1000000\n\n12\n"]),
        (KFR, "Re: -", &["Re: your place\n\nRe: -", "Re:\n-\n"]),
        (KFR, "Iterations", &["Itera tions", "\u{200b}Iterations"]),
        (IFS, "0 0 .5 1", &["0, 0,\n+.5,1", "0,0,5e-1 1"]),
    ] {
        assert!(text.contains(clean));
        for pasted in pasted {
            assert_eq!(open(text.replace(clean, pasted)), open(text), "{pasted}");
        }
    }
}

#[test]
fn a_centre_with_few_digits_is_drawn_as_written() {
    let (sandbox, zeros) = (Sandbox::new(), "0".repeat(120));
    let counts = |re: &str, im: &str| {
        sandbox.counts(&format!("mandelbrot --re {re} --im {im} --zoom 1e100 --size 16"))
    };
    let short = counts("0", "1");
    assert_eq!(short, counts(&format!("0.{zeros}"), &format!("1.{zeros}")));
    assert!(short.iter().all(|count| (250..400).contains(count)), "{short:?}");
}
