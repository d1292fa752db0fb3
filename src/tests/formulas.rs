//! The other formulas, and stretched views, against exact arithmetic on every backend.

use super::escape_accuracy::assert_exact;
use super::*;
use crate::numeric::{Complex, ComplexExp, Decimal};

/// `romanesco find --depth` made these.
pub fn found(name: &str) -> Scene {
    Scene::open(format!("{}/tests/fixtures/deep/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn assert_exact_at_depth(name: &str) {
    assert_exact(&with(&found(&format!("{name}-e30")), "size=13x9"));
    assert_exact(&with(&found(&format!("{name}-e400")), "size=7x5"));
}

#[test]
fn the_cube_is_exact_at_1e30_and_1e400() {
    assert_exact_at_depth("mandelbrot-3");
}

#[test]
fn the_eighth_power_is_exact_at_1e30_and_1e400() {
    assert_exact_at_depth("mandelbrot-8");
}

#[test]
fn the_burning_ship_is_exact_at_1e30_and_1e400() {
    assert_exact_at_depth("burning-ship-2");
    assert_exact(&with(&found("burning-ship-3-e30"), "size=13x9"));
    assert_exact(&with(&found("burning-ship-2-e30"), "size=13x9 flip=true rotate=40"));
}

#[test]
fn the_tricorn_is_exact_at_1e30_and_1e400() {
    assert_exact_at_depth("tricorn-2");
    assert_exact(&with(&found("tricorn-5-e30"), "size=13x9"));
}

/// Under z^n + c this c goes to ω·c, where ω^n = 1, and stays there: c^(n-1) = ω - 1.
#[test]
fn every_power_is_exact_at_a_point_whose_orbit_is_known() {
    use crate::numeric::big::times;
    const BITS: usize = 1500;
    for power in 2..=8 {
        let (angle, root) = (180.0 / f64::from(power), 1.0 / f64::from(power - 1));
        let guess = Complex::from_degrees((90.0 + angle) * root)
            * (2.0 * angle.to_radians().sin()).powf(root);
        // Newton's method on (c^(n-1) + 1)^n = 1, with a fixed derivative.
        let raised =
            |base: Complex, times: u32| (0..times).fold(Complex::ONE, |product, _| product * base);
        let jacobian = raised(Complex::from_degrees(2.0 * angle), power - 1)
            * raised(guess, power - 2)
            * f64::from(power * (power - 1));
        let (mut c, one) = (ComplexExp::from(guess).to_fixed(BITS), ComplexExp::ONE.to_fixed(BITS));
        let raised = |base: &_, count: u32| {
            (0..count).fold(one.clone(), |product, _| times(&product, base, BITS))
        };
        for _ in 0..40 {
            let [re, im] = raised(&c, power - 1);
            let [re, im] = raised(&[re + &one[0], im], power);
            let [re, im] = times(
                &[re - &one[0], im],
                &ComplexExp::from(jacobian).reciprocal().to_fixed(BITS),
                BITS,
            );
            c = [&c[0] - re, &c[1] - im];
        }
        let [re, im] = c.map(|part| Decimal::from_fixed(&part, BITS, 420));
        for zoom in ["1e30", "1e400"] {
            let scene = escape_scene(&format!(
                "power={power} re={re} im={im} zoom={zoom} size=8x6 iterations=3000"
            ));
            assert!(escape_field(&cpu(), &scene).counts.iter().all(|&count| count > 15), "{power}");
            assert_exact(&scene);
        }
    }
}

#[test]
fn creases_are_exact_where_the_orbit_runs_along_them() {
    for im in ["0", "3e-401", "-1e-390"] {
        assert_exact(&escape_scene(&format!(
            "formula=burning-ship re=-2 im={im} zoom=1e400 size=10x8 iterations=3000"
        )));
    }
    assert_exact(&escape_scene(
        "formula=burning-ship re=-1.9 im=-1e-31 zoom=1e30 size=10x8 iterations=3000",
    ));
}

#[test]
fn whole_sets_are_exact() {
    for formula in
        ["power=3", "power=7", "formula=burning-ship power=4", "formula=tricorn flip=true"]
    {
        assert_exact(&with(&Scene::mandelbrot(), &format!("{formula} size=19x11 iterations=30")));
        assert_exact(&with(&Scene::julia(), &format!("{formula} size=19x11 iterations=30")));
    }
}

#[test]
fn sin_cos_and_exp_are_exact() {
    for settings in [
        "formula=sin re=1 im=0.3",
        "formula=cos re=1.2 im=1",
        "formula=exp re=0.6 im=0.05",
        "c=1,0.3 formula=sin re=0.5 im=1",
        "c=1,0.3 formula=cos re=0.5 im=2",
        "c=0.38,0.1 formula=exp re=2.5 im=0",
    ] {
        let scene = escape_scene(&format!("{settings} zoom=100 size=13x9 iterations=12"));
        assert_exact(&scene);
        // This is beyond f32, so an adapter without f64 must refuse it.
        let closer = with(&scene, "zoom=1e6");
        if testing::gpu().adapter.has_f64() {
            assert_exact(&closer);
        } else {
            assert!(gpu().field(&closer).unwrap_err().to_string().contains("no 64-bit floats"));
        }
    }
}

#[test]
fn julia_sets_are_exact_at_depth() {
    // Each has the repelling fixed point 1 + i.
    for settings in ["c=3,-1 power=3", "c=1,-1 formula=burning-ship", "c=1,3 formula=tricorn"] {
        for zoom in ["1e30", "1e400"] {
            assert_exact(&escape_scene(&format!(
                "{settings} re=1 im=1 zoom={zoom} size=8x6 iterations=3000"
            )));
        }
    }
    assert_exact(&escape_scene("c=0.6,0.7 power=8 re=0 im=0 zoom=1e20 size=8x6 iterations=300"));
}

#[test]
fn stretched_views_are_exact() {
    assert_exact(&escape_scene("stretch=1.5 stretch-angle=20 size=21x13 iterations=200"));
    assert_exact(&escape_scene(
        "re=0 im=1 zoom=1e60 stretch=3 stretch-angle=70 rotate=10 size=70x9 iterations=999",
    ));
    assert_exact(&with(&found("tricorn-2-e30"), "size=13x9 stretch=1.4 stretch-angle=-15"));
}
