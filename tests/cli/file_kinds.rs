//! A file is told by its content: it opens, or the error says what it is.

use super::importers::{F3, KFR, assert_reads_as};
use super::*;

const KFR_FLAGS: &str = "--flip --iterations 60 --escape-radius 1e4";

#[test]
fn a_file_that_is_not_read_is_called_what_it_is() {
    let sandbox = Sandbox::new();
    let tar = [&b"place.kfr"[..], &[0; 248], b"ustar\0"].concat();
    let files: &[(&[u8], &str)] = &[
        (b"; a place\nbay { ; deep\n reset=2004 type=plasma center-mag=-0.75/0.1/20\n maxiter=500\n}", "Fractint parameter file"),
        (b"comment {\nZoom: far\n}\nbay { type=lorenz params=0/1 }", "Fractint parameter file"),
        (b"Cube (XAXIS) {\n z = 0, c = pixel:\n z = z*z*z + c\n |z| <= 4\n}", "Fractint formula file"),
        (b"Flake {\n Angle 6\n Axiom F--F--F\n F=F+F--F+F\n}", "L-system"),
        (b"Bay {\nfractal:\n title=\"Bay\" width=64\nmapping:\n center=-0.5/0 magn=1\n}", "Ultra Fractal parameter"),
        (b"Dusk {\ngradient:\n title=\"Dusk\" smooth=no\n index=0 color=255\n}", "Ultra Fractal gradient"),
        (b"Cube {\ninit:\n z = 0\nloop:\n z = z^3 + #pixel\n}", "Ultra Fractal formula"),
        (b";Position file\n(initstate)\n(formula 'mandel)\n(view -0.75 0 2.5 2.5)", "XaoS"),
        (b"0 0 0 black\n255 128 0\n", "Fractint palette (.map): it is not a location; give it as the --palette"),
        (b"GIMP Palette\nName: Dusk\n1 2 3 a\n", "GIMP palette"),
        (b"GIMP Gradient\nName: Dusk\n1\n", "GIMP gradient"),
        (b"IterDiv: 2\r\nColors: 1,2,3,\r\n", "Kalles Fraktaler palette"),
        (b"ZoomSize: 2\r\nImageWidth: 640\r\nSettingsVersion: 2\r\n", ".kfs"),
        (b"KFB\x02\0\0\0\x01\0\0\0", ".kfb"),
        (b"palette = [1, 2, 3]\npalette_iteration_span = 50\n", "rust-fractal palette"),
        (b"{\"re\": [1, 2, 3, 4]}", "JSON"),
        (b"<!DOCTYPE html>\n<html>Re: 1</html>", "web page"),
        (b".5 0 0 .5 0 0 .5\n.5 0 0 .5 1 0 .5\n", "table of numbers"),
        (b"PK\x03\x04\x14\0\0\0", "ZIP archive: unpack it"),
        (b"\x1f\x8b\x08\0\0\0", "gzip archive"),
        (&tar, "tar archive"),
        (b"GIF89a\x01\0\x01\0", "GIF picture"),
        (b"RIFF\x04\0\0\0WEBP", "WebP picture"),
        (b"\0\0\0\x18ftypisom", "video"),
        (b"%PDF-1.4\n", "PDF"),
        (&fixture("picture-v1.rfc"), "romanesco decompress"),
    ];
    for (bytes, kind) in files {
        sandbox.write("file", bytes);
        sandbox.refuses("render file -o a.png", 2, kind);
    }
    sandbox.write("file", files[0].0);
    sandbox.refuses("render file --name bay -o a.png", 2, "Fractint parameter file");
    sandbox.refuses("ifs file --list", 2, ".ifs");
    sandbox.refuses("julia --palette file -o a.png", 2, "Fractint parameter file");
}

#[test]
fn our_own_outputs_without_a_scene_are_called_what_they_are() {
    let sandbox = Sandbox::new();
    let outputs = [
        ("jpg", "JPEG image holds no scene"),
        ("tif", "TIFF image holds no scene"),
        ("npy", "NumPy array"),
        ("glb", "glTF mesh"),
        ("obj", "OBJ mesh"),
        ("stl", "STL mesh"),
        ("r16", "raw heightmap"),
        ("svg", "SVG drawing"),
        ("csv", "table of numbers"),
    ];
    for (extension, kind) in outputs {
        let command = if ["svg", "csv"].contains(&extension) { "draw skyline" } else { "terrain" };
        sandbox.run(&format!("{command} --size 17 --backend cpu -o a.{extension}"));
        sandbox.refuses(&format!("render a.{extension} -o a.png"), 2, kind);
    }
}

pub fn jpeg_with_comments(comments: &[&str]) -> Vec<u8> {
    let mut plain = std::io::Cursor::new(Vec::new());
    image::RgbImage::new(8, 8).write_to(&mut plain, image::ImageFormat::Jpeg).unwrap();
    let mut bytes = plain.into_inner();
    let segment = |comment: &&str| {
        [&[0xff, 0xfe], &(comment.len() as u16 + 2).to_be_bytes(), comment.as_bytes()].concat()
    };
    bytes.splice(2..2, comments.iter().flat_map(segment));
    bytes
}

pub fn tiff_with_description(text: &str) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes).unwrap();
    let mut image = encoder.new_image::<tiff::encoder::colortype::Gray8>(1, 1).unwrap();
    image.encoder().write_tag(tiff::tags::Tag::ImageDescription, text).unwrap();
    image.write_data(&[0]).unwrap();
    bytes.into_inner()
}

#[test]
fn a_location_in_a_jpeg_or_tiff_comment_opens() {
    assert_reads_as(jpeg_with_comments(&[KFR]), KFR_FLAGS);
    assert_reads_as(jpeg_with_comments(&["Made by an editor", &KFR[..16], &KFR[16..]]), KFR_FLAGS);
    assert_reads_as(jpeg_with_comments(&[F3, "Edited"]), "--iterations 1024 --escape-radius 625");
    assert_reads_as(tiff_with_description(KFR), KFR_FLAGS);
    let sandbox = Sandbox::new();
    for (bytes, cause) in [
        (jpeg_with_comments(&[KFR, "FractalType: 91\r\n"]), "Separated Perpendicular"),
        (jpeg_with_comments(&["Taken with a zoom lens"]), "holds no scene"),
        (jpeg_with_comments(&[KFR])[..40].to_vec(), "cut short"),
    ] {
        sandbox.write("a.jpg", bytes);
        sandbox.refuses("render a.jpg -o a.png", 2, cause);
    }
}
