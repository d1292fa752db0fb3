//! The manual must be true: its commands run, its links lead somewhere, and its flags exist.

use super::*;

/// They install, pack or test the project, or need other machines.
const NOT_RUN: [&str; 6] =
    ["cargo install ", "ssh ", "dist ", "scripts/test", "scripts/cross ", "seq 0 99 | parallel "];

/// The flags of other programs.
const FOREIGN_FLAGS: [&str; 15] = [
    "--no-default-features",
    "--features",
    "--release",
    "--locked",
    "--git",
    "--target",
    "--artifacts",
    "--check",
    "--open",
    "--bench",
    "--with-tools",
    "--sshlogin",
    "--workdir",
    "--jobs",
    "--retries",
];

fn pages() -> Vec<(PathBuf, String)> {
    let paths =
        files_below(&project("docs")).into_iter().filter(|path| path.extension().unwrap() == "md");
    paths
        .chain([project("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// The same command with little work to do. The last of a repeated flag counts.
fn shrunk(line: &str) -> String {
    let line = line.split(" #").next().unwrap().replace("cargo run --release --", "romanesco");
    let command = line.split("romanesco ").nth(1).and_then(|rest| rest.split(' ').next());
    let has = |word: &str| line.contains(word);
    let small = match command {
        Some("submit") => return line.replacen("submit", "submit --dry-run", 1),
        // It is stopped once it has printed its address.
        Some("explore") => {
            let server = format!("{{ {line} --no-open --port 0 > address & }}");
            return format!(
                "mkfifo address; {server}; grep -m 1 token= address; found=$?; kill $!; rm address; exit $found"
            );
        }
        // Other tests make videos, with ffmpeg.
        Some("zoom" | "fly") => {
            return line.replace(".mp4", ".png") + " --size 32x18 --seconds 0.1";
        }
        Some("bench") if has("--baseline") => "paint --tolerance 100",
        Some("bench") => "paint",
        Some("verify") => "--size 24x16 --settle 2",
        Some("collage") => "--maps 2",
        Some(
            "compress" | "decompress" | "dimension" | "merge" | "devices" | "completions" | "man"
            | "cache",
        )
        | None => "",
        Some(_) if has("--window") || has("raw.exr --") => "",
        Some("draw") => "--size 256",
        Some(_) => "--size 96x64",
    };
    let smaller = [
        ("--points", "--points 1e4"),
        ("--density", "--density 3"),
        ("--particles", "--particles 300"),
        ("--depth", "--depth 1e20"),
        ("--view", "--grid 65"),
        ("terrain --look", "--base-grid 65"),
        ("--tiles 4x4", "--size 129"),
        ("mountains.toml", "--grid 65"),
    ];
    let more: Vec<_> =
        smaller.into_iter().filter(|(word, _)| has(word)).map(|(_, flag)| flag).collect();
    format!("{line} {small} {}", more.join(" "))
}

impl Sandbox {
    fn with_examples() -> Self {
        let sandbox = Self::new();
        std::os::unix::fs::symlink(project("examples"), sandbox.path("examples")).unwrap();
        sandbox
    }

    fn run_in_shell(&self, line: &str) {
        let folder = program().with_file_name("");
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", &shrunk(line)]).env("PATH", path).env("HOME", self.path(""));
        shell
            .envs(NO_CACHE)
            .env_remove("XDG_CACHE_HOME")
            .env("ROMANESCO_CACHE", self.path("cache"));
        shell.current_dir(self.path("")).assert().success();
    }
}

#[test]
fn the_commands_on_each_page_run_in_order() {
    let mut count = 0;
    for (_, page) in pages() {
        let (sandbox, page) = (Sandbox::with_examples(), page.replace("\\\n", ""));
        let blocks = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
        for line in blocks
            .flat_map(str::lines)
            .filter(|line| !NOT_RUN.iter().any(|start| line.starts_with(start)))
        {
            sandbox.run_in_shell(line);
            count += 1;
        }
    }
    assert!(count > 50, "{count}");
}

#[test]
fn the_commands_of_the_sample_workflow_run() {
    let sandbox = Sandbox::with_examples();
    let workflow = String::from_utf8(sandbox.read("examples/ci/github-actions.yml")).unwrap();
    let lines: Vec<_> = workflow.lines().filter(|line| line.contains(" romanesco ")).collect();
    assert_eq!(lines.len(), 3);
    lines.into_iter().for_each(|line| sandbox.run_in_shell(line));
}

#[test]
fn every_command_has_an_example_that_runs() {
    let sandbox = Sandbox::with_examples();
    sandbox.write("place.kfr", sandbox.read("examples/place.kfr"));
    sandbox.write("before.json", sandbox.run("bench paint --quick --json").stdout);
    sandbox.write("0.part", fixture("terrain-0-v1.part"));
    sandbox.write("1.part", fixture("terrain-1-v1.part"));
    sandbox.run("draw gasket --size 256 -o coast.png -o leaf.png");
    sandbox.run("julia --size 64 -o photo.png");
    for command in commands() {
        let help = help(&command);
        let example =
            help.split("Example:").nth(1).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(example.starts_with(&format!("romanesco {command} ")), "{example}");
        sandbox.run_in_shell(&example);
    }
}

#[test]
fn every_flag_in_the_manual_exists() {
    let all: String = commands().iter().map(|command| help(command)).collect();
    let known: Vec<_> = flags_in(&all).chain(FOREIGN_FLAGS).collect();
    for (path, page) in pages() {
        flags_in(&page)
            .for_each(|flag| assert!(known.contains(&flag), "{}: {flag}", path.display()));
    }
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    let anchor_of = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace([',', '`', '\''], "")
            .replace(' ', "-")
    };
    for (path, page) in pages() {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("](docs/{name}) |")), "{name}");
        for link in page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            assert!(target.exists() && (anchor.is_empty() || has_anchor()), "{name}: {link}");
        }
    }
}

