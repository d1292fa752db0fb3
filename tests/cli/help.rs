//! The help, and what the program makes of names that it does not know.

use super::*;

#[cfg(unix)]
#[test]
fn the_short_help_fits_a_screen_and_leads_to_the_long_one() {
    let sandbox = Sandbox::new();
    for command in commands().into_iter().chain([String::new()]) {
        let short = String::from_utf8(sandbox.run(&format!("{command} -h")).stdout).unwrap();
        assert!(short.lines().count() <= 25, "{short}");
        assert!(short.lines().all(|line| line.chars().count() <= 80), "{short}");
        assert!(short.lines().last().unwrap().contains("--help"), "{short}");
        assert!(short.contains(&format!("Usage: romanesco {command}")), "{short}");
    }
    let short = String::from_utf8(sandbox.run("julia --size 8 -h").stdout).unwrap();
    assert!(
        ["--c RE,IM", "--zoom", "-o FILE", "-0.8,0.156"].iter().all(|part| short.contains(part))
    );
    assert!(stderr(sandbox.command("").assert().code(2).get_output()).contains("mandelbrot"));
}

#[test]
fn the_long_help_has_each_flag_under_its_heading() {
    for (command, flag, heading) in [
        ("mandelbrot", "--zoom", "View:"),
        ("mandelbrot", "--stretch", "View:"),
        ("mandelbrot", "--palette", "Colours:"),
        ("mandelbrot", "--fov", "Landscape in three dimensions:"),
        ("julia", "--c", "Shape:"),
        ("terrain", "--erode", "Shape:"),
        ("draw koch", "--levels", "Shape:"),
        ("draw koch", "--quality", "Output:"),
        ("render", "--erode", "Shape of terrain:"),
        ("zoom", "--fps", "Film:"),
        ("zoom", "--phase", "Film:"),
        ("ifs", "--threads", "Computing:"),
    ] {
        let help = help(command);
        let before = help.lines().take_while(|line| line.split_whitespace().next() != Some(flag));
        let found = before.filter(|line| line.starts_with(char::is_uppercase)).last();
        assert_eq!(found, Some(heading), "{command} {flag}");
    }
}

/// Each flag of a scene that has a default in a command's help, and the value that this starts with.
#[cfg(unix)]
fn printed_defaults(command: &str) -> Vec<(String, String)> {
    let help = help(command);
    let lines = help.lines().take_while(|line| *line != "Computing:");
    let default = |line: &str| {
        let text = line.split_once("[default: ")?.1.trim_end_matches(']');
        let flag = line.split_whitespace().next().filter(|flag| flag.starts_with("--"))?;
        let value = text.split("; ").next()?.split(", ").next()?;
        // Some are described in words, such as "a plain rectangle".
        (!value.contains(' ')).then(|| (flag.to_owned(), value.to_owned()))
    };
    lines.filter_map(default).collect()
}

#[cfg(unix)]
#[test]
fn giving_a_printed_default_changes_nothing() {
    let sandbox = Sandbox::new();
    let fractals = ["mandelbrot", "julia", "atlas", "ifs", "terrain", "clouds", "find", "orbit"];
    let has_scene =
        |command: &String| fractals.contains(&&**command) || command.starts_with("draw ");
    for command in commands().into_iter().filter(has_scene) {
        let defaults = printed_defaults(&command);
        assert!(defaults.iter().any(|(flag, _)| flag == "--size"), "{command}");
        for (flag, value) in defaults {
            let setting = match (command.as_str(), flag.as_str()) {
                // Its other flags are those of `mandelbrot`.
                ("find", "--part" | "--size") => "--re -1.76 --im 0.01 --zoom 30",
                ("find", _) => continue,
                ("terrain", "--grid") => "--view wireframe --levels 2",
                // Too slow to render here; the next test has it.
                (_, "--grid") => continue,
                _ => "",
            };
            let outputs = |name: &str, small: &str| {
                [String::new(), format!("{flag}={value}")].map(|given| {
                    sandbox.run(&format!("{command} {setting} {given} {small} -o {name}"));
                    sandbox.read(name)
                })
            };
            // A scene may spell out what it would otherwise choose. Then the pictures decide.
            let [plain, given] = outputs("a.toml", "");
            if plain != given {
                assert_ne!(flag, "--size", "{command}");
                let [plain, given] = outputs("a.png", "--size 24x16 --backend cpu")
                    .map(|bytes| image::load_from_memory(&bytes).unwrap());
                assert!(plain == given, "{command} {flag} {value}");
            }
        }
    }
}

