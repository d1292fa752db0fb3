use super::*;
use std::collections::HashMap;

const LAND: &str = "terrain --size 33x20 --seed 5 --spacing 2";

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
}

fn word(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize
}

#[test]
fn every_raster_export_holds_the_same_heights() {
    let sandbox = Sandbox::new();
    let report = sandbox.json(&format!(
        "{LAND} --paint height -o a.npy -o a.r32 -o a.r16 -o a.png -o a.exr -o a.tif"
    ));
    let (header, heights) = sandbox.npy::<f32>("a.npy");
    assert!(header.contains("'<f4'") && header.contains("(20, 33)"));
    assert_eq!(floats(&sandbox.read("a.r32")), heights);
    let exr = exr::prelude::read_first_flat_layer_from_file(sandbox.path("a.exr")).unwrap();
    assert!(
        exr.layer_data.channel_data.list[0].sample_data.values_as_f32().eq(heights.iter().copied())
    );
    let tiff = tiff::decoder::Decoder::new(std::io::Cursor::new(sandbox.read("a.tif")))
        .unwrap()
        .read_image();
    assert!(matches!(tiff, Ok(tiff::decoder::DecodingResult::F32(values)) if values == heights));

    let grey = sandbox.image("a.png").as_luma16().expect("16-bit grey without alpha").clone();
    assert_eq!(
        grey.iter().flat_map(|level| level.to_le_bytes()).collect::<Vec<_>>(),
        sandbox.read("a.r16")
    );
    let [low, high] = [0, 1].map(|end| report["height_range"][end].as_f64().unwrap() as f32);
    for (&level, height) in grey.iter().zip(heights) {
        assert!(
            (low + f32::from(level) / 65535.0 * (high - low) - height).abs()
                < (high - low) / 65535.0
        );
    }
    assert!(grey.contains(&0) && grey.contains(&65535));
    assert!(
        String::from_utf8_lossy(&sandbox.read("a.png"))
            .contains(&format!("height-range\0{low},{high}"))
    );
}

#[test]
fn windows_of_a_world_share_its_range_unless_one_is_given() {
    let sandbox = Sandbox::new();
    let range = |flags: &str| {
        sandbox.json(&format!("terrain --size 100001 {flags} -o a.r16"))["height_range"].clone()
    };
    assert_eq!(range("--window 0,0,9,9"), range("--window 70000,500,20,9"));
    assert_eq!(range("--window 0,0,9,9 --range -5,10"), serde_json::json!([-5.0, 10.0]));
}

#[test]
fn normals_are_those_of_the_heights() {
    let sandbox = Sandbox::new();
    let picture = sandbox.picture(&format!("{LAND} --scale 5 --paint normal -o a.npy"));
    let heights = sandbox.npy::<f32>("a.npy").1;
    for (x, y) in [(1, 1), (20, 9), (31, 18)] {
        let at = |x: usize, y: usize| heights[33 * y + x];
        let normal =
            [(at(x - 1, y) - at(x + 1, y)) / 4.0, (at(x, y + 1) - at(x, y - 1)) / 4.0, 1.0];
        let length = normal.iter().map(|part| part * part).sum::<f32>().sqrt();
        for (part, level) in normal.into_iter().zip(picture[(x as u32, y as u32)].0) {
            assert!((part / length - (f32::from(level) / 127.5 - 1.0)).abs() < 0.01);
        }
    }
}

#[test]
fn a_map_has_water_below_the_sea_level_and_land_above() {
    let sandbox = Sandbox::new();
    let picture = sandbox.picture("terrain --size 129 --island --sea-level 0 -o a.npy");
    for (pixel, height) in picture.pixels().zip(sandbox.npy::<f32>("a.npy").1) {
        let is_blue = pixel[2] > pixel[1] && u32::from(pixel[2]) * 2 > u32::from(pixel[0]) * 3;
        assert_eq!(is_blue, height == 0.0, "{pixel:?} at {height}");
    }
}

