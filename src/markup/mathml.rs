//! Formulas, from LaTeX to the MathML that browsers draw by themselves.

use pulldown_latex::config::DisplayMode;
use pulldown_latex::{Parser, RenderConfig, Storage};

use super::html::{Piece, pieces, unescape};

pub(super) const TAGS: &str = "math mi mn mo ms mtext mspace mrow mfrac msqrt mroot msub msup \
    msubsup munder mover munderover mmultiscripts mprescripts mtable mtr mtd mstyle mpadded mphantom";
pub(super) const ATTRIBUTES: &str = "alttext display displaystyle scriptlevel mathvariant stretchy \
    symmetric largeop movablelimits accent accentunder lspace rspace minsize maxsize linethickness width";
pub(super) const CLASSES: &str = "menv-align menv-cases cell-left cell-right";
/// The converter calls itself for each level of a formula.
pub(super) const LONGEST: usize = 4000;

/// `formula` must have no definition in it, since the converter's macros have no bound.
pub(super) fn convert(formula: &str, is_display: bool) -> Option<String> {
    let storage = Storage::new();
    if formula.len() > LONGEST || Parser::new(formula, &storage).any(|event| event.is_err()) {
        return None;
    }
    let config = RenderConfig {
        display_mode: match is_display {
            true => DisplayMode::Block,
            false => DisplayMode::Inline,
        },
        ..RenderConfig::default()
    };
    let mut mathml = String::new();
    pulldown_latex::push_mathml(&mut mathml, Parser::new(formula, &storage), config).ok()?;
    Some(mathml)
}

/// Whether the command has a meaning of its own in formulas.
pub(super) fn knows(command: &str) -> bool {
    let call = format!("\\{command}{{a}}{{a}}");
    Parser::new(&call, &Storage::new()).all(|event| event.is_ok())
}

/// The sign that a command such as `le` stands for.
pub(super) fn symbol(command: &str) -> Option<String> {
    let mathml = convert(&format!("\\{command}"), false)?;
    let texts = pieces(&mathml).filter_map(|piece| match piece {
        Piece::Text(text) => Some(unescape(text)),
        Piece::Tag(_) => None,
    });
    Some(texts.collect()).filter(|text: &String| !text.is_empty())
}
