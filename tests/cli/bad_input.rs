use super::*;

#[test]
fn bad_flags_name_their_cause() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--size 0x10", "--size"),
        ("--size 99999999999x1", "1048577"),
        ("--size 4k", "3840x2160"),
        ("--zoom 0", "--zoom"),
        ("--zoom -5", "--zoom"),
        ("--zoom 1e999999999999", "limit"),
        ("--re nan", "not a number"),
        ("--re -NaN", "not a number"),
        ("--rotate -inf", "not a number"),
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
        ("", "it is empty"),
        ("seed = 1", "not a scene"),
        ("fractl = 'terrain'", "line 1: fractl: there is no such key; did you mean fractal?"),
        ("re = 0,5", "line 1: re: \"0,5\" is not a number; a decimal comma"),
        ("c = -0,4+0,6i", "decimal comma"),
        ("c = '-1 0'", "RE,IM"),
        ("re = 0\niterations = 5000\n\n2024", "line 4"),
        ("re = 0\npalette = '255,128,100'", "not a colour"),
        ("fractal = 'terrain'\nguide = \"C:\\temp\\new.png\"", "single quotes"),
        ("fractal: julia\nzoom: 3\nre: 0\nim: 0", "key = value"),
        ("c = '3,0'\nescape-radius = 2", "a.toml: escape-radius"),
        ("re = 0\niterations = 10.000", "thousands"),
        ("re = 0\nsize = 0x10", "line 2: size"),
        ("re = 0\nsize = '192 108'", "WxH"),
        ("map = ['0,5 0 0 0,5 0 0']", "decimal comma"),
        ("a {\n0,5 0,1 0,1 0,5 0,1 0,1 0,5 }", "line 2: \"0,5\" is not a number; a decimal comma"),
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
