//! Finds the submissions to one problem that are more alike than the rest of the class.
//!
//! A source is cut into tokens, and each short run of them is hashed to a [`fingerprint`]. There
//! are two kinds. Those of the *shape* do not change when names, numbers or strings do. Those of
//! the *text* do, and so add weight to a pair that has even the names in common.
//!
//! The [`index`] weighs each fingerprint by how few people have it. Starter code, and what most of
//! the class has, weigh nothing. The [`similarity`] of two submissions is the weight that they
//! share, as a part of their own. A [`comparison`] says which pairs stand out, and [`passages`]
//! finds the lines that show it. [`resemblance`] catches work that is filed under the wrong problem.
//!
//! Nothing here opens a file, and nothing decides that anybody has copied.

mod comparison;
mod fingerprint;
mod index;
mod passages;
mod resemblance;
mod similarity;
mod submission;
#[cfg(test)]
mod tests;

pub(crate) use comparison::{Comparison, UNREAD, compare};
pub(crate) use passages::{Evidence, passages};
pub(crate) use resemblance::{Guest, guests, likeliest_problems};
pub(crate) use similarity::{Keep, Pair};
pub(crate) use submission::{Author, LARGEST_FILE, SourceFile, StarterCode, Submission};
