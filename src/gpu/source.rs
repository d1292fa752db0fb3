//! Joins the text of a WGSL module from files and from constants of the host.

/// Threads in a workgroup, in every kernel.
pub const GROUP_SIZE: usize = 64;

/// The twin of `numeric::hash`.
pub const HASH: &str = include_str!("../../shaders/common/hash.wgsl");

/// The twin of `TextureTable`. It needs the constant `ROW_BITS`.
pub const TABLE: &str = include_str!("../../shaders/common/table.wgsl");

/// Sums of 64-bit integers.
pub const COUNT: &str = include_str!("../../shaders/common/count.wgsl");

/// `store_pixel`. It needs the constant `PICTURE_BITS`.
pub const PICTURE: &str = include_str!("../../shaders/common/picture.wgsl");

/// Floats with the same bits as the CPU's.
pub const EXACT_FLOAT: &str = include_str!("../../shaders/common/exact_float.wgsl");

/// `reserve(count)`, which makes room at the end of a list.
pub fn append_source(has_subgroups: bool) -> &'static str {
    match has_subgroups {
        true => include_str!("../../shaders/common/append_subgroup.wgsl"),
        false => include_str!("../../shaders/common/append.wgsl"),
    }
}

/// Joins WGSL files into a module, after declarations made from host constants.
pub fn shader(constants: &[(&str, i64)], files: &[&str]) -> String {
    let declare = |&(name, value): &(&str, i64)| format!("const {name} = {value};\n");
    let constants = [("GROUP_SIZE", GROUP_SIZE as i64)].iter().chain(constants).map(declare);
    constants.collect::<String>() + &files.concat()
}
