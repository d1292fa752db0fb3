//! What is the same on every processor and system. The digests and the fixture are from the first
//! release on x86-64 Linux, and never change.

use super::*;

/// A command, and the CRC-32 of its values and of its pixels.
const DIGESTS: &[(&str, [u32; 2])] = &[
    (
        "ifs fern --seed 3 --points 2e5 --size 61x47 --rotate 17 --samples 4 --gamma 1.7",
        [0xabf6ff5d, 0xd536c818],
    ),
    (
        "ifs maple --seed 3 --points 1e5 --size 61x47 --background transparent --bit-depth 16",
        [0xd5631238, 0x440178d3],
    ),
    (
        "ifs --map .5,0,0,0,.5,0,0,0,.5,0,0,0 --map .5,0,0,0,.5,0,0,0,.5,1,0,0 --map .4,.1,0,0,.5,0,0,.1,.5,0,1,1 --seed 3 --points 1e5 --size 61x47 --camera 31,17",
        [0xea7a3ce9, 0xa1c20aa0],
    ),
    ("ifs gasket --method copy --steps 5 --size 61x47 --rotate 17", [0x2063f82c, 0x030685a8]),
    (
        "terrain --seed 3 --size 61x47 --hurst 0.67 --method diamond-square",
        [0x0f32accf, 0x0e4c0dc4],
    ),
    ("terrain --seed 3 --size 61x47 --hurst 0.67 --method triangle", [0x89ed077a, 0xcd266d98]),
    ("terrain --seed 3 --size 61x47 --hurst 0.67 --method square-square", [0xd83e9095, 0xa5ca298c]),
    ("terrain --seed 3 --size 61x47 --hurst 0.67 --method hexagon", [0x05dd9f23, 0x50be044b]),
    ("terrain --seed 3 --size 61x47 --hurst 0.67 --method additions", [0xdf954d18, 0x29d9e4c6]),
    ("terrain --seed 3 --size 61x47 --method fault --faults 300", [0x8c7acf2b, 0x7080e226]),
    ("terrain --seed 3 --size 61x47 --hurst 0.67 --method patches", [0x8ea7232d, 0x17ccb811]),
    ("terrain --seed 3 --size 65 --island --erode 12", [0x700a513e, 0x5a2f8f31]),
    ("draw dendrite --seed 3 --particles 700 --size 61x47", [0x25b35ed0, 0x8a0b79af]),
];

fn check_digests(backend: &str) {
    let sandbox = Sandbox::new();
    for &(words, expected) in DIGESTS {
        let values = if words.starts_with("draw") { "a.csv" } else { "a.npy" };
        sandbox.run(&format!("{words} --backend {backend} -o {values} -o a.png"));
        let found = [&sandbox.read(values), sandbox.image("a.png").as_bytes()].map(crc32fast::hash);
        assert_eq!(found, expected, "{words}");
    }
}

#[test]
fn the_cpu_gives_the_bytes_of_x86_linux() {
    check_digests("cpu");
}

#[test]
fn a_gpu_gives_the_bytes_of_x86_linux() {
    check_digests("gpu");
}

#[test]
fn fourier_terrain_is_within_its_tolerance_of_x86_linux() {
    const SCALE: f32 = 100.0;
    let sandbox = Sandbox::new();
    sandbox.write("x86.npy", fixture("fourier-x86-64.npy"));
    sandbox.run("terrain --method fourier --seed 3 --size 60x47 --backend cpu -o here.npy");
    let [(header, x86), (own_header, own)] =
        ["x86.npy", "here.npy"].map(|name| sandbox.npy::<f32>(name));
    assert_eq!(header, own_header);
    for (x86, own) in x86.into_iter().zip(own) {
        assert!((x86 - own).abs() <= 1e-4 * SCALE, "{x86} is {own} here");
    }
}
