//! The attributes of other programs that we do not use: which of them draw nothing, and at what values.
//!
//! The lists have names between spaces. A `*` stands for any start or any end.

use crate::families::flame::xform::numbers;

/// Of a flame: notes, the state of an editor, and settings of films, of speed, or of a feature that has its own switch.
const INERT: &str = "name version time nick url id notes parents gen genebank* uuid brood plugins new_linear varset* \
    batches passes sub_batch_size fuse enable_de angle temporal_* interpolation* palette_interpolation \
    hsv_rgb_palette_blend frame frame_count fps filter_type filter_indicator filter_sharpness filter_low_density \
    ai_post_denoiser* post_optix_* background_type cam_dof_* cam_xfocus cam_yfocus cam_zfocus cam_zpos cam_pos_z \
    new_dof post_symmetry_* post_blur_fade post_blur_falloff zbuffer_* grad_edit_* gradienteditor* sld_* flam3h_* \
    meta_info_* antialias_* blur_curve smooth_gradient flame_params motion_blur_* visible \
    *curve_* blend_* rotations seconds_per_rotation rotate_xforms_cw";

/// Of a flame, with the value at which each changes nothing.
const NEUTRAL: &[(&str, &[f64])] = &[
    ("saturation fg_opacity balancing_* rand_range weight density", &[1.0]),
    ("white_level", &[220.0]),
    ("low_density_brightness", &[0.24]),
];

/// These move the camera in three dimensions, or add copies, so a picture without them is of something else.
const GEOMETRIC: &str = "cam_pitch cam_yaw cam_roll cam_persp cam_perspective cam_pos_x cam_pos_y \
    post_symmetry_type sld_render_enabled";

/// Of an xform: notes, and variations that move a point in depth alone, which a flat view does not show.
const INERT_IN_XFORM: &str = "name material* mod_*_speed *_fx_priority var_color color_type flatten ztranslate \
    zscale zblur zcone pre_ztranslate pre_zscale wfield_* *curve_* var_order auger_half_scale";

/// Of an xform, and no variations.
const SETTINGS_OF_XFORM: &str = "mod_* antialias_* draw_mode target_color* motion_*";

fn is_listed(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|own| match (own.strip_prefix('*'), own.strip_suffix('*')) {
        (Some(_), Some(_)) => name.contains(own.trim_matches('*')),
        _ => own
            .split_once('*')
            .map_or(own == name, |(start, end)| name.starts_with(start) && name.ends_with(end)),
    })
}

pub enum Effect {
    None,
    /// On the colours or the sharpness.
    Look,
    Shape,
}

/// Whether it is a word for nothing, or only zeros.
fn is_off(text: &str) -> bool {
    ["none", "off", "false"].iter().any(|word| word.eq_ignore_ascii_case(text))
        || numbers(text, 0.0..=0.0).is_ok()
}

/// Whether every point of some curves is on the diagonal. A point has two numbers, or three with its weight.
fn is_straight(text: &str) -> bool {
    let on_diagonal = |all: &[f64], parts: usize| {
        all.chunks(parts).all(|point| point.len() == parts && point[0] == point[1])
    };
    numbers(text, -1e9..=1e9).is_ok_and(|all| on_diagonal(&all, 2) || on_diagonal(&all, 3))
}

pub fn effect_on_flame(name: &str, text: &str) -> Effect {
    let neutral = NEUTRAL.iter().find(|(list, _)| is_listed(list, name));
    match neutral {
        Some((_, values)) if numbers(text, -1e9..=1e9).is_ok_and(|own| own == *values) => {
            Effect::None
        }
        Some(_) => Effect::Look,
        None if is_off(text) => Effect::None,
        None if is_listed(GEOMETRIC, name) => Effect::Shape,
        None if is_listed(INERT, name)
            || is_listed("curves *_curve", name) && is_straight(text) =>
        {
            Effect::None
        }
        None => Effect::Look,
    }
}

/// `others` are the xform's unknown attributes, and `known` its variations that we have. What is unknown is a
/// variation, unless it is a parameter of one.
pub fn effect_on_xform(name: &str, text: &str, others: &[&str], known: &[&str]) -> Effect {
    let is_of = |owners: &[&str]| {
        owners
            .iter()
            .any(|owner| name.strip_prefix(owner).is_some_and(|rest| rest.starts_with('_')))
    };
    let is_new_variation = others
        .iter()
        .any(|other| other.strip_prefix(name).is_some_and(|rest| rest.starts_with('_')));
    match () {
        _ if is_off(text) || is_listed(INERT_IN_XFORM, name) => Effect::None,
        _ if is_listed(SETTINGS_OF_XFORM, name) => Effect::Look,
        _ if name == "log_base" && text.starts_with("2.718") => Effect::None,
        // Later programs gave some of flam3's variations a depth.
        _ if is_of(known) && !is_new_variation && name.ends_with('z') => Effect::None,
        _ if is_of(others) && !is_of(known) => Effect::None,
        _ => Effect::Shape,
    }
}
