//! All that the kernels read; the twin of shaders/landscape/nature/setting.wgsl, which explains the fields.

use super::atmosphere::Atmosphere;
use super::clipmap::Clipmap;
use super::clouds::clouds;
use super::country::{Climate, Habitat, Stand};
use super::sprites::{SPRITE_SIDE, sprite};
use super::textures::textures;
use crate::families::landscape::plants::{Form, Plant};
use crate::gpu::record::wgsl_struct;
use crate::numeric::{Complex, Vec3, hash, vec3};
use rayon::prelude::*;

pub const MAX_PLANTINGS: usize = 10;

/// Turf and pebbles, undergrowth and boulders, and trees.
pub const TIERS: usize = 3;
const TALLEST_TURF: f32 = 0.5;

/// The pictures of each form of plant.
pub const VARIANTS: u32 = 3;

/// The pixels of height below which a tree, and anything smaller, is no longer drawn.
const LEAST_PIXELS: [f32; 2] = [3.5, 6.0];

/// Textures are placed from a corner that is a multiple of this, so that their finest scales keep their digits.
const ANCHOR_STEP: f64 = 16.0;

/// What a planting's colour multiplies.
pub const OWN_COLOUR: u32 = 0;
pub const GRASS_COLOUR: u32 = 1;
pub const ROCK_COLOUR: u32 = 2;

wgsl_struct! {
    #[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
    struct Planting {
        colour: Vec3,
        base_colour: u32,
        habitat: Vec3,
        first_sprite: u32,
        turn: [f32; 2],
        offset: [f32; 2],
        first_cell: [i32; 2],
        key: u32,
        height: f32,
        radius: f32,
        cell: f32,
        reach: f32,
        padding: u32,
    }

    #[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
    struct Tier {
        plantings: [u32; 2],
        height: f32,
        reach: f32,
        stretch: f32,
        first_shading: u32,
        padding: [u32; 2],
    }

    #[derive(Clone, Copy, Default)]
    #[repr(align(16))]
    struct Setting {
        sun: Vec3,
        eye_height: f32,
        sunlight: Vec3,
        pixel: f32,
        skylight: Vec3,
        top: f32,
        light_on_clouds: Vec3,
        cloud_base: f32,
        extinction: Vec3,
        haze: f32,
        dark_rock: Vec3,
        bedding: f32,
        pale_rock: Vec3,
        ripples: f32,
        dark_soil: Vec3,
        waves: f32,
        pale_soil: Vec3,
        steepness: f32,
        lush_grass: Vec3,
        padding: f32,
        dry_grass: Vec3,
        tree_reach: f32,
        beach: Vec3,
        shore: f32,
        canopy: Vec3,
        cirrus: f32,
        water: Vec3,
        levels: u32,
        murk: Vec3,
        more_padding: u32,
        per_reach: [f32; 4],
        anchor: [f32; 2],
        drift: [f32; 2],
        size: [u32; 2],
        per_radius: f32,
        horizon: f32,
        tier: [Tier; TIERS],
        planting: [Planting; MAX_PLANTINGS],
    }
}

/// What no move of the camera changes.
pub struct Tables {
    pub setting: Setting,
    pub sky: Vec<[f32; 4]>,
    /// The two textures, the billows, the clouds and the sprites, one after another.
    pub texels: Vec<[u8; 4]>,
    /// Each with its first sprite, and its radius as a share of its height.
    stands: Vec<(Stand, u32, f32)>,
    seed: u64,
}

/// The sun, the air and the clouds.
#[derive(Clone, Copy, PartialEq)]
pub struct Weather {
    pub sun: Vec3,
    pub haze: f32,
    pub cover: f32,
    pub seed: u64,
}