#[test]
fn meshes_have_the_heights_and_face_up() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{LAND} --window 4,3,10,6 -o a.npy -o a.obj -o a.glb"));
    let heights = sandbox.npy::<f32>("a.npy").1;
    let place = |(index, &height): (usize, &f32)| {
        [2.0 * (4 + index % 10) as f32, height, 2.0 * (3 + index / 10) as f32]
    };
    let vertices: Vec<f32> = heights.iter().enumerate().flat_map(place).collect();

    let obj = String::from_utf8(sandbox.read("a.obj")).unwrap();
    let numbers = |kind| {
        obj.lines().filter_map(move |line| line.strip_prefix(kind)).flat_map(str::split_whitespace)
    };
    assert_eq!(numbers("v ").map(|word| word.parse().unwrap()).collect::<Vec<f32>>(), vertices);
    let indices: Vec<usize> =
        numbers("f ").map(|word| word.parse::<usize>().unwrap() - 1).collect();
    assert_eq!(indices.len(), 3 * 2 * 9 * 5);
    for &[a, b, c] in indices.as_chunks().0 {
        let edge = |to: usize, axis: usize| vertices[3 * to + axis] - vertices[3 * a + axis];
        assert!(edge(b, 2) * edge(c, 0) - edge(b, 0) * edge(c, 2) > 0.0);
    }

    let glb = sandbox.read("a.glb");
    assert_eq!((&glb[..4], word(&glb, 8)), (&b"glTF"[..], glb.len()));
    let (text, binary) = glb[20..].split_at(word(&glb, 12));
    let document: serde_json::Value = serde_json::from_slice(text).unwrap();
    assert_eq!(floats(&binary[8..][..12 * 60]), vertices);
    let first_index = 8 + document["bufferViews"][2]["byteOffset"].as_u64().unwrap() as usize;
    assert_eq!(
        (0..indices.len()).map(|k| word(binary, first_index + 4 * k)).collect::<Vec<_>>(),
        indices
    );
}

#[test]
fn an_stl_is_watertight_and_turned_outwards() {
    let sandbox = Sandbox::new();
    for size in ["2", "9x5"] {
        sandbox.run(&format!("terrain --size {size} -o a.stl"));
        let stl = sandbox.read("a.stl");
        assert_eq!(stl.len(), 84 + 50 * word(&stl, 80));
        let (mut edges, mut volume) = (HashMap::new(), 0.0);
        for facet in stl[84..].chunks(50) {
            for (from, to) in [(12, 24), (24, 36), (36, 12)] {
                *edges.entry((&facet[from..from + 12], &facet[to..to + 12])).or_insert(0) += 1;
            }
            let [ax, ay, az, bx, by, bz, cx, cy, cz] = floats(&facet[12..48])[..] else { panic!() };
            volume += (az + bz + cz) * ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax));
        }
        assert!(
            edges.iter().all(|(&(from, to), &uses)| uses == 1 && edges.contains_key(&(to, from)))
        );
        assert!(volume > 0.0);
    }
}

#[test]
fn settings_that_cannot_apply_are_refused() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--method diamond", "did you mean diamond-square"),
        ("--hurst 0.5 --roughness 0.3", "only one"),
        ("--method hexagon --noise up", "flat"),
        ("--hurst 3", "--hurst"),
        ("--roughness 0", "--roughness"),
        ("--size 1048578", "1048577"),
        ("--method fourier --size 40000", "limited to"),
        ("--method fault --wrap", "cannot wrap"),
        ("--method triangle --interpolation cubic", "cubic"),
        ("--anisotropy 2", "fourier"),
        ("--guide none.png", "none.png"),
        ("--range 5,5", "does not rise"),
        ("--size 8193 -o a.stl", "mesh"),
        ("--paint height -o a.jpg", "JPEG"),
    ] {
        sandbox.refuses(&format!("terrain -o a.png {flags}"), 2, cause);
    }
}
