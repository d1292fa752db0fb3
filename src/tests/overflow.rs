//! No kernel relies on an infinity or a NaN: whatever number takes their place, the result is the same.

use super::*;

/// One would pass for an orbit that has not escaped or a ray that has hit, and one for an infinity.
const POISONS: [f32; 2] = [-0.75, 1e37];

fn assert_unharmed(scenes: &[Scene], precision: Precision) {
    let [first, second] = POISONS.map(|poison| on(testing::poisoned_gpu(poison), precision));
    for scene in scenes {
        let [first, second] = [&first, &second].map(|renderer| {
            let plan = renderer.plan(scene).unwrap();
            (plan.field(scene.window()).unwrap(), plan.image(scene.window()).unwrap())
        });
        assert!(first == second, "{}", scene.to_toml());
    }
}

fn escape_scenes(settings: &[&str]) -> Vec<Scene> {
    settings.iter().map(|settings| escape_scene(&format!("{settings} size=61x41"))).collect()
}

#[test]
fn direct_iteration_needs_no_overflow() {
    let scenes = escape_scenes(&[
        "iterations=300",
        "iterations=300 escape-radius=1e9",
        "iterations=300 zoom=0.001",
        // The derivative of a chaotic orbit that stays long passes every bound.
        "re=-1.9 im=0 zoom=3 iterations=3000",
        "c=-6,0 zoom=0.3 iterations=300",
        "formula=burning-ship re=-0.4 im=-0.9 zoom=8 iterations=2000 stretch=1.5",
        "power=8 escape-radius=1000 iterations=300",
        "c=0.7,0.6 power=8 zoom=0.002 iterations=300",
        "formula=sin escape-radius=60 zoom=0.2 iterations=100",
    ]);
    assert_unharmed(&scenes, Precision::F32);
    if testing::gpu().adapter.has_f64() {
        assert_unharmed(&scenes[..4], Precision::F64);
    }
}

#[test]
fn perturbation_needs_no_overflow() {
    let mut scenes = escape_scenes(&[
        "re=-1.9 im=0 zoom=1e9 iterations=3000",
        "re=0 im=1 zoom=1e40 iterations=500 escape-radius=1e9",
        "formula=burning-ship re=-0.4 im=-0.9 zoom=1e7 iterations=3000",
    ]);
    let eighth = formulas::found("mandelbrot-8-e30");
    scenes.push(with(&eighth, "size=31x21 escape-radius=1000"));
    scenes.extend(
        ["julia-critical", "speed-e318"].map(|name| with(&table_scene(name), "size=31x21")),
    );
    assert_unharmed(&scenes, Precision::F32);
}

#[test]
fn the_other_kernels_in_floats_need_no_overflow() {
    let scenes = [
        escape_scene(
            "c=0,0 method=backward points=50000 size=61x41 dot-size=1 background=transparent",
        ),
        terrain("method=fourier size=65"),
        terrain("view=perspective levels=5 size=61x41 samples=1"),
        terrain("view=wireframe levels=4 size=61x41 samples=1"),
    ];
    assert_unharmed(&scenes, Precision::F32);
}
