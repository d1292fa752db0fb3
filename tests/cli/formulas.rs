//! Formulas and views against plain loops that share nothing with the program.

use super::*;
use num_complex::Complex64 as C;

type Map = fn(C) -> C;

const WIDTH: usize = 48;
const HEIGHT: usize = 32;

/// Holds a view of height 4 against a count for each offset from its centre.
fn assert_counts(words: &str, count: impl Fn(C) -> Option<usize>) {
    let counts = Sandbox::new()
        .counts(&format!("{words} --re 0 --im 0 --zoom 1 --size 48x32 --iterations 12"));
    let expected = (0..WIDTH * HEIGHT).map(|index| {
        let sample = C::new((index % WIDTH) as f64 - 23.5, 15.5 - (index / WIDTH) as f64) / 8.0;
        count(sample).map_or(0, |steps| steps as u64 + 1)
    });
    let wrong = expected.zip(&counts).filter(|(expected, count)| expected != *count).count();
    assert!(wrong <= 2, "{words}: {wrong}");
    assert!(counts.contains(&0) && counts.iter().any(|&count| count > 3), "{words}");
}

fn escape(z: C, step: impl Fn(C) -> C, has_left: impl Fn(C) -> bool) -> Option<usize> {
    std::iter::successors(Some(step(z)), |&z| Some(step(z))).take(12).position(has_left)
}

#[test]
fn polynomials_follow_their_definitions() {
    let folds: [(&str, Map); 3] = [
        ("mandelbrot", |z| z),
        ("burning-ship", |z| C::new(z.re.abs(), z.im.abs())),
        ("tricorn", |z| z.conj()),
    ];
    for ((name, fold), power) in
        folds.into_iter().flat_map(|fold| [2, 3, 6].map(|power| (fold, power)))
    {
        let count = |z, c: C| escape(z, |z| fold(z).powi(power) + c, |z| z.norm() > 256.0);
        let flags = format!("--formula {name} --power {power}");
        assert_counts(&format!("mandelbrot {flags}"), |c| count(C::ZERO, c));
        assert_counts(&format!("mandelbrot {flags} --flip"), |c| count(C::ZERO, c.conj()));
        assert_counts(&format!("julia {flags} --c 0.2,-0.4"), |z| count(z, C::new(0.2, -0.4)));
    }
}

#[test]
fn sin_cos_and_exp_follow_their_definitions() {
    let functions: [(&str, Map); 3] = [("sin", C::sin), ("cos", C::cos), ("exp", C::exp)];
    for (name, function) in functions {
        let has_left = |z: C| if name == "exp" { z.re > 50.0 } else { z.im.abs() > 50.0 };
        let count = |z, c: C| escape(z, |z| c * function(z), has_left);
        let singular = C::from(if name == "sin" { std::f64::consts::FRAC_PI_2 } else { 0.0 });
        assert_counts(&format!("mandelbrot --formula {name}"), |c| count(singular, c));
        assert_counts(&format!("julia --formula {name} --c 0.9,0.4"), |z| {
            count(z, C::new(0.9, 0.4))
        });
    }
}

#[test]
fn a_stretch_acts_before_the_rotation() {
    assert_counts("mandelbrot --stretch 1.5 --stretch-angle 30 --rotate 50", |offset| {
        let along = C::cis(30_f64.to_radians());
        let turned = offset / along;
        let c = C::new(turned.re * 1.5, turned.im / 1.5) * along * C::cis(-50_f64.to_radians());
        escape(C::ZERO, |z| z * z + c, |z| z.norm() > 256.0)
    });
}

#[test]
fn what_a_formula_cannot_do_is_refused() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("mandelbrot --formula sin --zoom 1e20", "Only polynomials zoom deeply"),
        ("mandelbrot --formula exp --power 3", "power"),
        ("mandelbrot --power 9", "from 2 to 8"),
        ("mandelbrot --formula burningship", "did you mean burning-ship"),
        ("mandelbrot --power 8 --escape-radius 1e4", "the limit is 1000"),
        ("julia --power 3 --method backward", "boundary"),
        ("mandelbrot --corners 0,0,1,1 --zoom 2", "only one"),
        ("mandelbrot --corners 0,0,0,1", "must differ"),
        ("find --re 3 --zoom 100", "no minibrot"),
    ] {
        sandbox.refuses(&format!("{flags} --backend cpu -o a.png"), 2, cause);
    }
}
