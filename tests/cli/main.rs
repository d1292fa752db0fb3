//! Tests that drive the real program.

mod adapters;
mod auto_samples;
mod bad_input;
mod bench;
mod cache;
mod colouring;
mod commands;
#[path = "../common/damage.rs"]
mod damage;
mod damaged_files;
mod drawings;
mod engines;
#[cfg(feature = "explore")]
mod explore;
mod file_kinds;
mod films;
mod flam3;
mod flames;
mod formulas;
mod frozen;
mod heightmaps;
mod help;
mod ifs;
mod importers;
mod imports;
mod inverse;
mod landscapes;
mod large;
mod layers;
#[cfg(target_os = "linux")]
mod limits;
mod looks;
#[cfg(unix)]
mod manual;
mod outputs;
mod paths;
mod pictures;
mod places;
mod portable;
mod resume;
mod saved_files;
mod shards;
#[cfg(target_os = "linux")]
mod slurm;
mod studies;
mod terrain;
#[path = "../common/variations.rs"]
mod variations;
#[cfg(windows)]
mod windows;
mod zoom;

use assert_cmd::Command;
use std::path::{Path, PathBuf};
use std::process::Output;

/// The program under test. The variable names another, such as a script that starts an emulator.
fn program() -> PathBuf {
    std::env::var_os("ROMANESCO_TEST_PROGRAM")
        .unwrap_or(env!("CARGO_BIN_EXE_romanesco").into())
        .into()
}

/// Keeps the program from the user's orbit cache and settings, and makes every run trace its own orbits.
const NO_CACHE: [(&str, &str); 3] =
    [("ROMANESCO_CACHE", "off"), ("ROMANESCO_CACHE_LIMIT", ""), ("ROMANESCO_CACHE_AFTER", "")];

/// An empty folder to run the program in.
struct Sandbox(tempfile::TempDir);

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let names = self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(program());
        command
            .current_dir(self.0.path())
            .env_remove("XDG_RUNTIME_DIR")
            .envs(NO_CACHE)
            .args(words.split_whitespace());
        command
    }

    /// The program, in a shell that has first run `setup`. Bash's `ulimit` counts in KiB on every system.
    #[cfg(unix)]
    fn command_after(&self, setup: &str, words: &str) -> Command {
        let (script, mut shell) = (format!("{setup}; exec \"$0\" {words}"), Command::new("bash"));
        shell.args(["-c", &script]).arg(program()).current_dir(self.0.path()).envs(NO_CACHE);
        shell
    }

    fn spawn(&self, words: &str) -> std::process::Child {
        let mut command = std::process::Command::new(program());
        command.current_dir(self.0.path()).envs(NO_CACHE);
        command.args(words.split_whitespace()).spawn().unwrap()
    }

    /// Runs a command that must succeed.
    fn run(&self, words: &str) -> Output {
        self.command(words).assert().success().get_output().clone()
    }

    fn json(&self, words: &str) -> serde_json::Value {
        serde_json::from_slice(&self.run(&format!("{words} --json")).stdout).unwrap()
    }

    /// Runs a command that must fail with this code and mention `cause`, and leave no new file.
    fn refuses(&self, words: &str, code: i32, cause: &str) {
        let before = self.files();
        let message = stderr(self.command(words).assert().code(code).get_output());
        assert!(message.contains(cause) && !message.contains("panicked"), "{words}: {message}");
        assert_eq!(self.files(), before, "{words}");
    }

    /// The header and the data of a `.npy` file.
    fn npy<T: bytemuck::Pod>(&self, name: &str) -> (String, Vec<T>) {
        let bytes = self.read(name);
        assert_eq!(&bytes[..8], b"\x93NUMPY\x01\x00");
        let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
        assert_eq!(start % 64, 0);
        (
            String::from_utf8(bytes[10..start].to_vec()).unwrap(),
            bytemuck::pod_collect_to_vec(&bytes[start..]),
        )
    }

    /// The counts that a command gives on the CPU.
    fn counts(&self, words: &str) -> Vec<u64> {
        self.run(&format!("{words} --backend cpu -o counts.npy"));
        self.npy("counts.npy").1
    }

    fn image(&self, name: &str) -> image::DynamicImage {
        image::open(self.path(name)).unwrap()
    }

    fn picture(&self, words: &str) -> image::RgbImage {
        self.run(&format!("{words} -o picture.png"));
        self.image("picture.png").into_rgb8()
    }
}

#[cfg(unix)]
fn send(signal: &str, process: &std::process::Child) {
    Command::new("sh")
        .args(["-c", &format!("kill -s {signal} {}", process.id())])
        .assert()
        .success();
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(project("tests/fixtures").join(name)).unwrap()
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder and those within it, in order.
fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
        .into_iter()
        .flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] })
        .collect()
}

fn help(command: &str) -> String {
    let output =
        Sandbox::new().command(&format!("{command} --help")).env("COLUMNS", "1000").unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// The words that call each command, as the help lists them.
#[cfg(unix)]
fn commands() -> Vec<String> {
    let listed = |parent: &str| -> Vec<String> {
        let help = help(parent);
        let lines = help
            .lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .take_while(|line| !line.is_empty());
        let names = lines
            .filter_map(|line| line[2..].split(' ').next())
            .filter(|name| !["", "help"].contains(name));
        names.map(|name| format!("{parent} {name}").trim().to_owned()).collect()
    };
    [listed(""), listed("draw")].concat()
}

/// The words in a text that look like long flags.
fn flags_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    words.filter(|word| {
        word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic))
    })
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// An sRGB level as linear light.
fn linear(byte: u8) -> f64 {
    let value = f64::from(byte) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// FNV-1a over whole values.
fn fingerprint(values: impl IntoIterator<Item = u64>) -> u64 {
    values
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, value| (hash ^ value).wrapping_mul(0x100_0000_01b3))
}