impl Tables {
    /// `range` is from the water to the highest ground, and `steepness` a slope that little of it exceeds.
    /// The clouds are moved so that the sun shines on some places.
    pub fn new(
        climate: &Climate,
        Weather { sun, haze, cover, seed }: Weather,
        ([shore, top], steepness): ([f32; 2], f32),
        sunny: &[Vec3],
    ) -> Self {
        let (haze, cirrus, cover) =
            (haze * climate.haze, (4.0 * cover).min(1.0), libm::powf(cover, climate.clearness));
        let cloud_base = shore + (1.02 * (top - shore)).max(1100.0) + 150.0;
        let air = Atmosphere::new(sun.z, haze, [(shore + top) / 2.0, cloud_base + 500.0]);
        let mut forms: Vec<Form> = Vec::new();
        climate
            .stands
            .iter()
            .for_each(|stand| forms.extend((!forms.contains(&stand.form)).then_some(stand.form)));
        let picture = |number: usize| {
            let form = forms[number / VARIANTS as usize];
            let plant = Plant::new(form, seed, number as u64);
            (
                sprite(&plant, if matches!(form, Form::Stone | Form::Grass) { 0.0 } else { 0.6 }),
                plant.radius,
            )
        };
        let sprites: Vec<_> =
            (0..forms.len() * VARIANTS as usize).into_par_iter().map(picture).collect();
        let with_sprites = |stand: &Stand| {
            let first =
                VARIANTS as usize * forms.iter().take_while(|&&form| form != stand.form).count();
            (
                *stand,
                first as u32,
                sprites[first..][..VARIANTS as usize].iter().map(|own| own.1).sum::<f32>()
                    / VARIANTS as f32,
            )
        };
        let stands = climate.stands.iter().map(with_sprites).collect();
        let gaps = Vec::from_iter(
            sunny
                .iter()
                .map(|&at| at + sun * ((cloud_base + 300.0 - at.z).max(0.0) / sun.z.max(0.2))),
        );
        let ([rock, soft], [clouds, billows]) = (textures(seed), clouds(seed, cover, sun, &gaps));
        let texels = [rock, soft, billows, clouds]
            .into_iter()
            .chain(sprites.into_iter().map(|own| own.0))
            .flatten()
            .collect();
        let &Climate {
            rock: [dark_rock, pale_rock],
            soil: [dark_soil, pale_soil],
            grass: [lush_grass, dry_grass],
            beach,
            canopy,
            water,
            murk,
            bedding,
            ripples,
            waves,
            ..
        } = climate;
        let Atmosphere { sunlight, light_on_clouds, extinction, haze, .. } = air;
        // Clouds take the place of blue sky.
        let skylight = air
            .skylight
            .mix(light_on_clouds * (0.12 + 0.3 * sun.z.max(0.0)) + air.skylight * 0.5, 0.7 * cover);
        let setting = Setting {
            sun,
            sunlight,
            skylight,
            light_on_clouds,
            cloud_base,
            extinction,
            haze,
            dark_rock,
            bedding,
            pale_rock,
            ripples,
            dark_soil,
            waves,
            pale_soil,
            steepness,
            lush_grass,
            dry_grass,
            beach,
            shore,
            canopy,
            water,
            murk,
            cirrus,
            ..Setting::default()
        };
        Self {
            setting,
            sky: air.sky.iter().map(|light| [light.x, light.y, light.z, 0.0]).collect(),
            texels,
            stands,
            seed,
        }
    }

    /// For a camera at `eye`, whose pixels span this angle.
    pub fn setting_at(&self, eye: [f64; 3], pixel: f32, clipmap: &Clipmap) -> Setting {
        let mut setting = self.setting;
        for (number, (planting, &(stand, first_sprite, radius))) in
            setting.planting.iter_mut().zip(&self.stands).enumerate()
        {
            let turn =
                Complex::from_degrees(17.0 + 31.0 * number as f64) * (1.0 / f64::from(stand.cell));
            let (origin, is_tree) =
                (Complex::new(eye[0], eye[1]) * turn, stand.habitat == Habitat::Wood);
            let habitat = [Habitat::Wood, Habitat::Meadow, Habitat::Bare]
                .map(|own| f32::from(own == stand.habitat) * stand.density);
            *planting = Planting {
                colour: stand.colour,
                base_colour: match stand.form {
                    Form::Grass => GRASS_COLOUR,
                    Form::Stone => ROCK_COLOUR,
                    _ => OWN_COLOUR,
                },
                habitat: vec3(habitat[0], habitat[1], habitat[2]),
                first_sprite: first_sprite * (SPRITE_SIDE * SPRITE_SIDE) as u32,
                turn: [turn.re as f32, turn.im as f32],
                offset: [origin.re, origin.im].map(|at| (at - at.floor()) as f32),
                first_cell: [origin.re, origin.im].map(|at| at.floor() as i64 as i32),
                key: hash::key(self.seed, number as u64),
                height: stand.height,
                radius: (radius * stand.height).min(0.48 * stand.cell),
                cell: stand.cell,
                reach: (stand.height / (LEAST_PIXELS[usize::from(!is_tree)] * pixel))
                    .min(if is_tree { 600.0 } else { 350.0 } * stand.height),
                padding: 0,
            };
        }
        let tier_of = |stand: &Stand| {
            if stand.habitat == Habitat::Wood {
                2
            } else {
                usize::from(stand.height > TALLEST_TURF)
            }
        };
        for (number, tier) in setting.tier.iter_mut().enumerate() {
            let plantings = [number, number + 1]
                .map(|end| self.stands.iter().filter(|own| tier_of(&own.0) < end).count());
            let own = &setting.planting[plantings[0]..plantings[1]];
            let most = |read: fn(&Planting) -> f32| own.iter().map(read).fold(0.0, f32::max);
            *tier = Tier {
                plantings: plantings.map(|own| own as u32),
                height: most(|own| own.height),
                reach: most(|own| own.reach),
                stretch: 1.3 * most(|own| own.cell),
                first_shading: (plantings[0]
                    + own.iter().take_while(|own| own.base_colour == GRASS_COLOUR).count())
                    as u32,
                padding: [0; 2],
            };
        }
        let anchor = [eye[0], eye[1]].map(|at| (at / ANCHOR_STEP).floor() * ANCHOR_STEP);
        let finest = clipmap.levels[0][2];
        Setting {
            eye_height: eye[2] as f32,
            pixel,
            top: clipmap.top,
            tree_reach: setting.tier[TIERS - 1].reach.max(1.0),
            levels: clipmap.levels.len() as u32,
            per_reach: clipmap.reaches.map(|cells| finest / cells),
            anchor: anchor.map(|at| at as f32),
            drift: [0, 1].map(|axis| (eye[axis] - anchor[axis]) as f32),
            size: [clipmap.size.width, clipmap.size.height],
            per_radius: finest / clipmap.radius,
            horizon: clipmap.radius / clipmap.levels[clipmap.levels.len() - 1][2],
            ..setting
        }
    }
}
