//! A test mode in which a float that overflows becomes a number of the test's choosing.
//!
//! WGSL lets a device give any value for an infinity or a NaN, and with fast math some do. A kernel that
//! gives the same results whatever the poison is does not rely on them.

use naga::valid::{Capabilities, FunctionInfo, ValidationFlags, Validator};
use naga::{Block, Expression, Function, Handle, Module, Range, ScalarKind, Statement, TypeInner};
use std::collections::HashMap;

/// The name of the function that poisons floats of a width in bytes, so many at a time.
fn name(width: u8, count: u8) -> String {
    format!("poisoned_{width}_{count}")
}

/// Passes the result of all arithmetic on floats through a test for overflow.
pub fn poisoned(source: &str, poison: f32) -> Module {
    let (directives, rest) = source.split_at(if source.starts_with("enable") {
        source.find(';').unwrap() + 1
    } else {
        0
    });
    let mut functions = String::new();
    let widths = [(4, "3.4028234e38f"), (8, "1.7976931348623157e308lf")];
    for (width, most) in widths.into_iter().take(1 + usize::from(!directives.is_empty())) {
        let float = format!("f{}", 8 * width);
        for count in 1..=4 {
            let kind = if count == 1 { float.clone() } else { format!("vec{count}<{float}>") };
            functions += &format!(
                "fn {}(x: {kind}) -> {kind} {{ return select({kind}({poison:?}), x, abs(x) <= {kind}({most})); }}\n",
                name(width, count)
            );
        }
    }
    let mut module =
        naga::front::wgsl::parse_str(&format!("{directives}{functions}{rest}")).unwrap();
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).unwrap();
    let tests: HashMap<_, _> = (module.functions.iter())
        .filter_map(|(handle, function)| Some((function.name.clone()?, handle)))
        .filter(|(name, _)| name.starts_with("poisoned_"))
        .collect();

    let Module { types, functions, entry_points, .. } = &mut module;
    let rewrite = |function: &mut Function, info: &FunctionInfo| {
        let test_for = |handle: Handle<Expression>| {
            let (scalar, count) = match *info[handle].ty.inner_with(types) {
                TypeInner::Scalar(scalar) => (scalar, 1),
                TypeInner::Vector { scalar, size } => (scalar, size as u8),
                _ => return None,
            };
            (scalar.kind == ScalarKind::Float).then(|| tests[&name(scalar.width, count)])
        };
        rewrite_block(&mut function.body, &mut function.expressions, &test_for);
    };
    for (handle, function) in functions.iter_mut() {
        if !tests.values().any(|&test| test == handle) {
            rewrite(function, &info[handle]);
        }
    }
    for (index, entry) in entry_points.iter_mut().enumerate() {
        rewrite(&mut entry.function, info.get_entry_point(index));
    }
    module
}

/// Moves each such expression to the end of the arena, and puts the result of a call in its place.
fn rewrite_block(
    block: &mut Block,
    expressions: &mut naga::Arena<Expression>,
    test_for: &dyn Fn(Handle<Expression>) -> Option<Handle<Function>>,
) {
    let span = naga::Span::UNDEFINED;
    for (mut statement, _) in std::mem::take(block).span_into_iter() {
        let mut rewrite = |inner: &mut Block| rewrite_block(inner, expressions, test_for);
        match &mut statement {
            Statement::Block(inner) => rewrite(inner),
            Statement::If { accept, reject, .. } => [accept, reject].into_iter().for_each(rewrite),
            Statement::Loop { body, continuing, .. } => {
                [body, continuing].into_iter().for_each(rewrite)
            }
            Statement::Switch { cases, .. } => {
                cases.iter_mut().for_each(|case| rewrite(&mut case.body))
            }
            _ => {}
        }
        let Statement::Emit(range) = statement else {
            block.push(statement, span);
            continue;
        };
        let emit = |handle| Statement::Emit(Range::new_from_bounds(handle, handle));
        for handle in range {
            let computes = matches!(
                expressions[handle],
                Expression::Binary { .. } | Expression::Math { .. } | Expression::As { .. }
            );
            let Some(function) = computes.then(|| test_for(handle)).flatten() else {
                block.push(emit(handle), span);
                continue;
            };
            let own = std::mem::replace(&mut expressions[handle], Expression::CallResult(function));
            let moved = expressions.append(own, span);
            block.push(emit(moved), span);
            let call = Statement::Call { function, arguments: vec![moved], result: Some(handle) };
            block.push(call, span);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::gpu::{Commands, testing};

    #[test]
    fn overflow_and_nan_become_the_poison_and_all_else_stays() {
        let source = "@group(0) @binding(0) var<storage, read_write> x: array<f32, 4>;
            fn squared(a: vec2<f32>) -> vec2<f32> { return a * a; }
            @compute @workgroup_size(1) fn main() {
                let both = squared(vec2(x[0], x[1]));
                x[0] = both.x;
                x[1] = both.y;
                if x[3] > 0.0 { x[2] = sqrt(x[2]); }
            }";
        let gpu = testing::poisoned_gpu(5.0);
        let [kernel] = gpu.compile(source, ["main"]).unwrap();
        let buffer = gpu.upload("x", bytemuck::cast_slice(&[3.0_f32, 1e30, -1.0, 1.0])).unwrap();
        let mut commands = Commands::new(&gpu);
        commands.dispatch(&kernel, &[(0, &buffer)], [1, 1]);
        let results = commands.submit_and_read(&buffer, 16).unwrap().wait(<[f32]>::to_vec);
        assert_eq!(results.unwrap(), [9.0, 5.0, 5.0, 1.0]);
    }
}
