//! The language against `num_complex`, and each way of running a program against another.

use super::*;
use crate::error::Parsed;
use crate::numeric::{BigFloat, Precision, simd};
use num_complex::Complex64;
use proptest::prelude::*;

fn parse(text: &str, dialect: Dialect) -> Parsed<(Graph, NodeId)> {
    let (mut graph, mut scope) = (Graph::default(), Scope::default());
    scope.define("z", graph.variable(0, false, 1));
    let root = Parser::new(text, &mut graph, &mut scope, dialect)?.whole()?;
    Ok((graph, root))
}

/// From the parts of z to those of the value, and of its derivative along the real axis.
fn program(text: &str) -> Program<usize> {
    let ((graph, root), builder) = (parse(text, Dialect::Colour).unwrap(), Builder::new());
    let z = Pair::new([0, 1].map(|part| builder.input(part)));
    let value = Lowered::new(&builder, &graph, &[root], |_| z).value(root).parts();
    let slope = builder.derivatives(&value, &[(z.re, builder.constant(1.0))]);
    builder.finish(&Vec::from_iter(value.into_iter().chain(slope).enumerate()))
}

/// In floats, in big numbers, and on vectors of every kind.
fn results(text: &str, z: Complex64) -> Vec<Vec<f64>> {
    let (program, parts) = (program(text), [z.re, z.im]);
    let floats = Evaluator::new(&program, Floats).run(|k| parts[k]).map(|(_, x)| *x).collect();
    let mut big = Evaluator::new(&program, Big(128));
    let big =
        big.run(|k| Some(parts[k].into())).map(|(_, x)| x.as_ref().unwrap().rounded().to_f64());
    let mut all = vec![floats, big.collect()];
    let (program, mut layout) = (program.expanded(Precision::F64), Layout::default());
    let inputs = Vec::from_iter(program.inputs().iter().map(|&k| layout.constant(parts[k])));
    let routine = layout.assemble(&program, &inputs, |_| None);
    for (_, level) in simd::levels() {
        let mut registers = layout.registers();
        routine.run(level, &mut registers, LANES);
        all.push(
            routine.outputs.iter().map(|&(_, own)| registers[own].lanes()[LANES - 1]).collect(),
        );
    }
    all
}

