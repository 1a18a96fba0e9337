//! Walks through XML. A document's own entities are never expanded or fetched.

use std::borrow::Cow;

use encoding_rs::Encoding;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::table::error::{Result, TableError, quote};
use crate::input::text;

const DEEPEST: usize = 100;

/// What the walk meets within the innermost open element.
pub enum Item<'a> {
    Start,
    Attribute {
        name: &'a str,
        value: &'a str,
    },
    /// With the text that follows the element's last child.
    End {
        text: &'a str,
    },
}

/// The text of a document, by the encoding that it declares if it is not Unicode.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = text::decode(bytes);
    let label = || text.split_once("?>")?.0.split_once("encoding")?.1.split(['"', '\'']).nth(1);
    match label().and_then(|label| Encoding::for_label(label.as_bytes())) {
        Some(encoding) if text::is_guessed(bytes) => encoding.decode(bytes).0,
        _ => text,
    }
}

/// Calls `visit` with the names of the open elements, from the root, and each item.
pub fn walk(document: &str, visit: &mut dyn FnMut(&[&str], Item)) -> Result<()> {
    let mut reader = Reader::from_str(document);
    reader.config_mut().expand_empty_elements = true;
    walk_inside(&mut reader, &[], visit).map_err(|cause| {
        let read = document.bytes().take(reader.buffer_position() as usize);
        let line = read.filter(|&byte| byte == b'\n').count() + 1;
        TableError::at(line, format!("the XML cannot be read: {cause}"))
    })
}

type Walked = std::result::Result<(), Box<dyn std::error::Error>>;

fn walk_inside(
    reader: &mut Reader<&[u8]>,
    path: &[&str],
    visit: &mut dyn FnMut(&[&str], Item),
) -> Walked {
    let mut text = String::new();
    loop {
        match reader.read_event()? {
            Event::Start(element) => {
                walk_element(reader, &element, path, visit)?;
                text.clear();
            }
            Event::Text(part) => text += &part,
            Event::CData(part) => text += &part,
            Event::GeneralRef(name) => {
                match (name.resolve_char_ref()?, resolve_xml_entity(&name)) {
                    (Some(character), _) => text.push(character),
                    (_, Some(character)) => text += character,
                    _ => return Err(format!("the entity {} is not expanded", quote(&name)).into()),
                }
            }
            Event::End(_) => {
                visit(path, Item::End { text: text.trim() });
                return Ok(());
            }
            Event::Eof => {
                let unclosed = |name: &&str| Err(format!("{} is never closed", quote(name)).into());
                return path.last().map_or(Ok(()), unclosed);
            }
            _ => {}
        }
    }
}

fn walk_element(
    reader: &mut Reader<&[u8]>,
    element: &BytesStart,
    outer: &[&str],
    visit: &mut dyn FnMut(&[&str], Item),
) -> Walked {
    if outer.len() == DEEPEST {
        return Err(format!("its elements nest deeper than the limit of {DEEPEST}").into());
    }
    let path = [outer, &[element.local_name().into_inner()]].concat();
    visit(&path, Item::Start);
    for attribute in element.attributes() {
        let attribute = attribute?;
        let value = &attribute.normalized_value(XmlVersion::Implicit1_0)?;
        visit(&path, Item::Attribute { name: attribute.key.local_name().into_inner(), value });
    }
    walk_inside(reader, &path, visit)
}
