//! Finds the flames in XML, with or without a root element. No entity is ever fetched or defined.

use crate::error::{Error, Result, quoted};
use crate::families::flame::xform::Attribute;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::ops::Range;

/// A flame's history of edits nests one element for each ancestor.
const MAX_DEPTH: usize = 1024;

/// Of those that are kept of one flame, and of one of them.
const MAX_ELEMENTS: usize = 1 << 14;
const MAX_ATTRIBUTES: usize = 1 << 12;

/// A flame, a layer of JWildfire's, an xform and its motion. Nothing deeper draws anything.
const KEPT_DEPTH: usize = 4;

#[derive(Default)]
pub struct Element {
    /// In lower case, as are the names of its attributes.
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Element>,
    pub text: String,
}

/// A flame's name, and where it is in the text.
pub struct Entry {
    pub name: String,
    pub bytes: Range<usize>,
}

impl Element {
    fn of(start: &BytesStart) -> Result<Self> {
        let mut attributes = Vec::new();
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute
                .map_err(|error| Error::input(format!("an attribute is malformed: {error}")))?;
            if attributes.len() == MAX_ATTRIBUTES {
                return Err(Error::input(format!(
                    "an element has more than the limit of {MAX_ATTRIBUTES} attributes"
                )));
            }
            // Some programs leave an ampersand in a name as it is.
            let text = quick_xml::escape::unescape(&attribute.value)
                .unwrap_or_else(|_| attribute.value.clone());
            attributes.push((attribute.key.as_ref().to_lowercase(), text.trim().to_owned()));
        }
        Ok(Self { name: start.name().as_ref().to_lowercase(), attributes, ..Self::default() })
    }

    /// An empty value counts as none.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .rfind(|(own, text)| own == name && !text.is_empty())
            .map(|(_, text)| text.as_str())
    }

    /// The first element of a text, which [`entries`] has checked.
    pub fn parse(text: &str) -> Result<Self> {
        let (mut reader, mut open, mut count) = (reader(text), Vec::<Self>::new(), 0);
        loop {
            match reader.read_event().map_err(malformed)? {
                Event::Start(start)
                    if open.len() == KEPT_DEPTH || start.name().as_ref() == "edit" =>
                {
                    reader.read_to_end(start.name()).map_err(malformed)?;
                }
                Event::Start(_) if count == MAX_ELEMENTS => {
                    return Err(Error::input(format!(
                        "it has more than the limit of {MAX_ELEMENTS} elements"
                    )));
                }
                Event::Start(start) => {
                    open.push(Self::of(&start)?);
                    count += 1;
                }
                Event::Text(text) => {
                    open.last_mut().into_iter().for_each(|own| own.text.push_str(&text))
                }
                Event::End(_) | Event::Eof => {
                    match (open.pop().unwrap_or_default(), open.last_mut()) {
                        (closed, Some(parent)) => parent.children.push(closed),
                        (closed, None) => return Ok(closed),
                    }
                }
                _ => {}
            }
        }
    }
}

fn malformed(error: quick_xml::Error) -> Error {
    Error::input(format!(
        "the XML is malformed: {}",
        error.to_string().escape_debug().take(200).collect::<String>()
    ))
}

fn reader(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (config.expand_empty_elements, config.allow_dangling_amp) = (true, true);
    reader
}

pub fn line_at(text: &str, byte: usize) -> String {
    format!("line {}", 1 + text.bytes().take(byte).filter(|&own| own == b'\n').count())
}

/// The elements with one of these names, except those within another.
pub fn entries(text: &str, names: &[&str]) -> Result<Vec<Entry>> {
    let (mut reader, mut entries) = (reader(text), Vec::new());
    let (mut depth, mut open) = (0, None::<(usize, Entry)>);
    loop {
        let before = reader.buffer_position() as usize;
        let here = |error: Error| error.at(line_at(text, before));
        match reader.read_event().map_err(|error| here(malformed(error)))? {
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(here(Error::input(format!(
                    "elements are nested beyond the limit of {MAX_DEPTH}"
                ))));
            }
            Event::Start(start) => {
                if open.is_none()
                    && names.iter().any(|name| name.eq_ignore_ascii_case(start.name().as_ref()))
                {
                    let element = Element::of(&start).map_err(here)?;
                    let name =
                        element.get("number").or(element.get("name")).unwrap_or_default().into();
                    open = Some((depth, Entry { name, bytes: before..before }));
                }
                depth += 1;
            }
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                if let Some((_, Entry { name, bytes })) = open.take_if(|(own, _)| *own == depth) {
                    entries.push(Entry {
                        name,
                        bytes: bytes.start..reader.buffer_position() as usize,
                    });
                }
            }
            Event::DocType(declared) if declared.contains("ENTITY") => {
                return Err(here(Error::input(
                    "it declares entities, which Romanesco does not read",
                )));
            }
            Event::Eof => {
                let Some((_, Entry { name, bytes })) = open else { return Ok(entries) };
                let cause = format!("the file ends within the flame {}", quoted(&name));
                return Err(Error::input(cause).at(line_at(text, bytes.start)));
            }
            _ => {}
        }
    }
}
