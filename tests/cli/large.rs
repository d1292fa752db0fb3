//! The formats for large pictures, bounded memory, and repainting.

use super::*;
use image::GenericImageView;
use tiff::decoder::{Decoder, DecodingResult};

const VIEW: &str = "mandelbrot --re -0.7436 --im 0.1318 --zoom 3000 --size 700x530";

#[test]
fn a_tiled_bigtiff_has_the_pixels_of_the_png() {
    let sandbox = Sandbox::new();
    let deep = format!("{VIEW} --bit-depth 16");
    for words in [
        VIEW,
        &deep,
        "ifs --size 257x100 --background transparent",
        "julia --size 9",
        "terrain --size 300",
    ] {
        sandbox.run(&format!("{words} --memory 2M -o a.btf -o a.png"));
        assert_eq!(&sandbox.read("a.btf")[..4], b"II\x2b\0");
        let mut decoder = Decoder::new(std::io::Cursor::new(sandbox.read("a.btf"))).unwrap();
        assert_eq!(decoder.chunk_dimensions(), (256, 256));
        let bytes = match decoder.read_image().unwrap() {
            DecodingResult::U8(bytes) => bytes,
            DecodingResult::U16(samples) => bytemuck::cast_slice(&samples).to_vec(),
            _ => panic!("the samples are not integers"),
        };
        assert!(bytes == sandbox.image("a.png").as_bytes(), "{words}");
    }
}

