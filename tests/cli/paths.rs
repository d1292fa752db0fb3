//! The names that users give their files, and what their desktops leave beside them.

use super::*;

#[test]
fn every_kind_of_file_can_be_in_a_long_path_with_spaces_and_other_letters() {
    let sandbox = Sandbox::new();
    let expected = sandbox.picture("julia --size 24 --backend cpu");
    // Past the 260 letters at which Windows needs a path in another form.
    let deeper = |path: PathBuf, _| path.join("long".repeat(14));
    let folder = (0..5).fold(sandbox.path("Zoë's 図 [1] & 100%"), deeper);
    std::fs::create_dir_all(&folder).unwrap();
    let mut spellings = vec![folder.clone()];
    if cfg!(windows) {
        let text = folder.to_str().unwrap();
        spellings.extend([format!(r"\\?\{text}"), text.replace('\\', "/")].map(PathBuf::from));
    }
    for folder in spellings {
        let named = |name: &str| folder.join(format!("é {name}"));
        for words in [
            "julia --size 24 --backend cpu -o @a.toml -o @a.dzi",
            "render @a.toml --backend cpu --save-plan @plan",
            "render @plan --backend cpu --shard 0/1 -o @0.part",
            "merge @0.part -o @a.png",
            "zoom @a.png --seconds 1 --fps 2 --backend cpu -o @%d.png",
            "terrain --size 24 --guide @1.png -o @land.toml",
            "render @land.toml --backend cpu -o @land.png",
        ] {
            let argument = |word: &str| word.strip_prefix('@').map_or(word.into(), named);
            sandbox.command("").args(words.split(' ').map(argument)).assert().success();
        }
        for path in [named("a.png"), named("a_files").join("5").join("0_0.png")] {
            assert_eq!(image::open(path).unwrap().into_rgb8(), expected);
        }
        assert_eq!(folder.read_dir().unwrap().count(), 11, "{:?}", files_below(&folder));
    }
}

#[test]
fn a_file_is_known_under_another_spelling() {
    let sandbox = Sandbox::new();
    sandbox.write("case", "");
    let ignores_case = sandbox.path("CASE").exists();
    let other = if ignores_case { "A.PNG" } else { "./a.png" };
    sandbox.refuses(&format!("julia --size 8 -o a.png -o {other}"), 2, "twice");
    sandbox.run("julia --size 8 --shard 0/1 -o a.part");
    std::fs::rename(sandbox.path("a.part"), sandbox.path("a.png")).unwrap();
    sandbox.refuses(&format!("merge a.png -o {other}"), 2, "both a part and an output");
}

#[test]
fn what_a_file_manager_leaves_is_not_taken_for_the_users_work() {
    let sandbox = Sandbox::new();
    sandbox.run("julia --size 8 -o a.dzi");
    std::fs::create_dir(sandbox.path("a.dzi.checkpoint")).unwrap();
    for name in [".DS_Store", "._0", "Thumbs.db", "Desktop.ini"] {
        sandbox.write(&format!("a_files/{name}"), "");
        sandbox.write(&format!("a.dzi.checkpoint/{name}"), "");
    }
    sandbox.run("julia --size 8 -o a.dzi");
    assert_eq!(sandbox.files(), ["a.dzi", "a.html", "a_files"]);
}

#[cfg(unix)]
#[test]
fn a_read_only_file_is_replaced_by_one_that_is_only_writable_while_unfinished() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    let mode = |name| sandbox.path(name).metadata().unwrap().permissions().mode() & 0o777;
    sandbox.write("a.png", "old");
    std::fs::set_permissions(sandbox.path("a.png"), PermissionsExt::from_mode(0o440)).unwrap();
    let mut render =
        sandbox.spawn("ifs --points 1e15 --size 8 --threads 1 --checkpoint 0 -q -o a.png");
    assert!(resume::run_until(&mut render, &sandbox.path("a.png.checkpoint"), 1));
    render.kill().and_then(|()| render.wait()).unwrap();
    assert_eq!(mode(".a.png.unfinished"), 0o640);
    sandbox.run("julia --size 8 -o a.png");
    assert_eq!((mode("a.png"), sandbox.image("a.png").width()), (0o440, 8));
}
