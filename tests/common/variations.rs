//! flam3's 99 variations, each with parameters that bring out its shape.

const PLAIN: &str = "linear sinusoidal spherical swirl horseshoe polar handkerchief heart disc spiral hyperbolic \
    diamond ex julia bent waves fisheye popcorn exponential power cosine rings fan eyefish bubble cylinder noise blur \
    gaussian_blur arch tangent square rays blade secant2 twintrian cross boarders butterfly edisc elliptic foci \
    loonie polar2 scry exp log sin cos tan sec csc cot sinh cosh tanh sech csch coth";

const WITH_PARAMETERS: &str = "blob low=.3 high=1.2 waves=5; pdj a=1.1 b=-2.1 c=1.7 d=.8; fan2 x=.6 y=.3; \
    rings2 val=.6; perspective angle=.6 dist=2.2; julian power=3 dist=1.3; juliascope power=5 dist=-.8; \
    radial_blur angle=.3; pie slices=5 rotation=.4 thickness=.3; ngon sides=5 power=2.2 circle=.9 corners=1.4; \
    curl c1=.5 c2=.3; rectangles x=.6 y=.4; disc2 rot=.7 twist=1.3; \
    super_shape rnd=.2 m=5 n1=1.2 n2=1.6 n3=.9 holes=.1; flower petals=4 holes=.2; conic eccentricity=.7 holes=.2; \
    parabola height=1.2 width=.8; bent2 x=1.6 y=-.7; bipolar shift=.4; cell size=.7; cpow r=1.2 i=.4 power=3; \
    curve xamp=.6 yamp=-.8 xlength=.5 ylength=.9; escher beta=.8; lazysusan spin=1.1 space=.3 twist=.9 x=.2 y=-.1; \
    modulus x=.5 y=.3; oscilloscope separation=.5 frequency=1.5 amplitude=.4 damping=.3; popcorn2 x=.3 y=.2 c=2; \
    separation x=.4 xinside=.3 y=.2 yinside=-.4; split xsize=1.2 ysize=1.7; splits x=.4 y=.2; \
    stripes space=.5 warp=1.5; wedge angle=.7 hole=.2 count=3 swirl=.3; wedge_julia angle=.6 count=3 power=2 dist=1.2; \
    wedge_sph angle=.6 hole=.1 count=2 swirl=.2; whorl inside=.5 outside=-.3; \
    waves2 freqx=4 scalex=.3 freqy=3 scaley=.2; auger sym=.7 weight=.4 freq=4 scale=.5; flux spread=-.4; \
    mobius re_a=.9 im_a=.2 re_b=.3 im_b=-.1 re_c=.4 im_c=.3 re_d=1 im_d=-.2; pre_blur";

/// Each name, and the `key=value` words that an xform takes for it.
pub fn variations() -> Vec<(&'static str, String)> {
    let settings = |entry: &'static str| {
        let mut words = entry.split_whitespace();
        let name = words.next().unwrap();
        let parameters: String = words.map(|word| format!(" {name}_{word}")).collect();
        // These two only disturb a point.
        let base = if ["pre_blur", "radial_blur"].contains(&name) { " linear=.7" } else { "" };
        // This one is linear beyond a circle whose radius is its weight.
        let weight = if name == "loonie" { 1.3 } else { 0.8 };
        (name, format!("{name}={weight}{parameters}{base}"))
    };
    PLAIN.split_whitespace().chain(WITH_PARAMETERS.split(';')).map(settings).collect()
}
