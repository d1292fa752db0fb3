use super::*;
use exr::meta::attribute::{AttributeValue, Text};
use exr::prelude::{FlatSamples, read_first_flat_layer_from_file};

const VIEW: &str = "mandelbrot --re 0 --im 1 --zoom 1e30 --size 70x37 --rotate 12 --palette ember";

#[test]
fn all_picture_formats_show_the_same_picture() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{VIEW} -o 8.png -o lossy.JPG"));
    sandbox.run(&format!("{VIEW} --bit-depth 16 -o 16.png"));
    let (eight, sixteen) = (sandbox.image("8.png").into_rgb8(), sandbox.image("16.png"));
    assert_eq!(sixteen.to_rgb8(), eight);
    assert!(sixteen.as_rgb16().unwrap().iter().any(|sample| sample % 257 != 0));
    let lossy = sandbox.image("lossy.JPG").into_rgb8();
    let error: u32 = lossy.iter().zip(eight.iter()).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
    assert!(error < 6 * 70 * 37 * 3, "{error}");
}

#[test]
fn exr_has_the_layout_of_the_other_tools() {
    let sandbox = Sandbox::new();
    for (limit, names) in [("500", "DEX DEY N NF"), ("1e10", "DEX DEY N0 N1 NF")] {
        // Off the top of the image, so that bands do not end on EXR's blocks.
        sandbox.run(&format!("mandelbrot --size 2000x300 --window 900,5,150,290 --iterations {limit} --threads 1 -o a.exr -o a.npy"));
        let (header, counts) = sandbox.npy::<u64>("a.npy");
        assert!(header.starts_with("{'descr': '<u8', 'fortran_order': False, 'shape': (290, 150)"));
        let layer = read_first_flat_layer_from_file(sandbox.path("a.exr")).unwrap().layer_data;
        let channels = &layer.channel_data.list;
        assert_eq!(
            channels.iter().map(|channel| channel.name.to_string()).collect::<Vec<_>>().join(" "),
            names
        );
        assert_eq!(
            layer.attributes.other[&Text::from("IterationsBias")],
            AttributeValue::I32(1024)
        );

        let FlatSamples::U32(low) = &channels[2].sample_data else { panic!("N is not uint32") };
        let biased =
            counts.iter().map(|&count| if count == 0 { u32::MAX } else { count as u32 + 1024 });
        assert!(biased.eq(low.iter().copied()) && counts.contains(&0));
        let FlatSamples::F32(down) = &channels[1].sample_data else { panic!("DEY is not float") };
        assert!(
            down[10] < -1.0 && down[289 * 150 + 10] > 1.0,
            "the distance points away from the set"
        );
    }
}

#[test]
fn images_and_saved_scenes_render_again_the_same() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.map", "0 0 90\n255 200 0 gold\n\n9 9 9\n");
    sandbox.run(&format!(
        "{VIEW} --palette mine.map --samples 3 --slope 0.9 -o a.png -o a.exr --save-scene a.toml"
    ));
    std::fs::remove_file(sandbox.path("mine.map")).unwrap();
    for source in ["a.png", "a.exr", "a.toml"] {
        sandbox.run(&format!("render {source} -o again.png"));
        assert!(sandbox.read("again.png") == sandbox.read("a.png"), "{source}");
    }
    assert_eq!(sandbox.picture("render a.png --size 140x74").dimensions(), (140, 74));
}

#[test]
fn a_failed_render_leaves_existing_files_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("old.png", "precious");
    sandbox.refuses("mandelbrot --size 8 -o old.png -o nowhere/b.png", 3, "nowhere/b.png");
    sandbox.refuses("mandelbrot --size 8 -o old.png -o b.bmp", 2, "extension");
    assert_eq!(sandbox.read("old.png"), b"precious");
}

/// A limit on file size stands in for a full disk, at every point where a file might be cut.
#[cfg(unix)]
#[test]
fn a_file_that_cannot_be_finished_is_an_error_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    for name in ["a.png", "a.jpg", "a.exr", "a.npy", "a.stl"] {
        let words = format!("terrain --size 80 --backend cpu -o {name}");
        sandbox.run(&words);
        let blocks = (sandbox.read(name).len() - 1) / 1024;
        std::fs::remove_file(sandbox.path(name)).unwrap();
        for blocks in [0, blocks / 2, blocks] {
            sandbox
                .command_after(&format!("trap '' XFSZ; ulimit -f {blocks}"), &words)
                .assert()
                .code(3);
            assert!(sandbox.files().is_empty(), "{name} in {blocks} blocks");
        }
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_render_leaves_no_unfinished_file() {
    let sandbox = Sandbox::new();
    let mut render =
        sandbox.spawn("ifs --points 1e15 --size 8 --threads 1 --checkpoint off -q -o a.png");
    while sandbox.files().is_empty() && render.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    send("TERM", &render);
    assert_eq!((render.wait().unwrap().code(), sandbox.files()), (None, vec![]));
}
