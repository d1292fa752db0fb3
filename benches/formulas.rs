//! Typed formulas against the built-in kernels, on the CPU.
//!
//! `recognised` is the built-in formula typed as an expression. `derived` is the same with the kernels that
//! are derived from it, which asking for the channel `z` forces.

use criterion::{Criterion, criterion_group, criterion_main};
use romanesco::{Backend, Options, Renderer, Scene};

/// A name, the formula by name and as an expression, and a view. A deep one is a Misiurewicz point in that view, at 1e300.
const CASES: [(&str, &str, &str, &str); 4] = [
    ("ship", "formula=burning-ship", "fold(z)^2+c", "re=-1.757 im=-0.033 zoom=38 iterations=2000"),
    ("cubic", "power=3", "z^3+c", "re=-0.1781 im=0.8355 zoom=200 iterations=2000"),
    ("deep-ship", "formula=burning-ship", "fold(z)^2+c", "re=-1.757 im=-0.033 zoom=38"),
    ("deep-cubic", "power=3", "z^3+c", "re=-0.6 im=-0.7 zoom=3"),
];

fn with(scene: &Scene, settings: &str) -> Scene {
    let set = |scene: Scene, word: &str| {
        let (key, value) = word.split_once('=').expect("a setting has a value");
        scene.with(key, value).expect("the setting is valid")
    };
    settings.split_whitespace().fold(scene.clone(), set)
}

fn formulas(criterion: &mut Criterion) {
    let renderer = Renderer::new(Options::new().backend(Backend::Cpu)).expect("there is a CPU");
    for (name, built_in, expression, view) in CASES {
        let mut base = with(&Scene::mandelbrot(), &format!("{built_in} {view} size=640x360"));
        if name.starts_with("deep") {
            let start = with(&base, "iterations=60");
            let depth = "1e300".parse().expect("it is a number");
            let point = renderer.find_misiurewicz(&start, Some(&depth)).expect("the view has one");
            base = with(point.view(), "iterations=20000");
        }
        let typed = with(&base, &format!("formula={expression} power=2"));
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        for (kind, scene) in
            [("built-in", &base), ("recognised", &typed), ("derived", &with(&typed, "channels=z"))]
        {
            group.bench_function(kind, |bencher| bencher.iter(|| renderer.field(scene)));
        }
        group.finish();
    }
}

criterion_group!(benches, formulas);
criterion_main!(benches);
