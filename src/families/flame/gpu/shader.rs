//! Writes the shaders of a flame, which hold only the variations that it uses.

use crate::expr::{Builder, Program, WGSL};
use crate::families::flame::estimator::{COUNTED, FALL};
use crate::families::flame::game::{FUSE, Game, STEPS, WALKERS};
use crate::families::flame::shot::UNIT;
use crate::families::flame::step::{FAR, Listed, Slot, Writer};
use crate::families::flame::tone::tone_program;
use crate::gpu::record::Real as _;
use crate::gpu::{HASH, PICTURE, ROW_BITS, TABLE, shader};
use crate::numeric::Precision;
use crate::raster::Forms;

/// The walkers of a workgroup. The more there are, the fewer subgroups hold two xforms.
pub const GROUP_WALKERS: usize = 256;
pub const GROUPS_A_ROUND: usize = WALKERS / GROUP_WALKERS;

/// Walkers are sorted into at most so many buckets, which neighbouring xforms then share.
const BUCKETS: usize = 16;

/// A light of 1 in a bin. A sum of kernels stays below 256.
const LIGHT_UNIT: f32 = (1 << 24) as f32;

/// What listed numbers are clamped to.
const MAX_LISTED: f32 = 1e18;

/// A shader, and the numbers that it reads.
pub struct Written {
    pub source: String,
    pub numbers: Vec<[f32; 2]>,
}

/// log2 of the length of a row of thresholds.
pub fn choice_bits(game: &Game) -> u32 {
    game.shots[0].xforms.len().next_power_of_two().ilog2()
}

/// Statements that read the function's arguments, and fill its `result`.
fn statements(program: &Program<Slot>) -> String {
    let state = |k: usize| ["x", "y", "colour"][k];
    let input = |slot| match slot {
        Slot::State(k) => format!("walker.{}", state(k)),
        Slot::Random(index) => format!("random(seed, {index}u)"),
        Slot::Restart(part) => format!("restart(seed, {part}u)"),
        Slot::Number(index) => format!("number({index}u, time)"),
        Slot::Density(k) => format!("density[{k}]"),
        _ => "time".into(),
    };
    let size = |slot| match slot {
        Slot::Random(_) | Slot::Restart(_) | Slot::Time => 1.0,
        Slot::Number(_) => MAX_LISTED.into(),
        _ => FAR,
    };
    let output = |slot, value: &str| match slot {
        Slot::State(k) => format!("result.{} = {value};", state(k)),
        Slot::Bin(k) => format!("result[{k}] = {value};"),
        Slot::Shade => format!("result.z = {value};"),
        Slot::Level(k) => format!("result.level[{k}] = {value};"),
        Slot::Light(k) => format!("result.light[{k}] = {value};"),
        _ => format!("result.weight = {value};"),
    };
    program.wgsl((input, size), output, |_| false)
}

fn function(signature: &str, result: &str, body: &str) -> String {
    // Naming the numbers keeps their binding, whether or not any is read.
    format!(
        "fn {signature} -> {result} {{\n    _ = &numbers;\n    var result: {result};\n{body}    return result;\n}}\n"
    )
}

fn module(constants: &[(&str, i64)], files: &[&str], listed: Listed) -> Written {
    let shared = [
        f32::PRELUDE,
        include_str!("../../../../shaders/common/complex.wgsl"),
        WGSL,
        TABLE,
        include_str!("../../../../shaders/flame/bins.wgsl"),
    ];
    let constants = [constants, &[("ROW_BITS", ROW_BITS.into()), ("UNIT", UNIT.into())]].concat();
    let held = |pair: [f32; 2]| pair.map(|number| number.clamp(-MAX_LISTED, MAX_LISTED));
    Written {
        source: shader(&constants, &[&shared, files].concat()),
        numbers: listed.into_inner().into_iter().map(held).collect(),
    }
}

/// Whether it `sorts` its walkers changes no point.
pub fn scatter(game: &Game, sorts: bool) -> Written {
    let (listed, xforms) = (Listed::default(), game.shots[0].xforms.len());
    let list = game.is_a_frame.then_some(&listed);
    let case = |index: usize| {
        let builder = Builder::new();
        let (walker, weight) = Writer::new(&builder, list).step(&game.shots, index);
        let program = builder.finish(&[&walker.outputs()[..], &[(Slot::Weight, weight)]].concat());
        let label = if index == 0 { "default".into() } else { format!("case {index}u") };
        format!("{label}: {{\n{}}}\n", statements(&program.expanded(Precision::F32)))
    };
    let cases = format!("switch xform {{\n{}}}\n", (0..xforms).map(case).collect::<String>());
    let builder = Builder::new();
    let writer = Writer::new(&builder, list);
    let [column, row, shade] = writer.plotted(&game.shots, &game.grid, writer.walker());
    let plotted =
        builder.finish(&[(Slot::Bin(0), column), (Slot::Bin(1), row), (Slot::Shade, shade)]);
    let plotted = statements(&plotted.expanded(Precision::F32));
    let constants = [
        ("XFORMS", xforms as i64),
        ("SORTS", sorts.into()),
        ("BUCKETS", xforms.min(BUCKETS) as i64),
        ("CHOICE_BITS", choice_bits(game).into()),
        ("GROUP_WALKERS", GROUP_WALKERS as i64),
        ("GROUPS_A_ROUND", GROUPS_A_ROUND as i64),
        ("STEPS", STEPS as i64),
        ("FUSE", FUSE.into()),
    ];
    let files = [
        HASH,
        include_str!("../../../../shaders/flame/scatter.wgsl"),
        &function(
            "step_walker(xform: u32, walker: Walker, seed: u32, time: f32)",
            "Walker",
            &cases,
        ),
        &function("plotted(walker: Walker, seed: u32, time: f32)", "vec3<f32>", &plotted),
    ];
    module(&constants, &files, listed)
}

pub fn develop(game: &Game, forms: Forms) -> Written {
    let (listed, Game { grid, estimator, .. }) = (Listed::default(), game);
    let program =
        tone_program(&game.shots[0], game.is_a_frame.then_some(&listed), forms.values.is_some());
    let constants = [
        ("SIDE", grid.side.into()),
        ("MARGIN", grid.margin.into()),
        ("NEIGHBOURS", estimator.neighbours.into()),
        ("KERNELS", estimator.kernels.len() as i64),
        ("FILTER_WIDTH", game.filter.len() as i64),
        ("FILTER_START", game.filter_start() as i64),
        ("PICTURE_BITS", forms.picture.map_or(8, |picture| picture.bits.into())),
        ("HAS_VALUES", forms.values.is_some().into()),
    ];
    let floats = [
        ("SHARE", estimator.share),
        ("CURVE", estimator.curve),
        ("COUNTED", COUNTED),
        ("FALL", FALL),
        ("LIGHT_UNIT", LIGHT_UNIT),
    ];
    let files = [
        &floats.map(|(name, value)| format!("const {name} = {value:e};\n")).concat(),
        PICTURE,
        include_str!("../../../../shaders/flame/develop.wgsl"),
        &function(
            "toned(density: vec4<f32>)",
            "Toned",
            &format!("    let time = 0.0;\n{}", statements(&program)),
        ),
    ];
    module(&constants, &files, listed)
}
