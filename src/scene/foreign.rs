//! Files that hold no scene which we can read, told by their content so that the error can say what
//! they are. They are only asked about once reading has failed, so a wrong guess refuses no good file.

use crate::error::Error;
use crate::io::has_location;
use std::path::Path;

/// The characters that a text is told by.
const HEAD: usize = 1 << 16;

const UNPACK: &str = "unpack it, and open a file from inside";
const NO_SCENE: &str = "it holds no scene, as a PNG or EXR of Romanesco does";
const AS_PALETTE: &str = "it is not a location; give it as the `palette`";
const OTHER_PALETTE: &str = "the palettes that Romanesco reads are .map, .gpl, .ggr, .ugr and .kfp";
const NOT_READ: &str = "Romanesco does not read these";
const BY_HAND: &str =
    "Romanesco does not read these, but a scene can take the centre as `re` and `im`";

/// What a file is, and what to do about it.
type Verdict = (&'static str, &'static str);

/// Where a signature is, its bytes, and what it shows.
const SIGNATURES: &[(usize, &[u8], Verdict)] = &[
    (0, b"RFC\x01", ("a picture that Romanesco compressed", "`romanesco decompress` reads it")),
    (
        0,
        b"\x93NUMPY",
        ("a NumPy array", "it holds no scene, but `romanesco dimension` can measure it"),
    ),
    (
        0,
        b"KFB",
        (
            "a Kalles Fraktaler map of counts (.kfb)",
            "it holds no location; open the .kfr or an image that was saved with it",
        ),
    ),
    (0, b"PK\x03\x04", ("a ZIP archive", UNPACK)),
    (0, b"PK\x05\x06", ("a ZIP archive", UNPACK)),
    (0, b"\x1f\x8b", ("a gzip archive", UNPACK)),
    (0, b"7z\xbc\xaf", ("a 7-Zip archive", UNPACK)),
    (0, b"\xfd7zXZ", ("an xz archive", UNPACK)),
    (4, b"1AY&SY", ("a bzip2 archive", UNPACK)),
    (0, b"\x28\xb5\x2f\xfd", ("a Zstandard archive", UNPACK)),
    (0, b"Rar!\x1a", ("a RAR archive", UNPACK)),
    (257, b"ustar", ("a tar archive", UNPACK)),
    (0, b"GIF8", ("a GIF picture", NO_SCENE)),
    (8, b"WEBP", ("a WebP picture", NO_SCENE)),
    (0, b"8BPS", ("a Photoshop picture", NO_SCENE)),
    (4, b"ftypavif", ("an AVIF picture", NO_SCENE)),
    (4, b"ftypheic", ("a HEIF picture", NO_SCENE)),
    (4, b"ftyp", ("an MP4 or QuickTime video", NO_SCENE)),
    (0, b"\x1a\x45\xdf\xa3", ("a WebM or Matroska video", NO_SCENE)),
    (8, b"AVI ", ("an AVI video", NO_SCENE)),
    (0, b"glTF", ("a glTF mesh", NO_SCENE)),
    (0, b"%PDF", ("a PDF document", "copy the location from it into a text file")),
    (0, b"{\\rtf", ("a rich-text document", "save it as plain text")),
];

fn refusal((what, advice): Verdict) -> Error {
    Error::input(format!("this is {what}: {advice}"))
}

/// By the first bytes of a file.
pub fn by_signature(start: &[u8]) -> Option<Error> {
    let is_there = |&&(at, bytes, _): &&(usize, &[u8], Verdict)| {
        start.get(at..).is_some_and(|rest| rest.starts_with(bytes))
    };
    let verdict = match start {
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => ("a BMP picture", NO_SCENE),
        [b'P', b'1'..=b'7', b'\n' | b'\r', ..] | [b'P', b'1'..=b'7', b' ', b'1'..=b'9', ..] => {
            ("a Netpbm picture", NO_SCENE)
        }
        _ => SIGNATURES.iter().find(is_there)?.2,
    };
    Some(refusal(verdict))
}

/// For files that are not text, and whose formats have no signature.
pub fn by_extension(path: &Path) -> Option<Error> {
    Some(refusal(match path.extension()?.to_str()?.to_lowercase().as_str() {
        "r16" | "r32" => ("a raw heightmap, by its name", NO_SCENE),
        "stl" => ("an STL mesh, by its name", NO_SCENE),
        _ => return None,
    }))
}

pub fn by_text(text: &str) -> Option<Error> {
    let head = text.chars().take(HEAD).collect::<String>().to_lowercase();
    // Fractint, Ultra Fractal and XaoS start a comment with `;`.
    let lines = head.lines().map(|line| line.split(';').next().unwrap_or_default().trim());
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    let verdict = by_first_line(lines.first()?, &head).or_else(|| in_braces(&lines));
    verdict.or_else(|| by_lines(&lines).filter(|_| !has_location(text))).map(refusal)
}

