//! Reads YAML. Aliases are weighed as they are met, so that a bomb is refused before it expands.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use super::{Node, Value};
use crate::error::Result;
use crate::text::read_settings;

/// A long text weighs as one value for every so many bytes.
const BYTES_PER_VALUE: usize = 64;

pub fn read(file: &Path) -> Result<Node> {
    parse(file, &read_settings(file)?)
}

/// For settings that a package may leave out.
pub fn read_or_empty(file: &Path) -> Result<Node> {
    if file.exists() {
        read(file)
    } else {
        parse(file, "")
    }
}

/// A finished value, with the size that it would have if its aliases were written out.
#[derive(Clone)]
struct Measured {
    node: Node,
    values: usize,
    height: usize,
}

/// A list or map whose end has not come.
struct Open {
    start: Node,
    anchor: usize,
    is_map: bool,
    children: Vec<Measured>,
}

pub fn parse(file: &Path, text: &str) -> Result<Node> {
    let blank = Node {
        value: Value::Null,
        ..Node::scalar(file, 1, "", "")
    };
    let at = |line| Node {
        line,
        ..blank.clone()
    };
    let mut parser = Parser::new_from_str(text);
    let mut open: Vec<Open> = Vec::new();
    let mut anchors: HashMap<usize, Measured> = HashMap::new();
    let mut root = None;
    let mut values = 0;
    loop {
        let (event, marker) = parser.next_token().map_err(|error| {
            at(error.marker().line()).fault(format!("this is not YAML: {}", error.info()))
        })?;
        let mut node = at(marker.line());
        let (finished, anchor) = match event {
            Event::StreamEnd => return Ok(root.unwrap_or(blank)),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                values += 1;
                node.check_growth(open.len() + 1, values)?;
                open.push(Open {
                    start: node,
                    anchor,
                    is_map: matches!(event, Event::MappingStart(..)),
                    children: Vec::new(),
                });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => match open.pop() {
                Some(collection) => collection.close()?,
                None => continue,
            },
            Event::Scalar(text, style, anchor, _) => {
                let weight = 1 + text.len() / BYTES_PER_VALUE;
                values += weight;
                let nulls = ["", "~", "null", "Null", "NULL"];
                if style != TScalarStyle::Plain || !nulls.contains(&&*text) {
                    node.value = Value::Text(text.into());
                }
                (
                    Measured {
                        node,
                        values: weight,
                        height: 0,
                    },
                    anchor,
                )
            }
            Event::Alias(anchor) => {
                let aliased = anchors.get(&anchor);
                let aliased = aliased.ok_or_else(|| node.fault("an alias may not hold itself"))?;
                values += aliased.values;
                (aliased.clone(), 0)
            }
            _ => continue,
        };
        finished
            .node
            .check_growth(open.len() + finished.height, values)?;
        if anchor != 0 {
            anchors.insert(anchor, finished.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(finished),
            None if matches!(finished.node.value, Value::Null) => {}
            None if root.is_none() => root = Some(finished.node),
            None => {
                return Err(finished
                    .node
                    .fault("a second document starts; remove the `---`"));
            }
        }
    }
}

impl Open {
    /// The finished collection and its anchor.
    fn close(self) -> Result<(Measured, usize)> {
        let values = 1 + self
            .children
            .iter()
            .map(|child| child.values)
            .sum::<usize>();
        let height = 1 + self
            .children
            .iter()
            .map(|child| child.height)
            .max()
            .unwrap_or(0);
        let children = self.children.into_iter().map(|child| child.node);
        let value = if self.is_map {
            Value::Map(pair_up(children)?.into())
        } else {
            Value::List(children.collect())
        };
        let node = Node {
            value,
            ..self.start
        };
        Ok((
            Measured {
                node,
                values,
                height,
            },
            self.anchor,
        ))
    }
}

/// The entries of a map from its keys and values in turn, with `<<` merged in. As in PyYAML, the
/// last of two equal keys counts.
fn pair_up(mut children: impl Iterator<Item = Node>) -> Result<Vec<Node>> {
    let (mut entries, mut merged) = (Vec::new(), Vec::new());
    let mut places = HashMap::new();
    while let (Some(key), Some(value)) = (children.next(), children.next()) {
        let entry = Node {
            line: key.line,
            ..under(&key.text()?.into(), &value)
        };
        if entry.key() == "<<" {
            for map in entry.items() {
                merged.extend_from_slice(map.entries()?);
            }
        } else if let Some(&place) = places.get(&entry.key) {
            entries[place] = Node {
                is_repeated: true,
                ..entry
            };
        } else {
            places.insert(entry.key.clone(), entries.len());
            entries.push(entry);
        }
    }
    entries.extend(
        merged
            .into_iter()
            .filter(|entry| places.insert(entry.key.clone(), 0).is_none()),
    );
    Ok(entries)
}

fn under(key: &Rc<str>, node: &Node) -> Node {
    let value = match &node.value {
        Value::List(items) => Value::List(items.iter().map(|item| under(key, item)).collect()),
        other => other.clone(),
    };
    Node {
        key: key.clone(),
        value,
        ..node.clone()
    }
}
