//! Binary glTF 2.0, with its colour and normal maps inside it.

use super::surface::{Surface, normal, unit, within, write_floats};
use crate::numeric::{Vec3, vec3};
use crate::raster::{MeshTextures, Size};
use serde_json::json;
use std::io::{self, Write};

const FLOAT: u32 = 5126;
const UNSIGNED: u32 = 5125;
const VERTEX_DATA: u32 = 34962;
const INDEX_DATA: u32 = 34963;
const CLAMP_TO_EDGE: u32 = 33071;

fn tangent([across, _]: [f32; 2]) -> Vec3 {
    unit(vec3(1.0, across, 0.0))
}

/// Padded to a whole word.
fn png(size: Size, rgb: &[u8]) -> io::Result<(Vec<u8>, usize)> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.width, size.height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(rgb).and_then(|()| writer.finish()))?;
    let length = bytes.len();
    bytes.resize(length.next_multiple_of(4), 0);
    Ok((bytes, length))
}

/// The true normal of each texel, in the frame that the triangle under it has there.
fn normal_map(
    surface: &Surface,
    MeshTextures { vertex_slopes, texel_slopes: (size, slopes), .. }: &MeshTextures,
) -> Vec<u8> {
    let (width, mut texels) = (surface.rect.width as usize, vec![[0; 3]; slopes.len()]);
    let steps = (size.width as usize - 1) / (width - 1);
    for points in surface.triangles().map(|corners| corners.map(|vertex| surface.point_of(vertex)))
    {
        let frames = [normal, tangent].map(|axis| points.map(|point| axis(vertex_slopes[point])));
        within(
            points.map(|point| [point % width, point / width].map(|at| (at * steps) as i64)),
            |[x, y], weights| {
                let [up, right] = frames.map(|own| {
                    unit(own[0] * weights[0] + own[1] * weights[1] + own[2] * weights[2])
                });
                let (index, right) =
                    (size.rect().index_of(x as u32, y as u32), unit(right - up * up.dot(right)));
                texels[index] = [right, up.cross(right), up]
                    .map(|axis| (128.0 + 127.49 * axis.dot(normal(slopes[index]))) as u8);
            },
        );
    }
    texels.into_flattened()
}

pub fn write(
    file: &mut impl Write,
    surface: &Surface,
    textures: Option<&MeshTextures>,
) -> io::Result<()> {
    let (count, indices, size) =
        (surface.vertex_count(), 3 * surface.triangle_count(), surface.rect.size());
    let (mut least, mut most) = (surface.position(0), surface.position(surface.heights.len() - 1));
    let heights = surface.points().map(|point| surface.heights[point]);
    (least[1], most[1]) =
        (heights.clone().fold(f32::MAX, f32::min), heights.fold(f32::MIN, f32::max));
    let slopes = |point: usize| {
        textures.map_or_else(|| surface.slopes(point), |own| own.vertex_slopes[point])
    };
    let (mut images, texels) = (Vec::new(), textures.map_or(size, |own| own.texel_slopes.0));
    if let Some(own) = textures {
        images.extend([
            png(own.colours.size, &own.colours.to_u8())?,
            png(texels, &normal_map(surface, own))?,
        ]);
    }

    let arrays = [
        (12 * count, VERTEX_DATA),
        (12 * count, VERTEX_DATA),
        (4 * indices, INDEX_DATA),
        (8 * count, VERTEX_DATA),
        (16 * count, VERTEX_DATA),
    ];
    let (mut views, mut bytes) = (Vec::new(), 0);
    for (length, target) in arrays
        .map(|(length, target)| (length, Some(target)))
        .into_iter()
        .chain(images.iter().map(|own| (own.1, None)))
    {
        views.push(json!({ "buffer": 0, "byteOffset": bytes, "byteLength": length }));
        views
            .last_mut()
            .zip(target)
            .into_iter()
            .for_each(|(view, target)| view["target"] = target.into());
        bytes += length.next_multiple_of(4);
    }
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "Romanesco" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0, "name": "terrain" }],
        "meshes": [{ "primitives": [{
            "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 3, "TANGENT": 4 }, "indices": 2, "material": 0,
        }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0.5, 0.5, 1], "metallicFactor": 0 } }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "count": count, "type": "VEC3", "min": least, "max": most },
            { "bufferView": 1, "componentType": FLOAT, "count": count, "type": "VEC3" },
            { "bufferView": 2, "componentType": UNSIGNED, "count": indices, "type": "SCALAR" },
            { "bufferView": 3, "componentType": FLOAT, "count": count, "type": "VEC2" },
            { "bufferView": 4, "componentType": FLOAT, "count": count, "type": "VEC4" },
        ],
        "bufferViews": views,
        "buffers": [{ "byteLength": bytes }],
    });
    if textures.is_some() {
        document["images"] =
            json!([5, 6].map(|view| json!({ "bufferView": view, "mimeType": "image/png" })));
        document["samplers"] = json!([{ "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE }]);
        document["textures"] = json!([0, 1].map(|image| json!({ "source": image, "sampler": 0 })));
        document["materials"] = json!([{
            "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 }, "normalTexture": { "index": 1 },
        }]);
    }
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');

    let word = |value: usize| (value as u32).to_le_bytes();
    let head = [*b"glTF", word(2), word(28 + text.len() + bytes), word(text.len()), *b"JSON"];
    file.write_all(&[head.as_flattened(), &text, &word(bytes), b"BIN\0"].concat())?;
    surface.points().try_for_each(|point| write_floats(file, &surface.position(point)))?;
    surface
        .points()
        .map(|point| normal(slopes(point)))
        .try_for_each(|Vec3 { x, y, z }| write_floats(file, &[x, y, z]))?;
    surface.triangles().flatten().try_for_each(|vertex| file.write_all(&word(vertex)))?;
    // A vertex is at the middle of its texel.
    let along = |at: u32, points: u32, texels: u32| {
        (at as f32 / (points - 1) as f32 * (texels - 1) as f32 + 0.5) / texels as f32
    };
    for (x, y) in surface.points().map(|point| size.rect().pixel_at(point)) {
        write_floats(
            file,
            &[along(x, size.width, texels.width), along(y, size.height, texels.height)],
        )?;
    }
    surface
        .points()
        .map(|point| tangent(slopes(point)))
        .try_for_each(|Vec3 { x, y, z }| write_floats(file, &[x, y, z, 1.0]))?;
    images.iter().try_for_each(|(image, _)| file.write_all(image))
}
