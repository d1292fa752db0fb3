//! A reference's points, stations and skips on the device, cut into pages that each fit its tables.
//! shaders/escape/orbit.wgsl reads them.

use super::records::{self, LINK_BITS, MAX_SKIPS, NO_TRAP, SKIP_COUNT_BITS};
use crate::error::Result;
use crate::escape::table::{MAX_HOP, Skip, Station, Table};
use crate::gpu::{self, Buffer, Gpu, Real, layers, pack};
use std::ops::Range;

/// The attention of a point at which every pixel leaps.
const ALWAYS: i32 = 127;

pub struct Page {
    pub range: Buffer,
    /// Points, stations and skips.
    pub tables: [gpu::Table; 3],
}

fn attention(table: &Table, station: &Station) -> i32 {
    if table.needs_care(station) { ALWAYS } else { table.attention(station).clamp(-126, 0) }
}

pub fn upload<R: Real>(gpu: &Gpu, table: &Table) -> Result<Vec<Page>> {
    let fitting = |entries: usize| gpu.max_table_entries() / entries;
    let (max_points, max_stations, max_skips) = (
        fitting(R::LAYERS).saturating_sub(MAX_HOP),
        fitting(R::LAYERS + 1),
        fitting(records::skip_entries::<R>(table.formula)),
    );

    let mut pages = Vec::new();
    let (mut first, mut skips) = (0, 0);
    for (at, station) in table.stations.iter().enumerate() {
        let points = (station.index - table.stations[first].index) as usize;
        let more_skips = skips_from(table, station).len();
        if at - first == max_stations || points > max_points || skips + more_skips > max_skips {
            pages.push(upload_page::<R>(gpu, table, first..at)?);
            (first, skips) = (at, 0);
        }
        skips += more_skips;
    }
    pages.push(upload_page::<R>(gpu, table, first..table.stations.len())?);
    Ok(pages)
}

fn skips_from<'a>(table: &'a Table, station: &Station) -> &'a [Skip] {
    let skips = table.skips_from(station);
    &skips[..skips.len().min(MAX_SKIPS)]
}

fn upload_page<R: Real>(gpu: &Gpu, table: &Table, range: Range<usize>) -> Result<Page> {
    let first = table.stations[range.start].index;
    let end = table.stations.get(range.end).map_or(table.points.len() as u32, |next| next.index);
    let stations = &table.stations[range];

    let link = |attention: i32, station: u32| (((attention + 127) as u32) << LINK_BITS) | station;
    let mut upcoming = stations.iter().zip(1..).peekable();
    let points = (first..end).flat_map(|index| {
        let z = table.points[index as usize];
        let link = match upcoming.next_if(|(station, _)| station.index == index) {
            Some((station, number)) => link(attention(table, station), number),
            None => link(-126, 0),
        };
        let gap = (table.escape_radius.powi(2) - z.norm()).max(f32::MIN.into());
        layers([z.re, z.im, gap, 0.0], R::LAYERS).map(move |[re, im, gap, _]| [re, im, gap, link])
    });

    let skips = stations.iter().flat_map(|station| skips_from(table, station)).flat_map(|skip| {
        let (a, b) = (skip.a.mantissa, skip.b.mantissa);
        let error = [skip.growth as u32, skip.drift.to_bits(), 0, 0];
        let whole =
            [skip.a.exponent as u32, skip.b.exponent as u32, skip.length, skip.mirrors.into()];
        let up = layers([skip.b_up.re, skip.b_up.im, 0.0, 0.0], R::LAYERS);
        [error, whole]
            .into_iter()
            .chain(layers([a.re, a.im, b.re, b.im], R::LAYERS))
            .chain(up)
            .take(records::skip_entries::<R>(table.formula))
    });

    let mut skips_so_far = 0;
    let records = stations.iter().flat_map(|station| {
        let Station { z, parts: [re, im], gap, trap, .. } = station;
        let reals = match table.formula.has_creases() {
            true => [re.mantissa, im.mantissa, gap.mantissa, (re.exponent - im.exponent).into()],
            false => [z.mantissa.re, z.mantissa.im, gap.mantissa, 0.0],
        };
        let skip_count = skips_from(table, station).len() as u32;
        let skips = skips_so_far << SKIP_COUNT_BITS | skip_count;
        skips_so_far += skip_count;
        let whole = [z.exponent as u32, gap.exponent as u32, skips, trap.unwrap_or(NO_TRAP) as u32];
        [whole].into_iter().chain(layers(reals, R::LAYERS))
    });

    Ok(Page {
        range: gpu.uniform("page", &pack([records::Page { first, length: end - first }]))?,
        tables: [
            gpu.table("orbit points", points.collect())?,
            gpu.table("stations", records.collect())?,
            gpu.table("skips", skips.collect())?,
        ],
    })
}