fn by_first_line(first: &str, head: &str) -> Option<Verdict> {
    let starts = |start: &str| first.starts_with(start);
    let is_json = head.trim_start().strip_prefix(['{', '[']).is_some_and(|rest| {
        rest.trim_start_matches(|c: char| c == '{' || c.is_whitespace()).starts_with('"')
            && rest.contains("\":")
    });
    Some(match () {
        _ if starts("<!doctype html") || starts("<html") => {
            ("a web page", "if it shows a file, download the file itself")
        }
        _ if starts("<") && head.contains("<svg") => ("an SVG drawing", NO_SCENE),
        _ if starts("<") && head.contains("deepzoom") => ("a Deep Zoom picture", NO_SCENE),
        _ if starts("<") && (starts("<?xml") || head.contains("</")) => {
            ("an XML document", NOT_READ)
        }
        _ if is_json => ("a JSON document", "a scene is TOML, with lines such as re = -0.75"),
        _ if starts("gimp palette") => ("a GIMP palette", AS_PALETTE),
        _ if starts("gimp gradient") => ("a GIMP gradient", AS_PALETTE),
        _ if starts("jasc-pal") => ("a Paint Shop Pro palette", OTHER_PALETTE),
        _ if starts("# mandelbulber") => ("a Mandelbulber settings file", NOT_READ),
        _ if starts("mandelbulb3d") => ("a Mandelbulb 3D parameter file", NOT_READ),
        _ if starts("#!/") => ("a script", "a shell runs it, or sbatch if it is a job for Slurm"),
        _ if starts("solid") && head.contains("facet normal") => ("an STL mesh", NO_SCENE),
        _ if starts("version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the file that it stands for with `git lfs pull`")
        }
        _ => return None,
    })
}

/// Entries of the form `name { ... }`.
fn in_braces(lines: &[&str]) -> Option<Verdict> {
    // TOML would have `=` before any brace, and Kalles Fraktaler `Key: `.
    let first = lines.iter().find(|line| line.contains(['{', '=']) && !line.starts_with('#'))?;
    let (heading, _) = first.split_once('{')?;
    if heading.contains('=') || heading.contains(": ") {
        return None;
    }
    let words = || lines.iter().flat_map(|line| line.split([' ', '\t', '{', '}']));
    let has =
        |starts: &[&str]| words().any(|word| starts.iter().any(|start| word.starts_with(start)));
    Some(match () {
        _ if has(&["fractal:"]) && has(&["mapping:", "layer:", "formula:"]) => {
            ("an Ultra Fractal parameter file (.upr)", BY_HAND)
        }
        _ if has(&["gradient:"]) => ("an Ultra Fractal gradient (.ugr)", AS_PALETTE),
        _ if has(&["reset=", "type=", "center-mag=", "corners=", "maxiter=", "colors="]) => {
            ("a Fractint parameter file (.par)", "no entry of it has a type or a view")
        }
        _ if has(&["init:", "loop:", "final:", "transform:"]) => {
            ("an Ultra Fractal formula file", NOT_READ)
        }
        _ if has(&["axiom"]) => ("a Fractint L-system file (.l)", NOT_READ),
        _ if words().any(|word| word.contains("pixel") || word.contains('|')) => {
            ("a Fractint formula file (.frm)", NOT_READ)
        }
        _ => return None,
    })
}

fn by_lines(lines: &[&str]) -> Option<Verdict> {
    let has = |starts: &[&str]| {
        lines.iter().any(|line| starts.iter().any(|start| line.starts_with(start)))
    };
    let has_key = |key: &str| {
        lines.iter().any(|line| line.split_once('=').is_some_and(|(own, _)| own.trim() == key))
    };
    let rows: Vec<Vec<_>> = (lines.iter().filter(|line| !line.starts_with('#')).take(16))
        .map(|line| line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).take(16).collect())
        .collect();
    let is_number = |word: &&str| word.parse::<f64>().is_ok();
    let is_colour = |row: &Vec<&str>| {
        row.len() >= 3
            && row[..3].iter().all(|word| word.parse::<u8>().is_ok())
            && !row.get(3).is_some_and(is_number)
    };
    let is_scene = ["fractal", "re", "c", "zoom", "real", "map", "preset", "corners", "program"]
        .into_iter()
        .any(has_key);
    Some(match () {
        _ if is_scene || rows.is_empty() => return None,
        _ if has(&["(initstate", "(view ", "(formula "]) => {
            ("a XaoS position or animation", BY_HAND)
        }
        _ if has(&["colors:"]) => ("a Kalles Fraktaler palette", AS_PALETTE),
        _ if has(&[
            "settingsversion:",
            "zoomsize:",
            "maxreferences:",
            "imagewidth:",
            "windowwidth:",
            "jitterseed:",
            "exponentialmap:",
        ]) =>
        {
            ("a Kalles Fraktaler settings file (.kfs)", "it holds no location; open the .kfr")
        }
        _ if has_key("palette_iteration_span") && has_key("palette") => {
            ("a rust-fractal palette", OTHER_PALETTE)
        }
        _ if has_key("approximation_order") || has_key("glitch_tolerance") => (
            "a rust-fractal options file",
            "it holds no location; open the file that has real, imag and zoom",
        ),
        _ if lines.iter().any(|line| line.contains("center-mag=")) => {
            ("a list of Fractint parameters", "put them between `name {` and `}`")
        }
        _ if rows.iter().all(is_colour) => ("a Fractint palette (.map)", AS_PALETTE),
        _ if rows
            .iter()
            .any(|row| row.len() >= 4 && row[0] == "v" && row[1..].iter().all(is_number)) =>
        {
            ("an OBJ mesh", NO_SCENE)
        }
        _ if rows.len() > 1
            && rows[1..].iter().all(|row| row.len() > 1 && row.iter().all(is_number))
            && !lines[0].contains('=') =>
        {
            ("a table of numbers", "if its rows are affine maps, put them between `name {` and `}`")
        }
        _ => return None,
    })
}
