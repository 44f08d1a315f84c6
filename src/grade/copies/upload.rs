//! Reads one upload of several files, as it would be read among a class's.

use std::path::Path;
use std::rc::Rc;

use super::findings::{findings_of, reworded};
use super::reader::{NAMELESS, stand_ins};
use crate::copies::{Author, Submission};
use crate::error::Result;
use crate::finding::Finding;
use crate::grade::layouts::HandIn;
use crate::grade::programs::programs_of;
use crate::grade::tree::Node;
use crate::grade::work::Work;
use crate::grade::{Course, Languages, Starter, Told};

/// The programs in `folder`, and what there is to say of its other files. `label` stands for the
/// folder in their names.
pub(crate) fn read_upload<'s>(
    folder: &Path,
    label: &str,
    author: &Author,
    languages: Languages<'s>,
) -> Result<(Vec<Submission<'s>>, Vec<Finding>)> {
    let mut root = Node::root(folder, Rc::default())?;
    root.label = label.to_owned();
    let course = Course {
        problems: &stand_ins(&[NAMELESS.to_owned()]),
        names: [NAMELESS].into_iter().collect(),
        is_single: true,
        languages,
        roster: None,
        told: &Told::new(&[], &[]),
        starter: &Starter::default(),
        has_output_only: false,
        apart: Vec::new(),
    };
    let hand_in = HandIn::of_upload(&root);
    let work = Work::of(&hand_in, hand_in.aim, &course);
    let programs = programs_of(&work, author, &course, languages);
    let findings = reworded(findings_of(&work, &programs));
    let submissions = programs.into_iter().map(|program| program.submission);
    Ok((submissions.collect(), findings))
}
