//! Adds the work of past years to a class's piles.

use std::path::Path;

use super::Inquiry;
use super::piles::{Sorted, share_out};
use super::reader::Reader;
use crate::copies::UNREAD;
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::grade::{ProblemNames, remark};
use crate::paths;

/// The work in `place`, with its authors and its files marked as being from there.
fn read<'s>(place: &Path, inquiry: &Inquiry<'_, 's>, problems: &[String]) -> Result<Sorted<'s>> {
    let reader = Reader {
        inquiry,
        roster: None,
    };
    let mut earlier = reader.read(&inquiry.root(place)?, &[], problems)?;
    if earlier.piles.is_empty() {
        return Err(Error::in_file(place, "there is no earlier source in it"));
    }
    let mut folder = paths::name(place);
    let namesakes = inquiry
        .earlier
        .iter()
        .filter(|one| paths::name(one) == folder);
    if folder.is_empty() || namesakes.count() > 1 {
        folder = place.display().to_string();
    }
    let within = |label: &str| place.join(label).display().to_string();
    for submission in earlier
        .piles
        .iter_mut()
        .flat_map(|pile| &mut pile.submissions)
    {
        submission.author.earlier = Some(folder.clone());
        for file in &mut submission.files {
            file.label = within(&file.label);
        }
    }
    // Only a file that went unread matters here, not whose it is.
    earlier
        .findings
        .retain(|finding| finding.severity > Severity::Note && finding.check == UNREAD);
    for finding in &mut earlier.findings {
        finding.subject = within(&finding.subject);
    }
    Ok(earlier)
}

/// Adds the work in `place` to the problems of the same names. Where the names differ, each
/// submission goes to the one that it is most like.
pub(super) fn add<'s>(
    place: &Path,
    inquiry: &Inquiry<'_, 's>,
    class: &mut Sorted<'s>,
) -> Result<()> {
    let names = Vec::from_iter(class.piles.iter().map(|pile| pile.problem.clone()));
    let earlier = read(place, inquiry, &names)?;
    class.findings.extend(earlier.findings);

    let known = ProblemNames::from_iter(names.iter().map(String::as_str));
    let mut is_matched = vec![false; names.len()];
    let mut strays = Vec::new();
    for pile in earlier.piles {
        match known.exactly(&pile.problem) {
            Some(index) => {
                is_matched[index] = true;
                class.piles[index].submissions.extend(pile.submissions);
            }
            None => strays.push(pile),
        }
    }
    let piles = class.piles.iter_mut().zip(is_matched);
    let mut unmatched =
        Vec::from_iter(piles.filter_map(|(pile, is_matched)| (!is_matched).then_some(pile)));
    if unmatched.is_empty() {
        let message = "left out, since the class does not have its problem";
        let sources = strays.iter().flat_map(|pile| &pile.submissions);
        let notes = sources.map(|stray| remark(Severity::Note, stray.label(), message));
        class.findings.extend(notes);
        class.aside.extend(strays);
    } else {
        let strays = strays.into_iter().flat_map(|pile| pile.submissions);
        share_out(strays.collect(), &mut unmatched);
    }
    Ok(())
}
