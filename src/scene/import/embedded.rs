//! The text of the scene inside an image or a journal.

use crate::error::{Error, Result};
use crate::output::SCENE_TAG;
use crate::scene::text::{MAX_FILE_BYTES, read_rest, unreadable};
use crate::store::read_label;
use exr::meta::MetaData;
use exr::meta::attribute::{AttributeValue, Text};
use std::io::{BufRead, Seek};
use std::path::Path;

/// Where other deep zoomers put their settings in a PNG.
const PEER_TAGS: [&str; 2] = ["Comment", "Fraktaler3"];

fn no_scene() -> Error {
    Error::input("this image holds no scene; an editor may have removed it")
}

pub fn in_png(reader: impl BufRead + Seek) -> Result<String> {
    let decoder = png::Decoder::new_with_limits(reader, png::Limits { bytes: 2 * MAX_FILE_BYTES });
    let reader = decoder.read_info().map_err(unreadable)?;
    let info = reader.info();
    let tagged = |tag: &&str| {
        let plain = info.uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == *tag);
        let packed = || {
            let mut chunk =
                info.compressed_latin1_text.iter().find(|chunk| chunk.keyword == *tag)?.clone();
            Some(chunk.decompress_text_with_limit(MAX_FILE_BYTES).and_then(|()| chunk.get_text()))
        };
        let unicode = || {
            let mut chunk = info.utf8_text.iter().find(|chunk| chunk.keyword == *tag)?.clone();
            Some(chunk.decompress_text_with_limit(MAX_FILE_BYTES).and_then(|()| chunk.get_text()))
        };
        plain.map(|chunk| Ok(chunk.text.clone())).or_else(packed).or_else(unicode)
    };
    let from_peer = |text: &Result<String, _>| {
        text.as_ref().is_ok_and(|text| text.to_lowercase().contains("zoom"))
    };
    let text = tagged(&SCENE_TAG).or_else(|| PEER_TAGS.iter().filter_map(tagged).find(from_peer));
    read_rest(text.ok_or_else(no_scene)?.map_err(unreadable)?.as_bytes())
}

pub fn in_exr(reader: impl BufRead) -> Result<String> {
    let meta = MetaData::read_from_buffered(reader, false).map_err(unreadable)?;
    let tag = Text::from(SCENE_TAG);
    match meta.headers.iter().find_map(|header| header.own_attributes.other.get(&tag)) {
        Some(AttributeValue::Text(text)) => read_rest(text.as_slice()),
        _ => Err(no_scene()),
    }
}

/// In a plan, a part or a checkpoint's file.
pub fn in_journal(path: &Path) -> Result<String> {
    let label: serde_json::Value = serde_json::from_str(&read_label(path)?).map_err(unreadable)?;
    label["scene"]
        .as_str()
        .map(str::to_owned)
        .ok_or_else(|| Error::input("its label holds no scene"))
}