#[test]
fn the_gallery_shows_every_example() {
    let gallery = std::fs::read_to_string(project("docs/gallery.md")).unwrap();
    for path in project("examples").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension() == Some("toml".as_ref()) {
            let name = path.file_stem().unwrap().display();
            assert!(
                gallery.contains(&format!("(gallery/{name}.jpg)")),
                "run scripts/gallery for {name}"
            );
        }
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let sandbox = Sandbox::new();
    sandbox.write("completions", sandbox.run("completions bash").stdout);
    for (words, expected) in [
        ("romanesco terr", "terrain\n"),
        ("romanesco render --hur", "--hurst\n"),
        ("romanesco julia --palette e", "ember\n"),
        ("romanesco terrain --view p", "perspective\n"),
    ] {
        let script = format!(
            "source completions; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _romanesco romanesco ${{COMP_WORDS[COMP_CWORD]}} ${{COMP_WORDS[COMP_CWORD - 1]}}; echo ${{COMPREPLY[@]}}"
        );
        Command::new("bash")
            .args(["-c", &script])
            .current_dir(sandbox.path(""))
            .assert()
            .stdout(expected);
    }
}

#[test]
fn every_command_has_a_manual_page_with_its_flags() {
    let sandbox = Sandbox::new();
    sandbox.run("man --folder man1");
    assert_eq!(sandbox.run("man").stdout, sandbox.read("man1/romanesco.1"));
    for command in commands() {
        let page = sandbox.read(&format!("man1/romanesco-{}.1", command.replace(' ', "-")));
        let (page, help) = (
            String::from_utf8(page).unwrap().replace("\\fB", "").replace("\\-", "-"),
            help(&command),
        );
        let defined = help
            .lines()
            .filter(|line| line.trim_start().starts_with("--"))
            .filter_map(|line| flags_in(line).next());
        defined.for_each(|flag| assert!(page.contains(flag), "{command} {flag}"));
    }
}
