//! The keys of a flame.

use super::assert_no_key_is_ignored;

const TRIALS: &str = "xform=blur=1;julia=1 final-xform=bubble=2 symmetry=3 mutate=0.5 seed=5 centre=0.3,0.1 span=2 \
    rotate=30 density=90 points=9000 samples=4 filter=box filter-radius=1 estimator-radius=5 estimator-minimum=1 \
    estimator-curve=0.8 palette=copper palette-mode=linear brightness=50 gamma=2 gamma-threshold=0.5 vibrancy=0.5 \
    highlight-power=-1 background=#345 turn=90 morph=tests/fixtures/sheep-v1.flame phase=0.3 phase=0.4 size=20 \
    window=1,1,9,9";

/// Without a phase, the keys of a film get their warning when the still is rendered.
#[test]
fn of_a_still() {
    let modes = [
        "",
        "points=5000",
        "estimator-radius=0 vibrancy=0",
        "estimator-radius=2 estimator-minimum=2 turn=0",
    ];
    let modes = modes.map(|mode| {
        format!(
            "xform=swirl=1;spherical=1;square=1 size=24 density=20 brightness=30 phase=0.3 {mode}"
        )
    });
    assert_no_key_is_ignored("flame", &modes.each_ref().map(String::as_str), TRIALS);
}
