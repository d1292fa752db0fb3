//! A reference's points, stations and skips on the device, cut into pages that each fit a binding.

use super::records::{self, LINK_BITS, MAX_SKIPS};
use crate::error::Result;
use crate::escape::table::{MAX_HOP, Skip, Station, Table};
use crate::gpu::{Buffer, Gpu, Real, pack};
use std::ops::Range;

/// The attention of a point at which every pixel leaps.
const ALWAYS: i32 = 127;

pub struct Page {
    range: Buffer,
    points: Buffer,
    stations: Buffer,
    skips: Buffer,
}

impl Page {
    pub fn bindings(&self) -> [(u32, &Buffer); 4] {
        [(6, &self.range), (7, &self.points), (8, &self.stations), (9, &self.skips)]
    }
}

fn attention(table: &Table, station: &Station) -> i32 {
    if table.needs_care(station) { ALWAYS } else { table.attention(station).clamp(-126, 0) }
}

pub fn upload<R: Real>(gpu: &Gpu, table: &Table) -> Result<Vec<Page>> {
    let fitting = |bytes: usize| gpu.max_binding_bytes / bytes;
    let max_stations = fitting(size_of::<records::Station<R>>()).min((1 << LINK_BITS) - 1);
    let max_points = fitting(size_of::<records::Point<R>>()).saturating_sub(MAX_HOP);
    let max_skips = fitting(size_of::<records::Skip<R>>());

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
    let points = pack((first..end).map(|index| {
        let z = table.points[index as usize];
        let link = match upcoming.next_if(|(station, _)| station.index == index) {
            Some((station, number)) => link(attention(table, station), number),
            None => link(-126, 0),
        };
        let gap = R::new(table.escape_radius.powi(2) - z.norm());
        records::Point::<R> { z: R::pair(z), gap, link }
    }));

    let skips = stations.iter().flat_map(|station| skips_from(table, station));
    let skips = pack(skips.map(|skip| records::Skip::<R> {
        a: R::pair(skip.a.mantissa),
        b: R::pair(skip.b.mantissa),
        a_exponent: skip.a.exponent,
        b_exponent: skip.b.exponent,
        growth: skip.growth,
        drift: skip.drift,
        length: skip.length,
    }));

    let mut skips_so_far = 0;
    let stations = pack(stations.iter().map(|station| {
        let skip_count = skips_from(table, station).len() as u32;
        skips_so_far += skip_count;
        records::Station::<R> {
            z: R::pair(station.z.mantissa),
            gap: R::new(station.gap.mantissa),
            z_exponent: station.z.exponent,
            gap_exponent: station.gap.exponent,
            first_skip: skips_so_far - skip_count,
            skip_count,
            is_end: station.trap.is_some().into(),
            trap: station.trap.unwrap_or(0),
        }
    }));

    Ok(Page {
        range: gpu.uniform("page", &pack([records::Page { first, length: end - first }]))?,
        points: gpu.upload("orbit points", &points)?,
        stations: gpu.upload("stations", &stations)?,
        skips: gpu.upload("skips", &skips)?,
    })
}
