//! Reads XML. An element is a map of its attributes and children, or its text if it has neither.

use std::path::Path;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Node, Value};
use crate::error::Result;
use crate::text::read_settings;

/// The root element of `file`.
pub fn read(file: &Path) -> Result<Node> {
    parse(file, &read_settings(file)?)
}

/// An element whose end has not come.
struct Open {
    start: Node,
    entries: Vec<Node>,
    text: String,
}

pub(super) fn parse(file: &Path, text: &str) -> Result<Node> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Open> = Vec::new();
    let mut here = Node::scalar(file, 1, "", "");
    let mut values = 0;
    loop {
        let before = reader.buffer_position() as usize;
        let event = reader.read_event();
        match event.map_err(|cause| here.fault(format!("this is not XML: {cause}")))? {
            Event::Start(tag) => {
                let element = Open::new(&tag, &here)?;
                values += 1 + element.entries.len();
                open.push(element);
                here.check_growth(open.len(), values)?;
            }
            Event::Text(text) => {
                if let Some(element) = open.last_mut() {
                    element.text += &String::from_utf8_lossy(&text);
                }
            }
            Event::End(_) => match (open.pop().map(Open::close), open.last_mut()) {
                (Some(element), Some(parent)) => parent.entries.push(element),
                (Some(root), None) => return Ok(root),
                (None, _) => {}
            },
            Event::DocType(_) => return Err(here.unsupported("a DOCTYPE", "remove it")),
            Event::Eof => return Err(here.fault("the XML ends before its root element does")),
            _ => {}
        }
        let read = text
            .as_bytes()
            .get(before..reader.buffer_position() as usize);
        here.line += memchr::memchr_iter(b'\n', read.unwrap_or_default()).count();
    }
}

impl Open {
    fn new(tag: &BytesStart, here: &Node) -> Result<Self> {
        let named = |name: &[u8], text: &str| here.text_here(&String::from_utf8_lossy(name), text);
        let start = named(tag.name().as_ref(), "");
        let mut entries = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|cause| start.fault(cause))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|cause| start.fault(cause))?;
            entries.push(named(attribute.key.as_ref(), &value));
        }
        Ok(Self {
            start,
            entries,
            text: String::new(),
        })
    }

    fn close(self) -> Node {
        let value = if self.entries.is_empty() {
            Value::Text(self.text.trim().into())
        } else {
            Value::Map(self.entries.into())
        };
        Node {
            value,
            ..self.start
        }
    }
}
