//! Every key has an option in its builder, and every getter gives back what its option was given.

use crate::colour::{Background, Colour};
use crate::families::escape::{
    Atlas, Colouring, FormulaName, InteriorColouring, Julia, JuliaMethod, Look, Mandelbrot,
    OrbitChannel, Place, Stop, Trap,
};
use crate::families::figures::{DendriteBase, Figure, FigureName, WalkStep};
use crate::families::flame::{Flame, FlameFilter, PaletteMode, Xform};
use crate::families::ifs::{AffineMap, Ifs, IfsColouring, IfsMethod, Preset};
use crate::families::kinds;
use crate::families::landscape::{FloorPlan, Pose, Projection, Species};
use crate::families::terrain::{
    Biome, Clouds, Contours, Interpolation, Landform, Paint, SeaLevel, Terrain, TerrainLook,
    TerrainMethod,
};
use crate::family::Scene;
use crate::io::canonical;
use crate::numeric::Decimal;
use crate::numeric::noise::Noise;
use crate::raster::{ExrChannels, Window};
use std::collections::BTreeSet;

/// Pairs of a kind and one of its keys.
type Tried = BTreeSet<(&'static str, String)>;

/// Sets each option alone, to a value that is not its default. One in brackets has no getter.
macro_rules! try_options {
    ($tried:ident, $builder:expr, $($option:ident: $value:expr),* $(; [$($other:ident: $given:expr),*])?) => {
        let default = $builder.build().unwrap();
        $(
            let built = $builder.$option($value).build().expect(stringify!($option));
            assert_eq!(built.$option(), $value, stringify!($option));
            assert_ne!(default.$option(), $value, stringify!($option));
            record(&mut $tried, &built, &default, stringify!($option));
        )*
        $($(record(&mut $tried, &$builder.$other($given).build().expect(stringify!($other)), &default, stringify!($other));)*)?
    };
}

fn record(tried: &mut Tried, built: &Scene, default: &Scene, option: &str) {
    let text = built.to_toml();
    assert_ne!(text, default.to_toml(), "{option}");
    assert_eq!(Scene::from_toml(&text).unwrap().to_toml(), text);
    tried.insert((built.fractal(), canonical(option)));
}

macro_rules! try_frame {
    ($tried:ident, $($builder:expr),+) => {$(
        try_options!($tried, $builder, bit_depth: 16, quality: 50; [window: Window::new(1, 2, 3, 4)]);
        let built = $builder.size(129, 65).build().unwrap();
        assert_eq!(built.size(), (129, 65));
        record(&mut $tried, &built, &$builder.build().unwrap(), "size");
    )+};
}

macro_rules! try_camera {
    ($tried:ident, $picture:expr, $($builder:expr),+) => {$(
        try_options!($tried, $builder, view: Projection::Wireframe);
        try_options!($tried, $builder.view(Projection::Wireframe), floor_plan: FloorPlan::Hexagon);
        try_options!($tried, $builder.view(Projection::Perspective),
            samples: 9, grid: Some((65, 33)), levels: Some(3), position: Some([0.1, 0.2, 0.3]), heading: Some(12.5),
            pitch: Some(-8.0), fov: 33.0, exaggeration: 1.5, sun_height: 11.0, haze: 0.123, cover: 0.123,
            path: vec![Pose::new([0.1, 0.2, 0.3], 4.0, 5.0), Pose::new([0.5, 0.6, 0.7], 8.0, 9.0)],
            texture: Some($picture.clone()));
    )+};
}

macro_rules! try_escape {
    ($tried:ident, $($builder:expr),+) => {$(
        try_options!($tried, $builder,
            formula: FormulaName::BurningShip, power: 5, re: decimal("0.1000000000000000000000000000001"),
            im: decimal("-1e-900"), zoom: decimal("3e40"), rotate: 30.5, stretch: 2.0, flip: true,
            iterations: Some(77), escape_radius: 9.0, colouring: Colouring::Distance, period: Some(9.0),
            cycles: Some(7.5), offset: 0.123, shading: Some(0.123), slope: Some(0.123), light_angle: 12.0,
            interior: colour(), param: vec!["a = 2i".to_owned(), "b = a^2".to_owned()], z0: Some("c/2".to_owned()),
            bailout: Some("abs(x)".to_owned()), stop: Some(Stop::Either), interior_colouring: InteriorColouring::Period,
            layer: vec!["n".to_owned(), "rgb(time, 0, 1) blend=screen opacity=0.5".to_owned()], trap: Trap::Cross,
            trap_centre: [0.5, -1.0], stripe_density: 3, average_steps: 9, channels: vec![OrbitChannel::Z, OrbitChannel::Atom];
            [corners: ((-1, -1), (1, 0.5)), palette: "copper", look: Look::Marble, formula: "z^3 + c; conj(z)^2 + c"]);
        try_options!($tried, $builder.stretch(2), stretch_angle: 20.0);
    )+};
}

macro_rules! try_scatter {
    ($tried:ident, $($builder:expr),+) => {$(
        try_options!($tried, $builder,
            points: Some(1 << 40), seed: u64::MAX, gamma: 1.5, background: Background::Transparent, dot_size: Some(3));
    )+};
}

macro_rules! try_generator {
    ($tried:ident, $($builder:expr),+) => {$(
        try_options!($tried, $builder, method: TerrainMethod::Hexagon, hurst: 0.123, seed: 9);
        try_options!($tried, $builder.method(TerrainMethod::DiamondSquare), noise: Noise::Uniform, interpolation: Interpolation::Cubic);
        try_options!($tried, $builder.method(TerrainMethod::Fourier), anisotropy: 2.5, angle: 10.0);
    )+};
}

fn decimal(text: &str) -> Decimal {
    text.parse().unwrap()
}

fn colour() -> Colour {
    "#123456".parse().unwrap()
}

#[test]
fn every_key_has_an_option_and_its_getter_gives_it_back() {
    let (mut tried, point) = (Tried::new(), || [decimal("0.25"), decimal("-0.125")]);
    let picture = std::path::absolute("picture.png").unwrap();
    try_frame!(
        tried,
        Mandelbrot::builder(),
        Julia::builder(),
        Atlas::builder(),
        Ifs::builder(),
        Flame::builder(),
        Terrain::builder(),
        Clouds::builder()
    );
    try_escape!(tried, Mandelbrot::builder(), Julia::builder(), Atlas::builder());
    try_camera!(tried, picture, Mandelbrot::builder(), Julia::builder(), Terrain::builder());
    try_scatter!(tried, Julia::builder().method(JuliaMethod::Backward), Ifs::builder());
    try_generator!(tried, Terrain::builder(), Clouds::builder());
    try_options!(tried, Julia::builder(), c: point(), method: JuliaMethod::Boundary, z: Some(point()));
    try_options!(tried, Mandelbrot::builder(), exponential_map: true, waypoint: vec!["50% zoom=9 turn=90".to_owned()]);
    try_options!(tried, Julia::builder(), exponential_map: true, waypoint: vec!["9% palette=#000000@0,#ff0000@0.1".to_owned()]);
    try_options!(tried, Julia::builder().z(point()), steps: 7, axes: true);
    try_options!(tried, Mandelbrot::builder().palette("random"), seed: 9; [place: Place::Starfish]);
    try_options!(tried, Atlas::builder().palette("random"), seed: 9);
    try_options!(tried, Atlas::builder(), columns: 3, c: vec![point(), point()], samples: 9);

    let map = |shift| AffineMap::new([[0.5, 0.1], [0.0, 0.5]], [shift, 1.0]).with_weight(0.5);
    try_options!(tried, Ifs::builder(),
        map: vec![map(0.0), map(1.0)], method: IfsMethod::Copy, bounds: Some([0.0, 1.0, 2.0, 3.0]), margin: 0.123,
        rotate: 5.0, camera: [1.0, 2.0], samples: Some(9), colouring: IfsColouring::Depth, turn: Some(90.0),
        morph: Some(vec![map(1.0), map(2.0)]), phase: Some(0.25);
        [preset: Preset::Dragon, palette: "copper"]);
    try_options!(tried, Ifs::builder().method(IfsMethod::Copy).steps(2), steps: Some(4), start: Some(picture.clone()));

    let xform = |text: &str| text.parse::<Xform>().unwrap();
    let other =
        Flame::builder().xform([xform("blur=1")]).build().unwrap().to_xml().trim().to_owned();
    try_options!(tried, Flame::builder(),
        xform: vec![xform("swirl=1"), xform("julian=1 julian_power=3")], symmetry: Some(-3), mutate: Some(0.5), seed: 9,
        centre: Some([1.0, 2.0]), span: Some(3.0), rotate: 5.0, density: 7.5, points: Some(99), samples: 4,
        filter: FlameFilter::Mitchell, filter_radius: 1.5, estimator_radius: 3.0, estimator_minimum: 1.0,
        estimator_curve: 0.7, palette_mode: PaletteMode::Linear, brightness: Some(9.0), gamma: 2.0, gamma_threshold: 0.1,
        vibrancy: 0.5, highlight_power: -1.0, background: Background::Transparent, turn: Some(90.0), morph: Some(other.clone()),
        phase: Some(0.25), motion_blur: 1.0, final_xform: Some(xform("bubble=1 color_speed=0 animate=0"));
        [palette: "copper"]);

    try_options!(tried, Terrain::builder(),
        scale: 3.5, wrap: true, guide: Some(picture.clone()), guide_levels: Some(2), multiply: Some(0.5),
        ruggedness: 1.5, valleys: true, island: true, sea_level: Some(SeaLevel::Percent(30.0)), erode: 7, concavity: 0.33,
        contours: Some(Contours::Every(2.5)), paint: Paint::Normal, range: Some([-1.0, 2.0]), spacing: 2.5, light_angle: 12.0;
        [roughness: 0.4, palette: "copper"]);
    try_options!(tried, Terrain::builder(),
        heightmap: Some(picture.clone()), extent: Some(90.0), relief: Some(9.0), landform: Some(Landform::Canyon), warp: 0.5,
        thermal: 3, terraces: 3, strata: 3, base_grid: 65, detail: 0.5, biome: Some(Biome::Arid), eye_height: Some(2.0),
        time: Some(9.5), clearing: Some([0.5, 0.25, 90.0]), max_error: Some(0.5), exr_channels: ExrChannels::Rgb; [look: TerrainLook::Dunes]);
    try_options!(tried, Terrain::builder().method(TerrainMethod::Fault), faults: 99);
    try_options!(tried, Terrain::builder().wrap(true).view(Projection::Perspective), tile: 3);
    try_options!(tried, Clouds::builder(), cover: 0.123, softness: 0.123, background: Background::Transparent);

    use FigureName::{
        Carpet, Dendrite, Gasket, Koch, Lightning, Line, Skyline, Snowflake, Tree, Walk,
    };
    let figure = Figure::builder;
    macro_rules! try_figures {
        ($names:expr, $($options:tt)+) => {
            for name in $names {
                try_options!(tried, figure(name), $($options)+);
            }
        };
    }
    for name in [Skyline, Walk, Koch, Snowflake, Gasket, Carpet, Lightning, Tree, Dendrite, Line] {
        try_frame!(tried, figure(name));
        try_options!(tried, figure(name), background: Background::Transparent; [palette: "copper"]);
    }
    try_figures!([Skyline, Walk, Lightning, Tree, Dendrite], seed: 9);
    try_figures!([Skyline, Koch, Snowflake, Gasket, Carpet, Lightning, Tree], levels: Some(2));
    try_figures!([Skyline, Walk, Tree], count: 3);
    try_figures!([Skyline], hurst: 0.5, noise: Noise::Uniform, wrap: true);
    try_figures!([Walk], steps: 9, dimensions: 1, step: WalkStep::Coin);
    let bend = || vec![[0.0, 0.0], [0.5, 0.25], [1.0, 0.0]];
    try_figures!([Koch, Snowflake], initiator: bend(), generator: bend());
    try_figures!([Lightning, Tree], randomness: 0.123);
    try_figures!([Dendrite], particles: 9, stickiness: 0.5, base: DendriteBase::Line);
    try_figures!([Walk, Koch, Snowflake, Lightning, Dendrite], line_width: Some(2.5));
    try_figures!([Tree], bark: colour(), species: Some(Species::Palm));
    try_figures!([Line], seed: 9, levels: Some(2), hurst: 0.5, between: bend(), bounds: Some([-1.0, -2.0, 3.0, 4.0]),
        randomness: 0.123, line_width: Some(2.5));

    let keys = kinds()
        .into_iter()
        .flat_map(|kind| kind.keys().map(|key| (kind.name, key.name.to_owned())));
    let keys: Tried = keys.filter(|(kind, _)| tried.iter().any(|(own, _)| own == kind)).collect();
    assert_eq!(&keys ^ &tried, Tried::new());
}
