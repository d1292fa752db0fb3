use super::*;

const KFR: &str = "Re: -0.2\r\nIm: 0.75\r\nZoom: 4.00e000\r\nIterations: 60\r\nreal: 1\r\nimag: 1\r\nRotate: 2\r\n";
const F3: &str = "program = \"fraktaler-3\"\nlocation.real = \"\"\"\n-0.\\\n2\\\n\"\"\"\nlocation.imag = \"0.75\"\nlocation.zoom = \"4\"\n";
const RUST_FRACTAL: &str =
    "real = \"-0.2\"\nimag = \"0.75\"\nzoom = \"4E0\"\niterations = 10000000000\n";

fn assert_reads_as(file: impl AsRef<[u8]>, flags: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("place.txt", &file);
    let expected =
        sandbox.counts(&format!("mandelbrot --re -0.2 --im 0.75 --zoom 4 --size 20x12 {flags}"));
    assert_eq!(
        sandbox.counts("render place.txt --size 20x12"),
        expected,
        "{}",
        String::from_utf8_lossy(file.as_ref())
    );
}

#[test]
fn each_tool_comes_out_the_right_way_up() {
    assert_reads_as(KFR, "--flip --iterations 60 --escape-radius 10000");
    assert_reads_as(
        format!("{KFR}ImagPointsUp: 1\r\nSmoothMethod: 1\r\n"),
        "--iterations 60 --escape-radius 2",
    );
    assert_reads_as(
        format!("{KFR}RotateAngle: 30\r\n"),
        "--flip --rotate 30 --iterations 60 --escape-radius 1e4",
    );
    assert_reads_as(F3, "--iterations 1024 --escape-radius 625");
    assert_reads_as(
        format!(
            "{F3}transform.rotate = 30\nbailout.iterations = 70\n[[formula]]\nopcodes = \"sqr add\"\n"
        ),
        "--rotate -30 --iterations 70 --escape-radius 625",
    );
    assert_reads_as(format!("{RUST_FRACTAL}rotate = 30\n"), "--flip --rotate 30 --iterations 1e10");
}

#[test]
fn formulas_and_stretches_carry_over() {
    for (keys, flags) in [
        ("FractalType: 1", "--formula burning-ship"),
        ("FractalType: 4\nPower: 3", "--formula tricorn --power 3"),
        ("StretchAmount: 1\nStretchAngle: 30", "--stretch 2 --stretch-angle -30"),
        ("StretchAmount: -1", "--stretch 2 --stretch-angle 90"),
    ] {
        assert_reads_as(
            format!("{KFR}{keys}"),
            &format!("--flip --iterations 60 --escape-radius 1e4 {flags}"),
        );
    }
    assert_reads_as(
        format!("{KFR}Power: 8"),
        "--flip --iterations 60 --escape-radius 1000 --power 8",
    );
    for (keys, flags) in [
        ("[[formula]]\nabs_x = true\nabs_y = true", "--formula burning-ship"),
        ("[[formula]]\npower = 5\nneg_y = true", "--formula tricorn --power 5"),
        (
            "[[formula]]\nopcodes = 'absx absy store sqr mul add'",
            "--formula burning-ship --power 3",
        ),
        ("[[formula]]\nopcodes = 'store sqr mul add'\npower = 2", "--power 3"),
        ("transform.stretch_amount = 200", "--stretch 4"),
    ] {
        assert_reads_as(
            format!("{F3}{keys}"),
            &format!("--iterations 1024 --escape-radius 625 {flags}"),
        );
    }
    assert_reads_as(
        format!("{RUST_FRACTAL}fractal_power = 3"),
        "--flip --iterations 1e10 --power 3",
    );
}

/// Fraktaler 3 takes a pixel's offset p to rotation · stretch · reflection · p.
#[test]
fn a_fraktaler_transform_is_its_matrix() {
    let sandbox = Sandbox::new();
    let turned = |degrees: f64, (x, y): (f64, f64)| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        (cos * x - sin * y, sin * x + cos * y)
    };
    for sign in [1.0, -1.0] {
        let transform = format!(
            "[transform]\nrotate = 20\nstretch_amount = 100\nstretch_angle = 35\nreflect = {}",
            sign < 0.0
        );
        sandbox.write("a.f3.toml", format!("{F3}{transform}"));
        let counts =
            sandbox.counts("render a.f3.toml --size 20x12 --iterations 12 --escape-radius 2");
        for (index, count) in counts.into_iter().enumerate() {
            let pixel = ((index % 20) as f64 - 9.5, sign * (5.5 - (index / 20) as f64));
            let (along, across) = turned(-35.0, pixel);
            let (right, up) = turned(35.0 + sign * 20.0, (along * 2.0, across / 2.0));
            let (re, im, mut z) = (-0.2 + right / 12.0, 0.75 + up / 12.0, (0.0_f64, 0.0_f64));
            let escape = (1..=12).find(|_| {
                z = (z.0 * z.0 - z.1 * z.1 + re, 2.0 * z.0 * z.1 + im);
                z.0.hypot(z.1) > 2.0
            });
            assert_eq!(count, escape.unwrap_or(0), "pixel {index}");
        }
    }
}

