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

#[test]
fn files_are_read_as_people_save_them() {
    let utf16: Vec<u8> =
        format!("\u{feff}{KFR}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let wrapped = KFR.replace("0.75", "0.7\r\n5").to_uppercase();
    for file in [
        utf16,
        format!("\u{feff}{KFR}\u{1a}").into(),
        KFR.replace("\r\n", "\r").into(),
        wrapped.into(),
    ] {
        assert_reads_as(file, "--flip --iterations 60 --escape-radius 10000");
    }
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
        (KFR.replace("0.75", "0,75"), "decimal point"),
        (format!("{F3}[[formula]]\npower = 2\n[[formula]]\nabs_x = true\n"), "hybrid"),
        (format!("{F3}[[formula]]\nabs_x = true\n"), "abs_x"),
        (format!("{F3}[[formula]]\nopcodes = \"absx sqr add\"\n"), "absx"),
        (format!("{F3}transform.stretch_amount = 5000.0\n"), "stretch_amount"),
    ] {
        sandbox.write("place", file);
        sandbox.refuses("render place -o a.png", 2, cause);
    }
}
