//! However a render is divided, its files are the same.

use super::*;

const FAMILIES: [&str; 7] = [
    "mandelbrot --re 0 --im 1 --zoom 1e40 --samples 4 --size 333x210",
    "julia --size 500x400 --window 70,30,301,150 --bit-depth 16",
    "ifs fern --size 200x150 --points 3e6 --background transparent",
    "ifs gasket --size 700 --points 900",
    "ifs gasket --method copy --size 150",
    "terrain --size 301x270 --island",
    "flame --seed 3 --size 300x150 --points 2e6 --samples 4 --window 9,5,280,140",
];

fn render_parts(sandbox: &Sandbox, words: &str, count: u32) -> String {
    let render = |index| {
        sandbox.run(&format!("{words} --shard {index}/{count} -o {index}.part"));
        format!("{index}.part ")
    };
    (0..count).rev().map(render).collect()
}

#[test]
fn merged_shards_equal_the_single_render() {
    let sandbox = Sandbox::new();
    let runs = FAMILIES.map(|words| (words, "cpu", 7)).into_iter();
    for (words, backend, count) in
        runs.chain([0, 2, 5, 6].map(|family| (FAMILIES[family], "gpu", 2)))
    {
        let words = format!("{words} --backend {backend}");
        let formats: &[_] =
            if words.starts_with("ifs") { &["png", "npy"] } else { &["png", "npy", "exr"] };
        let outputs =
            |name| formats.iter().map(|format| format!(" -o {name}.{format}")).collect::<String>();
        sandbox.run(&format!("{words}{}", outputs("whole")));
        let parts = render_parts(&sandbox, &words, count);
        sandbox.run(&format!("merge {parts}{} --memory 3M", outputs("merged")));
        for format in formats {
            // A GPU's parts hold bins, which the host develops.
            if words.starts_with("flame") && backend == "gpu" && *format != "npy" {
                let [merged, whole] =
                    ["merged.png", "whole.png"].map(|name| sandbox.image(name).into_rgb8());
                assert!(merged.iter().zip(whole.iter()).all(|(a, b)| a.abs_diff(*b) <= 1));
                continue;
            }
            assert!(
                sandbox.read(&format!("merged.{format}"))
                    == sandbox.read(&format!("whole.{format}")),
                "{words}: {format}"
            );
        }
    }
}

#[test]
fn shards_of_a_window_have_the_dots_that_reach_into_it() {
    let sandbox = Sandbox::new();
    for words in [
        "ifs fern --dot-size 5 --backend cpu",
        "ifs fern --dot-size 4 --backend gpu",
        "julia --method backward --backend cpu",
        "flame --backend cpu",
    ] {
        let words = format!("{words} --size 200 --points 2e4 --window 50,1,80,90");
        let (whole, parts) = (sandbox.picture(&words), render_parts(&sandbox, &words, 2));
        assert!(sandbox.picture(&format!("merge {parts}")) == whole, "{words}");
    }
}

#[test]
fn no_budget_or_thread_count_changes_a_byte() {
    let sandbox = Sandbox::new();
    let runs = FAMILIES.map(|words| (words, "cpu")).into_iter();
    for (words, backend) in runs.chain([0, 5].map(|family| (FAMILIES[family], "gpu"))) {
        sandbox.run(&format!("{words} --backend {backend} -o a.png -o a.npy"));
        // A flame's bands overlap by the reach of its filters.
        let least = if words.starts_with("flame") {
            "--memory 3M --threads 3"
        } else {
            "--memory 1M --threads 3"
        };
        for flags in [least, "--memory 9M --threads 1"] {
            sandbox.run(&format!("{words} --backend {backend} {flags} -o b.png -o b.npy"));
            assert!(sandbox.read("a.png") == sandbox.read("b.png"), "{words} {flags}");
            assert!(sandbox.read("a.npy") == sandbox.read("b.npy"), "{words} {flags}");
        }
    }
}

#[test]
fn merge_names_every_part_that_is_wrong_and_a_rerun_mends_it() {
    let (sandbox, words) = (Sandbox::new(), "julia --size 600x400 --backend cpu --keep picture");
    let parts = render_parts(&sandbox, words, 5);
    sandbox.run(&format!("merge {parts} -o good.png"));
    sandbox.refuses(&format!("merge {parts} -o a.npy"), 2, "--keep both");
    sandbox.refuses(&format!("merge {parts} 2.part -o a.png"), 2, "shard 2/5, and so is");
    sandbox.refuses(
        &format!("merge {parts} good.png -o a.png"),
        2,
        "good.png: it is damaged, or is not a part",
    );

    let (mut flipped, cut) = (sandbox.read("1.part"), sandbox.read("2.part"));
    let middle = flipped.len() / 2;
    flipped[middle] ^= 1;
    sandbox.write("1.part", flipped);
    sandbox.write("2.part", &cut[..cut.len() - 1]);
    sandbox.run(&format!("{words} --zoom 2 --shard 3/5 -o 3.part"));
    for cause in [
        "1.part: it is damaged",
        "2.part: it is damaged",
        "3.part: it is from another scene",
        "missing: shard 3/5",
    ] {
        sandbox.refuses(&format!("merge {parts} -o a.png"), 2, cause);
    }

    let reused = [0, 1, 2, 3].map(|index| {
        sandbox.json(&format!("{words} --shard {index}/5 -o {index}.part"))["reused_pixels"]
            .as_u64()
            .unwrap()
    });
    assert!(reused[..3].iter().all(|&pixels| pixels > 35_000) && reused[3] == 0, "{reused:?}");
    sandbox.run(&format!("merge {parts} -o a.png"));
    assert!(sandbox.read("a.png") == sandbox.read("good.png"));
}

#[test]
fn shards_of_a_plan_equal_the_render_of_its_scene() {
    let (sandbox, words) =
        (Sandbox::new(), "julia --c 0,1 --re 0 --im 0 --zoom 1e60 --size 200x130 --backend cpu");
    sandbox.run(&format!("{words} -o whole.png"));
    sandbox.run(&format!("{words} --save-plan shared"));
    let parts = render_parts(&sandbox, "render shared --backend cpu", 2);
    sandbox.run(&format!("merge {parts} -o merged.png"));
    assert!(sandbox.read("merged.png") == sandbox.read("whole.png"));
}

#[test]
fn bad_shards_and_budgets_are_refused_before_the_work() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--shard 3/3 -o a.part", "numbered from 0"),
        ("--shard 0/0 -o a.part", "--shard"),
        ("--shard 1 -o a.part", "I/N"),
        ("--shard 0/2 -o a -o b", "one output"),
        ("--memory lots -o a.png", "such as 512M"),
        ("--size 65536 -o a.jpg", "use .png"),
        ("--size 16000 --memory 512M -o a.jpg", "a.jpg must hold 733 MiB"),
        ("--size 1e6 --memory 0.5GiB -o a.dzi", "the budget is 512 MiB"),
        ("-o a.png -o a.png", "twice"),
    ] {
        sandbox.refuses(&format!("mandelbrot {flags}"), 2, cause);
    }
    sandbox.refuses("terrain --method fourier --size 16385 --memory 512M -o a.png", 2, "must hold");
}