fn png_with_text(keyword: &str, text: &str, is_behind_pixels: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::new(&mut bytes, 1, 1).write_header().unwrap();
    if is_behind_pixels {
        writer.write_image_data(&[0]).unwrap();
        writer.write_text_chunk(&png::text_metadata::ZTXtChunk::new(keyword, text)).unwrap();
    } else {
        writer.write_text_chunk(&png::text_metadata::TEXtChunk::new(keyword, text)).unwrap();
        writer.write_image_data(&[0]).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

#[test]
fn other_tools_images_open_as_their_locations() {
    use exr::prelude::*;
    let (kfr, f3) =
        ("--flip --iterations 60 --escape-radius 1e4", "--iterations 1024 --escape-radius 625");
    assert_reads_as(png_with_text("Comment", KFR, false), kfr);
    assert_reads_as(png_with_text("comment", KFR, true), kfr);
    assert_reads_as(png_with_text("Comment", F3, false), f3);
    assert_reads_as(png_with_text("Fraktaler3", F3, true), f3);
    for (name, text, flags) in [("KallesFraktaler2+", KFR, kfr), ("Fraktaler3", F3, f3)] {
        let mut image =
            Image::from_channels((1, 1), SpecificChannels::rgb(|_| (0.0_f32, 0.0_f32, 0.0_f32)));
        image.layer_data.attributes.other.insert(name.into(), AttributeValue::Text(text.into()));
        let mut bytes = std::io::Cursor::new(Vec::new());
        image.write().non_parallel().to_buffered(&mut bytes).unwrap();
        assert_reads_as(bytes.into_inner(), flags);
    }
    let sandbox = Sandbox::new();
    sandbox.write("photo.png", png_with_text("Comment", "Taken with a zoom lens", false));
    sandbox.refuses("render photo.png -o a.png", 2, "holds no scene");
}

#[test]
fn a_bare_float_keeps_all_its_digits() {
    let scene = romanesco::Scene::from_toml("re = -1.000_000000000000000000000000001\n").unwrap();
    assert!(scene.to_toml().contains("re = \"-1.000000000000000000000000000001\""));
}

#[test]
fn kfr_colours_are_blue_first() {
    let sandbox = Sandbox::new();
    sandbox.write("a.kfr", format!("{KFR}Colors: 255,128,0,1,2,3,\r\nIterDiv: 0.5\r\n"));
    sandbox.run("render a.kfr --save-scene a.toml");
    let scene = String::from_utf8(sandbox.read("a.toml")).unwrap();
    assert!(
        scene.contains(r##"palette = ["#0080ff", "#030201"]"##) && scene.contains("period = 512"),
        "{scene}"
    );
}

#[test]
fn missing_colour_options_get_one_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("a.kfr", format!("{KFR}ColorMethod: 7\r\nMultiColor: 1\r\n"));
    let warning = stderr(&sandbox.run("render a.kfr --size 8 --backend cpu -o a.png"));
    assert!(
        warning.lines().count() == 1 && warning.contains("ColorMethod, MultiColor"),
        "{warning}"
    );
}

#[test]
fn what_cannot_be_drawn_is_refused_by_name() {
    let sandbox = Sandbox::new();
    for (file, cause) in [
        (format!("{KFR}FractalType: 2\r\n"), "line 8: FractalType: the Buffalo"),
        (format!("{KFR}Power: 9\r\n"), "Power"),
        (format!("{KFR}SeedR: 0.1\r\n"), "SeedR"),
        (format!("{KFR}StretchAmount: 15\r\n"), "StretchAmount"),
        (format!("{KFR}UseHybridFormula: 1\r\n"), "hybrid"),
        (KFR.replace("Im: 0.75", ""), "Im is missing"),
        (KFR.replace("0.75", "0,75"), "decimal comma"),
        (format!("{KFR}Colors: 1,2,3\nIterDiv: 0,5"), "decimal comma"),
        (KFR.replace("Zoom", "Zom"), "did you mean Zoom?"),
        (KFR.replace("Iterations", "Iteratoins"), "did you mean Iterations?"),
        (format!("{KFR}Im: 0.5"), "line 8: Im: this key has another value in line 2"),
        (KFR.replace("0.75", "0.7\n5 and so on"), "line 2: Im"),
        (F3.replace("imag", "im"), "did you mean location.imag?"),
        (F3.replace("zoom", "zom"), "did you mean location.zoom?"),
        (format!("{F3}transform.vertical_flip = true\n"), "vertical_flip"),
        (format!("{F3}[[formula]]\npower = 2\n[[formula]]\nabs_x = true\n"), "hybrid"),
        (format!("{F3}[[formula]]\nabs_x = true\n"), "abs_x"),
        (format!("{F3}[[formula]]\nopcodes = \"absx sqr add\"\n"), "absx"),
        (format!("{F3}transform.stretch_amount = 5000.0\n"), "stretch_amount"),
    ] {
        sandbox.write("place", file);
        sandbox.refuses("render place -o a.png", 2, cause);
    }
}