#[test]
fn a_pyramid_has_the_picture_and_its_halves_in_linear_light() {
    let sandbox = Sandbox::new();
    sandbox.run("julia --size 2100x8 -o a.dzi");
    sandbox.run(&format!("{VIEW} -o a.dzi -o a.png"));
    assert_eq!(sandbox.files(), ["a.dzi", "a.html", "a.png", "a_files"]);
    assert!(
        String::from_utf8(sandbox.read("a.dzi")).unwrap().contains(r#"Width="700" Height="530""#)
    );
    assert_eq!(sandbox.path("a_files").read_dir().unwrap().count(), 11);
    let whole = sandbox.image("a.png");
    for (column, row) in (0..3).flat_map(|column| (0..3).map(move |row| (column, row))) {
        assert!(
            sandbox.image(&format!("a_files/10/{column}_{row}.png"))
                == whole.crop_imm(256 * column, 256 * row, 256, 256)
        );
    }
    let (halved, whole) = (sandbox.image("a_files/9/1_0.png").into_rgb8(), whole.into_rgb8());
    assert_eq!(halved.dimensions(), (94, 256));
    for (x, y, pixel) in halved.enumerate_pixels() {
        let light =
            (0..4).map(|k| linear(whole[(512 + 2 * x + k % 2, 2 * y + k / 2)][1])).sum::<f64>()
                / 4.0;
        assert!((linear(pixel[1]) - light).abs() < 0.005);
    }
    assert_eq!(sandbox.image("a_files/0/0_0.png").dimensions(), (1, 1));
}

#[test]
fn a_pyramid_does_not_replace_a_saved_web_page() {
    let sandbox = Sandbox::new();
    sandbox.write("a.html", "mine");
    sandbox.refuses("julia --size 8 -o a.dzi", 2, "a.html");
    std::fs::create_dir_all(sandbox.path("b_files/pictures")).unwrap();
    sandbox.refuses("julia --size 8 -o b.dzi", 2, "b_files");
}

#[cfg(target_os = "linux")]
#[test]
fn very_wide_renders_keep_within_the_budget() {
    let sandbox = Sandbox::new();
    for words in ["mandelbrot --zoom 0.01 --samples 2", "terrain", "ifs --points 1e6 --dot-size 1"]
    {
        let flags = "--size 200000 --window 0,99000,200000,128 --memory 100M --threads 2 --backend cpu -q -o a.png";
        let (mut render, mut peak) = (sandbox.spawn(&format!("{words} {flags}")), 0);
        while render.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", render.id())).unwrap();
            let line =
                status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
            peak = line.map_or(peak, |kibibytes| kibibytes.trim().parse().unwrap());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        assert!(
            render.wait().unwrap().success() && (1..100 << 10).contains(&peak),
            "{words}: {peak} KiB"
        );
    }
}

#[test]
fn a_raw_file_is_repainted_exactly_as_it_would_be_rendered() {
    let sandbox = Sandbox::new();
    for extra in ["", "--iterations 1e10 --window 10,21,600,300"] {
        sandbox.run(&format!("{VIEW} {extra} --backend cpu -o raw.exr"));
        for colours in ["--palette ember", "--colouring distance --slope 1 --window 33,47,200,100"]
        {
            assert_eq!(
                sandbox.json(&format!("render raw.exr {colours} --backend cpu -o new.png"))["repainted"],
                true
            );
            sandbox.run(&format!("{VIEW} {extra} {colours} --backend cpu -o direct.png"));
            assert!(sandbox.read("new.png") == sandbox.read("direct.png"), "{extra} {colours}");
        }
    }
    for flags in ["--zoom 9", "--samples 4", "--window none", "--iterations 99"] {
        assert_eq!(sandbox.json(&format!("render raw.exr {flags} -o new.png"))["repainted"], false);
    }
    sandbox.run("julia --size 40 --samples 4 -o smooth.exr");
    assert!(
        stderr(&sandbox.run("render smooth.exr --palette grey -o new.png"))
            .contains("not antialiased")
    );
    sandbox.write("cut.exr", &sandbox.read("raw.exr")[..90_000]);
    sandbox.refuses("render cut.exr --palette grey -o other.png", 2, "cut.exr");
}

/// Opens a pyramid's page from the disk, does what `script` says, and gives what is then on screen.
fn screenshot(sandbox: &Sandbox, page: &str, script: &str) -> image::RgbImage {
    let events = "const fire = (Kind, type, init) => canvas.dispatchEvent(new Kind(type, { bubbles: true, ...init }));";
    let hidden = "<style>nav { display: none }</style>";
    let page = String::from_utf8(sandbox.read(page)).unwrap();
    sandbox.write(
        "driven.html",
        format!("{page}{hidden}<script>{events} onload = () => {{ {script} }}</script>"),
    );
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --window-size=800,600 --force-device-scale-factor=1 --virtual-time-budget=10000 --screenshot=screen.png --user-data-dir=profile".split(' '));
    if Command::new("id").arg("-u").output().unwrap().stdout == b"0\n" {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("file://{}", sandbox.path("driven.html").display()));
    chromium
        .current_dir(sandbox.path(""))
        .timeout(std::time::Duration::from_secs(120))
        .assert()
        .success();
    sandbox.image("screen.png").into_rgb8()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_pans_and_zooms_offline() {
    let (sandbox, name) = (Sandbox::new(), "a \"b\" #1 <script>%41");
    let mut command = sandbox.command("terrain --size 2400x1800 -o whole.png -o");
    command.arg(format!("{name}.dzi")).assert().success();
    let whole = sandbox.image("whole.png").into_rgb8();
    let difference = |script: &str, [x, y, width, height]: [u32; 4]| {
        // Headless Chromium keeps some of its window from the page, until it takes the screenshot.
        let script = format!(
            "onresize = null; window.innerWidth = 800; window.innerHeight = 600; resize(); fit(); {script}"
        );
        let screen = screenshot(&sandbox, &format!("{name}.html"), &script);
        let part = whole.view(x, y, width, height).to_image();
        let expected = image::imageops::thumbnail(&part, 800, 600);
        screen.iter().zip(expected.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>()
            / expected.len() as f64
    };
    assert!(difference("", [0, 0, 2400, 1800]) < 6.0);
    // Three times the size about (100, 100) is one pixel to one, and then a drag.
    let moves =
        "fire(WheelEvent, 'wheel', { deltaY: -300 * Math.log2(3), clientX: 100, clientY: 100 });
        fire(PointerEvent, 'pointerdown', { clientX: 500, clientY: 400 });
        fire(PointerEvent, 'pointermove', { clientX: 130, clientY: 150 });
        fire(PointerEvent, 'pointerup', {});";
    assert!(difference(moves, [570, 450, 800, 600]) < 0.01);
}
