//! GitHub Classroom's clones: `SLUG-submissions/SLUG-USER/`.

use super::{Holder, Platform, Survey, Who};
use crate::error::Result;
use crate::grade::tree::{Node, Shape};
use crate::text::without_copy_mark;

fn slug_of(holder: &Node) -> Option<&str> {
    without_copy_mark(holder.stem()).strip_suffix("-submissions")
}

fn user_of<'n>(clone: &'n Node, slug: &str) -> Option<&'n str> {
    let user = clone.name.strip_prefix(slug)?.strip_prefix('-')?;
    (clone.shape == Shape::Folder && clone.name != format!("{slug}-submissions")).then_some(user)
}

pub(super) fn is_download(node: &Node) -> bool {
    slug_of(node).is_some_and(|slug| {
        node.children()
            .iter()
            .any(|clone| user_of(clone, slug).is_some())
    })
}

pub(super) fn load<'t>(holder: &mut Holder<'t, '_>, survey: &mut Survey<'t>) -> Result<()> {
    let Some(slug) = slug_of(holder.node) else {
        return Ok(());
    };
    for (clone, user) in holder.take_named(|node| user_of(node, slug)) {
        let who = Who {
            name: user.to_owned(),
            platform: Platform::Classroom,
            id: Some(user.to_owned()),
            origin: holder.node.label.clone(),
            ..Who::default()
        };
        let hand_in = survey.hand_in(who, holder.place.aim("", holder.course), "");
        hand_in.add(&holder.place, clone, "");
    }
    Ok(())
}