#[test]
fn a_command_prints_its_own_defaults_and_no_others() {
    for (command, flag, default) in [
        ("terrain", "--size", "1025x1025; in three dimensions 1920x1080"),
        ("ifs", "--size", "1200x1200"),
        ("clouds", "--hurst", "0.55"),
        ("terrain", "--hurst", "0.8"),
        ("terrain", "--grid", "1025x1025"),
        ("mandelbrot", "--grid", "1537x1025"),
        ("julia", "--palette", "sunset"),
        ("draw skyline", "--count", "5"),
        ("draw tree", "--count", "1"),
        ("atlas", "--samples", "1"),
    ] {
        let help = help(command);
        let line = help.lines().find(|line| line.split_whitespace().next() == Some(flag)).unwrap();
        assert!(line.ends_with(&format!("[default: {default}]")), "{command}: {line}");
    }
}

#[test]
fn another_name_for_the_same_thing_gives_the_same_scene() {
    let sandbox = Sandbox::new();
    sandbox.write("place.kfr", std::fs::read(project("examples/place.kfr")).unwrap());
    for (theirs, ours) in [
        ("mandelbrot --max-iter 70 --resolution=30x20", "mandelbrot --iterations 70 --size 30x20"),
        ("julia --maxiter 9 --max_iterations 70", "julia --iterations 70"),
        ("julia --colormap ember --Escape_Radius 9", "julia --palette ember --escape-radius 9"),
        ("mandelbrot --real -1 --imag -0.25", "mandelbrot --re -1 --im -0.25"),
        ("fern --points 99", "ifs fern --points 99"),
        ("-q sierpinski", "ifs gasket"),
        ("koch --levels 2", "draw koch --levels 2"),
        ("burning-ship --power 3", "mandelbrot --formula burning-ship --power 3"),
        ("seahorse-valley", "mandelbrot --place seahorse-valley"),
        ("Julia", "julia"),
        ("place.kfr --size 9", "render place.kfr --size 9"),
        ("render terrain --seed 2", "terrain --seed 2"),
    ] {
        sandbox.run(&format!("{theirs} --out a.toml"));
        sandbox.run(&format!("{ours} -o b.toml"));
        assert!(sandbox.read("a.toml") == sandbox.read("b.toml"), "{theirs}");
    }
}

#[test]
fn a_wrong_name_gets_the_right_hint() {
    let sandbox = Sandbox::new();
    for (words, hint) in [
        ("mandelbrot --width 800", "did you mean --size? It takes the width and the height"),
        ("terrain --height=600", "did you mean --size?"),
        ("draw koch -w 600", "did you mean --size?"),
        ("mandelbrot --center -0.5,0", "did you mean --re and --im?"),
        ("julia --centre 0,1", "did you mean --re and --im?"),
        ("mandelbrot --x 1", "did you mean --re and --im?"),
        ("julia --cx 1", "did you mean --c?"),
        ("mandelbrot --color red", "did you mean --palette?"),
        ("mandelbrot --aa 3", "did you mean --samples?"),
        ("ifs --iterations 99", "did you mean --points?"),
        ("draw koch --depth 3", "did you mean --levels?"),
        ("zoom --frames 90", "did you mean --seconds and --fps?"),
        ("mandelbrot --zomm 3", "did you mean --zoom?"),
        ("mandelbrot -zoom 3", "did you mean --zoom?"),
        ("mandelbrot maxiter=50", "did you mean --iterations 50?"),
        ("mandelbrot --fps 30", "--fps is a flag of zoom, submit"),
        ("--hurst 0.5", "the command comes first"),
        ("julia a.png", "an output follows -o"),
        ("julia -o a.mp4", "`romanesco zoom`"),
        ("mandlebrot", "`romanesco mandelbrot`"),
        ("snowflak", "`romanesco draw snowflake`"),
        ("draw fern", "`romanesco ifs fern`"),
        ("animate", "`romanesco zoom`"),
        ("missing.kfr", "missing.kfr: cannot read"),
    ] {
        sandbox.refuses(words, 2, hint);
    }
    for (key, hint) in [("width", "size?"), ("max_iter", "iterations?"), ("center", "re and im?")] {
        sandbox.write("a.toml", format!("fractal = 'julia'\n{key} = 80"));
        sandbox.refuses("render a.toml", 2, &format!("did you mean {hint}"));
    }
}

#[test]
fn a_name_that_only_looks_like_one_of_ours_gets_no_guess() {
    let sandbox = Sandbox::new();
    for words in
        ["mandelbrot --speed 2", "julia --stripes", "terrain --power 2", "lyapunov", "buddha"]
    {
        let message = stderr(sandbox.command(words).assert().code(2).get_output());
        assert!(!message.contains("did you mean") && !message.contains("similar"), "{message}");
    }
    let message = stderr(sandbox.command("mandelbrot --width 8").assert().code(2).get_output());
    assert!(!message.contains("pitch"), "{message}");
}
