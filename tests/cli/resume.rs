//! Interrupted renders go on from their checkpoints, and give the same bytes.

use super::*;
use std::time::Duration;

const ESCAPE: &str = "mandelbrot --re -0.743643887037158 --im 0.131825904205312 --zoom 1e11 --iterations 9000 --size 700x900 --samples 2 --backend cpu";

fn bytes_in(folder: &Path) -> u64 {
    let files = folder.read_dir().into_iter().flatten().flatten();
    // NTFS does not keep the size of an open file up to date in the folder's listing.
    files.filter_map(|file| file.path().metadata().ok()).map(|metadata| metadata.len()).sum()
}

/// Runs until the checkpoint has changed in size so many times. False if the render ends first.
pub fn run_until(render: &mut std::process::Child, checkpoint: &Path, changes: u64) -> bool {
    let (mut size, mut seen) = (bytes_in(checkpoint), 0);
    while seen < changes {
        if let Some(status) = render.try_wait().unwrap() {
            assert!(status.success());
            return false;
        }
        std::thread::sleep(Duration::from_millis(1));
        seen += u64::from(std::mem::replace(&mut size, bytes_in(checkpoint)) != size);
    }
    true
}

#[cfg(unix)]
fn kill(signal: &str, render: &mut std::process::Child) {
    send(signal, render);
    assert_eq!(render.wait().unwrap().code(), None);
}

/// Windows has no signals. The tests in `windows` press Ctrl-C.
#[cfg(windows)]
fn kill(_signal: &str, render: &mut std::process::Child) {
    assert_eq!(render.kill().and_then(|()| render.wait()).unwrap().code(), Some(1));
}

/// Kills a render at random moments, with each signal in turn, and then lets it finish.
pub fn finish_despite_kills(sandbox: &Sandbox, words: &str, output: &str) -> serde_json::Value {
    let words = format!("{words} -o {output} --checkpoint 0 --threads 1 -q");
    let (checkpoint, before) =
        (sandbox.path(&format!("{output}.checkpoint")), std::fs::read(sandbox.path(output)).ok());
    for (turn, signal) in (0..).zip(["KILL", "TERM", "KILL", "INT", "KILL"]) {
        let mut render = sandbox.spawn(&words);
        let random = fingerprint(words.bytes().map(u64::from).chain([turn])) >> 20;
        assert!(run_until(&mut render, &checkpoint, 1 + random % 4), "{words} was over too soon");
        std::thread::sleep(Duration::from_micros(random % 3000));
        kill(signal, &mut render);
        assert!(std::fs::read(sandbox.path(output)).ok() == before);
    }
    sandbox.json(&words.replace("--checkpoint 0 --threads 1", "--memory 64M"))
}

#[test]
fn killed_renders_of_every_family_give_the_same_files() {
    let deep = "mandelbrot --re 0 --im 1 --zoom 1e2500 --size 900 --samples 4 --backend cpu";
    let terrain = "terrain --method fault --size 3000x3000 --faults 4000 --backend cpu";
    let auto = "mandelbrot --re -0.743643887 --im 0.131825904 --zoom 5e3 --size 2600x1500 --samples auto --backend cpu";
    let games = [
        "ifs fern --size 400 --points 3e8 --backend cpu",
        "flame --size 200 --points 1e8 --backend cpu",
    ];
    for words in [ESCAPE, auto, deep, terrain].into_iter().chain(games) {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("{words} -o whole.png"));
        sandbox.write("a.png", "the old picture");
        let report = finish_despite_kills(&sandbox, words, "a.png");
        assert!(sandbox.read("a.png") == sandbox.read("whole.png"), "{words}");
        assert_eq!(sandbox.files(), ["a.png", "whole.png"]);
        assert!(
            report["reused_pixels"].as_u64() > Some(0) || games.contains(&words) || words == deep
        );
    }
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
fn fill_the_disk(sandbox: &Sandbox, words: &str) -> PathBuf {
    sandbox.command_after("ulimit -f 750", &format!("{words} --checkpoint 0")).assert().code(3);
    let mut files =
        sandbox.path("a.png.checkpoint").read_dir().unwrap().map(|file| file.unwrap().path());
    files.find(|path| path.extension().unwrap() == "work").unwrap()
}

#[cfg(unix)]
#[test]
fn after_a_full_disk_only_the_torn_parts_of_a_checkpoint_are_redone() {
    let (sandbox, words) = (Sandbox::new(), format!("{ESCAPE} -o a.png"));
    sandbox.run(&format!("{ESCAPE} -o whole.png"));
    let work = fill_the_disk(&sandbox, &words);
    let saved = std::fs::read(&work).unwrap();
    let reused = |damage: &dyn Fn(&mut Vec<u8>)| {
        let mut bytes = saved.clone();
        damage(&mut bytes);
        std::fs::create_dir_all(work.parent().unwrap()).unwrap();
        std::fs::write(&work, bytes).unwrap();
        let reused = sandbox.json(&words)["reused_pixels"].as_u64().unwrap();
        assert!(sandbox.read("a.png") == sandbox.read("whole.png"));
        assert_eq!(sandbox.files(), ["a.png", "whole.png"]);
        reused
    };
    let (intact, cell) = (reused(&|_| ()), 128 * 64);
    assert!(intact > 20 * cell);
    assert!((intact - cell..intact).contains(&reused(&|bytes| bytes[100_000] ^= 4)));
    assert!((intact / 2..intact).contains(&reused(&|bytes| bytes[200_000..300_000].fill(0))));
    assert_eq!(reused(&|bytes| bytes[..100].fill(7)), intact, "a label can be written again");
}

#[cfg(unix)]
#[test]
fn the_work_of_another_scene_is_neither_used_nor_lost() {
    let (sandbox, words) = (Sandbox::new(), format!("{ESCAPE} -o a.png"));
    let work = fill_the_disk(&sandbox, &words);
    let other = words.replace("--size", "--palette ember --size");
    // Its cells do not pass even under the name of the other scene's file.
    std::fs::rename(sandbox.path("a.png.checkpoint"), sandbox.path("kept")).unwrap();
    let others_work = fill_the_disk(&sandbox, &other);
    std::fs::copy(sandbox.path("kept").join(work.file_name().unwrap()), &work).unwrap();
    let foreign = std::fs::read(&work).unwrap();
    std::fs::write(others_work, &foreign[20..]).unwrap();

    let output = sandbox.run(&format!("{other} --json"));
    assert!(stderr(&output).contains("another scene"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("\"reused_pixels\": 0"));
    assert!(sandbox.json(&words)["reused_pixels"].as_u64() > Some(0));
}

#[test]
fn a_second_process_is_kept_from_the_output() {
    let sandbox = Sandbox::new();
    let mut first =
        sandbox.spawn("ifs --points 1e15 --size 8 --threads 1 --checkpoint 0 -q -o a.png");
    assert!(run_until(&mut first, &sandbox.path("a.png.checkpoint"), 1));
    sandbox.refuses("julia --size 8 -o a.png", 3, "another process");
    first.kill().and_then(|()| first.wait()).unwrap();
    sandbox.run("julia --size 8 -o a.png");
    assert_eq!(sandbox.files(), ["a.png", "a.png.checkpoint"]);
}