#[test]
fn every_function_has_its_value_and_its_derivative() {
    type Case = (&'static str, fn(Complex64) -> Complex64);
    let cases: [Case; 22] = [
        ("-z^2 + 2z - 3/z", |z| -(z * z) + 2.0 * z - 3.0 / z),
        ("2^-3^2 * z**-2 − 0.1i", |z| 2_f64.powi(-9) / (z * z) - Complex64::new(0.0, 0.1)),
        ("w = z², z = w + 1, Z*x*y/w", |z| {
            (z * z + 1.0) * (z * z + 1.0).re * (z * z + 1.0).im / (z * z)
        }),
        ("z = fold(z)^3 + conj(z)", |z| Complex64::new(z.re.abs(), z.im.abs()).powi(3) + z.conj()),
        ("norm(z) + i*cabs(z) + arg(z)", |z| Complex64::new(z.norm_sqr() + z.arg(), z.norm())),
        ("z^2.5 + pow(z, i)", |z| z.powf(2.5) + z.powc(Complex64::I)),
        ("e^z + pi", |z| z.exp() + std::f64::consts::PI),
        ("sqrt(z)", |z| z.sqrt()),
        ("ln(z) + log2(z) + log10(z)", |z| z.ln() + z.log(2.0) + z.log(10.0)),
        ("sin(9z)", |z| (9.0 * z).sin()),
        ("cos(z)", |z| z.cos()),
        ("tan(z) + 2cot(z)", |z| z.tan() + 2.0 / z.tan()),
        ("sinh(z) + 2cosh(z) + 3tanh(z)", |z| z.sinh() + 2.0 * z.cosh() + 3.0 * z.tanh()),
        ("asin(z)", |z| z.asin()),
        ("acos(z)", |z| z.acos()),
        ("atan(z)", |z| z.atan()),
        ("asinh(z)", |z| z.asinh()),
        ("acosh(z)", |z| z.acosh()),
        ("atanh(z)", |z| z.atanh()),
        ("min(x, y) + i*max(x, y)", |z| Complex64::new(z.re.min(z.im), z.re.max(z.im))),
        ("frac(x) + i*mod(y, 0.25) + step(x, y)", |z| {
            Complex64::new(z.re.rem_euclid(1.0) + f64::from(z.im >= z.re), z.im.rem_euclid(0.25))
        }),
        ("mix(2, 4, x) + i*smoothstep(0, 1, y)", |z| {
            let t = z.im.clamp(0.0, 1.0);
            Complex64::new(2.0 + 2.0 * z.re, t * t * (3.0 - 2.0 * t))
        }),
    ];
    for (text, truth) in cases {
        for z in [(0.3, 0.7), (-1.9, 0.2), (2.6, -1.1), (-0.04, -3.3)]
            .map(|(re, im)| Complex64::new(re, im))
        {
            let (value, slope) = (truth(z), (truth(z + 1e-6) - truth(z - 1e-6)) / 2e-6);
            for got in results(text, z) {
                let [own, own_slope] = [0, 2].map(|k| Complex64::new(got[k], got[k + 1]));
                assert!(
                    (own - value).norm() < 1e-13 * (1.0 + value.norm()),
                    "{text} at {z}: {own}"
                );
                assert!(
                    (own_slope - slope).norm() < 1e-7 * (1.0 + slope.norm() + value.norm()),
                    "{text} at {z}"
                );
            }
        }
    }
}

#[test]
fn a_difference_keeps_its_digits_however_small_it_is() {
    let texts =
        ["z^5 - z/3", "abs(re(z^2)) + i*x*abs(y)", "(z^2 + 1)/(conj(z) - 2)", "fold(z - 1)^3"];
    for text in texts {
        let (graph, root) = parse(text, Dialect::Formula).unwrap();
        let (builder, whole) = (Builder::new(), program(text));
        let [reference, change] =
            [0, 2].map(|k| Pair::new([builder.input(k), builder.input(k + 1)]));
        let plain = Lowered::new(&builder, &graph, &[root], |_| reference);
        let variation = Variation { reference, change, size: change.rough_length() };
        let stored = |id, part: usize| plain.value(id).parts()[part];
        let result = differences(&builder, &graph, &[root], |_| variation, stored)[0];
        let program = builder.finish(&[
            (0, result.change.re),
            (1, result.change.im),
            (2, result.change_bound),
        ]);
        // The second reference lies on creases.
        for inputs in
            [[0.3, -0.8, 1e-40, -3e-40], [1.0, 0.0, -2e-60, -1e-60], [0.3, 0.1, -0.7, -0.4]]
        {
            let got = Vec::from_iter(
                Evaluator::new(&program, Floats).run(|k| inputs[k]).map(|(_, x)| *x),
            );
            let [from, to] = [0.0, 1.0].map(|share| {
                let at = |k: usize| {
                    Some(BigFloat::from(inputs[k]).plus(&(share * inputs[k + 2]).into(), 1200))
                };
                Vec::from_iter(
                    Evaluator::new(&whole, Big(1200))
                        .run(at)
                        .take(2)
                        .map(|(_, x)| x.clone().unwrap()),
                )
            });
            let truth = [0, 1].map(|k| to[k].minus(&from[k], 1200).rounded().to_f64());
            let (size, error) =
                (truth[0].hypot(truth[1]), (got[0] - truth[0]).hypot(got[1] - truth[1]));
            assert!(error <= 1e-14 * size && size <= got[2], "{text} at {inputs:?}");
        }
    }
}

#[test]
fn a_mistake_has_a_caret_under_it() {
    let deep = format!("{}z{}", "(".repeat(70), ")".repeat(70));
    let busy = Vec::from_iter((1..300).map(|k| format!("z/{k}"))).join("+");
    for (text, cause, from_caret) in [
        ("z^2 + ", "is missing here", ""),
        ("z^2 + * z", "is missing here", "* z"),
        ("(z^2 + z", "never closed", "(z^2 + z"),
        ("z^2) + z", "closes nothing", ") + z"),
        ("sinn(z)", "did you mean", "sinn(z)"),
        ("z + q", "`param` defines", "q"),
        ("z z", "operator", "z"),
        ("abs(z + 1)", "takes a real", "z + 1)"),
        ("floor(x)", "not a known function", "floor(x)"),
        ("1 + max(x)", "2 arguments", "max(x)"),
        ("z + 0,5", "decimals need a point", ",5"),
        ("z + $", "no meaning", "$"),
        ("1 + (z^9)^8", "limit of 64", "(z^9)^8"),
        ("z + 1e99", "below 1e30", "1e99"),
        (&deep, "nested deeper", "(((((("),
        (&busy, "different operations", ""),
    ] {
        let message = parse(text, Dialect::Formula).unwrap_err().of_key("formula").to_string();
        let [first, excerpt, carets] = Vec::from_iter(message.lines())[..] else {
            panic!("{message}")
        };
        assert!(first.contains(cause), "{message}");
        assert!(excerpt[carets.find('^').unwrap()..].starts_with(from_caret), "{message}");
    }
    assert!(parse(&"z+".repeat(1 << 20), Dialect::Formula).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(3000)
    })]

    #[test]
    fn no_text_makes_it_panic(text in "(z|x|i|w|0|1|2|64|4096|1e29|\\.|e|[-+*/^(),;= ]|²|sin\\(|abs\\(|pow\\(|log\\(|\\PC){0,14}") {
        if parse(&text, Dialect::Colour).is_ok() {
            let program = program(&text).expanded(Precision::F32);
            let written = program.wgsl((|k| format!("z[{k}]"), |_| LARGEST), |_, value| value.to_owned(), |_| true);
            prop_assert!(!written.contains("inf") && !written.contains("NaN"));
        }
    }
}

