//! The keys of terrain, clouds and the figures.

use super::assert_no_key_is_ignored;

/// The harness splits its words at spaces, so these paths start from the package's folder, where tests run.
const PICTURE: &str = "tests/fixtures/scene-v1.png";
const OTHER_PICTURE: &str = "tests/fixtures/film-v1-frame.png";

const FRAME: &str = "size=40x24 window=1,1,9,9";
const GENERATOR: &str = "method=additions method=diamond-square hurst=0.3 seed=5 noise=uniform \
    interpolation=cubic anisotropy=3 angle=30";

fn assert_in_modes(fractal: &str, common: &str, modes: &[&str], trials: &str) {
    let modes = Vec::from_iter(modes.iter().map(|mode| format!("{common} {mode}")));
    let modes = Vec::from_iter(modes.iter().map(String::as_str));
    assert_no_key_is_ignored(fractal, &modes, &format!("{FRAME} {trials}"));
}

fn assert_of_terrain(common: &str, modes: &[&str]) {
    // A scale that is a power of two times the default changes no rounding.
    let trials = format!(
        "{GENERATOR} roughness=0.7 scale=200 wrap=true wrap=false guide={PICTURE} guide=none \
        guide-levels=1 faults=9 multiply=0.5 ruggedness=2 valleys=true island=true island=false \
        sea-level=60% erode=2 erode=3 concavity=0.3 contours=7 paint=height paint=map range=-9,9 \
        spacing=3 palette=ember light-angle=10 view=wireframe view=perspective samples=2 grid=13 \
        levels=2 floor-plan=hexagon floor-plan=triangle position=0.4,1.4,0.6 heading=9 pitch=-25 fov=40 \
        path=0.3,1.3,0.5,5,-20 exaggeration=2 sun-height=50 haze=9 cover=0.9 texture={OTHER_PICTURE} tile=2 \
        heightmap={PICTURE} heightmap=none extent=900 extent=700 relief=300 relief=200 landform=volcano warp=0.6 thermal=9 \
        thermal=30 terraces=3 strata=3 base-grid=129 detail=2 biome=arid biome=boreal look=hills eye-height=9 time=9 \
        clearing=0.1,0.9,70"
    );
    assert_in_modes("terrain", common, modes, &trials);
}

#[test]
fn no_key_of_a_map_is_ignored() {
    assert_of_terrain(
        "size=17 base-grid=65",
        &[
            "",
            "method=triangle",
            "method=triangle noise=up",
            "method=square-square",
            "method=hexagon",
            "method=additions",
            "method=fourier",
            "method=fourier anisotropy=2",
            "method=fault faults=40",
            "method=patches",
            "method=patches noise=up",
            "method=takagi",
            &format!("guide={PICTURE} guide-levels=2"),
            "paint=height",
            "paint=normal",
            "erode=2 paint=flow",
            "erode=2 paint=rivers",
        ],
    );
}

#[test]
fn no_key_of_a_land_in_metres_is_ignored() {
    let heightmap = format!("heightmap={PICTURE} size=150");
    assert_of_terrain(
        "size=129 base-grid=65",
        &[
            "extent=800",
            "method=ridged relief=9000 erode=2",
            "look=canyon",
            "look=dunes",
            &heightmap,
        ],
    );
}

#[test]
fn no_key_of_a_wireframe_is_ignored() {
    assert_of_terrain(
        "view=wireframe size=32x18 grid=17 base-grid=65 samples=1",
        &[
            "",
            "floor-plan=triangle heading=40",
            "sea-level=-20",
            "wrap=true tile=3 position=0.5,1.5,0.6",
            "path=0.5,1.5,0.6,0,-25",
            &format!("texture={PICTURE}"),
        ],
    );
}

#[test]
fn no_key_of_a_landscape_is_ignored() {
    assert_of_terrain(
        "view=perspective size=24x16 grid=17 base-grid=65 samples=1 position=0.5,1.2,0.3",
        &[""],
    );
}

#[test]
fn no_key_of_clouds_is_ignored() {
    let modes =
        ["", "anisotropy=2", "method=triangle noise=up", "method=patches", "cover=0", "cover=1"];
    let trials = format!("{GENERATOR} cover=0.7 softness=0.1 background=#102030");
    assert_in_modes("clouds", "size=16", &modes, &trials);
}

#[test]
fn no_key_of_a_figure_is_ignored() {
    let trials = "seed=5 levels=2 count=2 hurst=0.3 noise=uniform wrap=true wrap=false steps=30 \
        dimensions=1 dimensions=2 step=coin step=gaussian initiator=0,0;1,1;2,0 generator=0,0;1,1;2,0 \
        between=0,0;1,1 bounds=-1,-1,2,2 randomness=0.9 particles=30 stickiness=0.1 base=line base=point \
        line-width=3 species=palm species=spruce bark=#ff0000 palette=ember background=#406080";
    for (figure, common, modes) in [
        (
            "skyline",
            "",
            &["", "count=1", "noise=up", "levels=1", "levels=0", "levels=0 wrap=true"][..],
        ),
        ("walk", "steps=20", &["", "dimensions=1", "step=coin"]),
        ("koch", "", &["", "levels=0"]),
        ("snowflake", "", &["", "levels=0"]),
        ("gasket", "", &["levels=1"]),
        ("carpet", "", &["levels=1"]),
        ("lightning", "levels=4", &["", "randomness=0"]),
        ("tree", "levels=4", &["", "randomness=0", "levels=0"]),
        ("dendrite", "particles=20", &["", "base=line"]),
        ("line", "", &["", "levels=0", "levels=1"]),
    ] {
        assert_in_modes(figure, &format!("size=64x48 {common}"), modes, trials);
    }
}