/// Long programs with many live numbers, so that registers are spilled and every form of an instruction is used.
#[test]
fn machine_code_gives_the_bits_of_the_interpreter() {
    use super::tape::{Binary::*, Unary::*};
    for seed in 0..60 {
        let (builder, mut random) = (Builder::new(), crate::numeric::hash::Random::new(seed, 0));
        let mut reals = Vec::from_iter((0..6).map(|k| builder.input(k)));
        let mut pick = |count: usize| (random.uniform() * count as f64) as usize;
        for _ in 0..10 * seed + 5 {
            let [a, b, c, d] = [3, 40, 1000, 1000]
                .map(|reach: usize| reals[reals.len() - 1 - pick(reach.min(reals.len()))]);
            reals.push(match pick(8) {
                0 => a.unary([Neg, Abs, Floor, Exponent, Mantissa][pick(5)]),
                1 => a.abs().sqrt() + pick(9) as f64,
                2 => [a * b + c, a * b - c, c - a * b, a * a + a][pick(4)].clamp(-9.0, 9.0),
                3 => a.below(b, c, d),
                4 => a.binary(Scale, b.clamp(-3.0, 3.0).unary(Floor)),
                5 => a / (c.abs() + 0.5),
                _ => a.binary([Add, Sub, Mul, Max, Min, Length, Signed][pick(7)], c),
            });
        }
        let outputs = Vec::from_iter(reals.iter().copied().enumerate().rev().step_by(7));
        let (program, mut layout) = (builder.finish(&outputs), Layout::default());
        let inputs = Vec::from_iter(program.inputs().iter().map(|_| layout.fresh()));
        let routine = layout.assemble(&program, &inputs, |_| None);
        let mut start = layout.registers();
        for &input in &inputs {
            start[input].lanes_mut().fill_with(|| 3.0 * random.signed());
        }
        for ((name, level), lanes) in
            simd::levels().into_iter().flat_map(|own| [(own, 9), (own, LANES)])
        {
            let (mut run, mut interpreted) = (start.clone(), start.clone());
            routine.run(level, &mut run, lanes);
            routine.interpret(level, &mut interpreted, lanes);
            for &(key, own) in &routine.outputs {
                let [a, b] = [&run, &interpreted].map(|all| &all[own].lanes()[..lanes]);
                assert!(
                    a.iter().zip(b).all(|(a, b)| a.to_bits() == b.to_bits()),
                    "{seed} {name} {key}"
                );
            }
        }
    }
}
