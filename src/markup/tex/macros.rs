//! A statement's own commands, and its conditionals. Text and formulas share these.

use std::rc::Rc;

use super::Reader;
use super::lexer::{Token, tokens_of};
use super::table::{self, Expandable, Meaning};
use crate::markup::Gap;

#[derive(Default, PartialEq)]
pub(super) struct Macro {
    parameters: usize,
    /// With this, the first argument is optional.
    default: Option<Vec<Token>>,
    body: Vec<Token>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Definition {
    Macro(Rc<Macro>),
    /// An environment whose content is its macro's `\BODY`.
    Collecting(Rc<Macro>),
    /// What the table has under this name, whatever that is later defined to be.
    Alias(Rc<str>),
    /// It is defined in a way that is not followed here.
    Unknown,
}

impl Definition {
    fn of(body: Vec<Token>) -> Self {
        Self::Macro(Rc::new(Macro {
            body,
            ..Macro::default()
        }))
    }
}

impl Reader<'_, '_> {
    /// The next token that is neither a macro nor a definition, nor hidden by a conditional.
    pub(super) fn next_expanded(&mut self) -> Option<Token> {
        loop {
            let token = self.input.next()?;
            let Token::Command(name) = token else {
                return Some(token);
            };
            let name = match self.definitions.get(&name).cloned() {
                Some(Definition::Macro(definition)) => {
                    let arguments = self.macro_arguments(&definition);
                    self.substitute(&definition.body, &arguments);
                    continue;
                }
                Some(Definition::Alias(original)) => original,
                Some(Definition::Collecting(_) | Definition::Unknown) => {
                    self.gap(Gap::Command(name.to_string()));
                    continue;
                }
                None => name,
            };
            match table::command(&name).map(|row| row.meaning) {
                Some(Meaning::Expandable(expandable)) => self.expand(expandable, &name),
                _ if self.is_conditional(&name) => self.unknown_conditional(&name),
                _ => return Some(Token::Command(name)),
            }
        }
    }

    fn macro_arguments(&mut self, definition: &Macro) -> Vec<Vec<Token>> {
        let argument = |index| match &definition.default {
            Some(default) if index == 0 => {
                self.input.spend(default.len());
                self.input
                    .optional('[', ']')
                    .unwrap_or_else(|| default.clone())
            }
            _ => self.input.argument(),
        };
        (0..definition.parameters).map(argument).collect()
    }

    /// Has `body` read next, with `arguments` for its parameters.
    pub(super) fn substitute(&mut self, body: &[Token], arguments: &[Vec<Token>]) {
        let mut tokens = Vec::new();
        for (index, token) in body.iter().enumerate() {
            let is_escaped = index > 0 && body[index - 1] == Token::Char('#');
            let piece = match token {
                // `##1` is a parameter of a definition inside this one.
                Token::Parameter(_) if is_escaped => {
                    tokens.pop();
                    std::slice::from_ref(token)
                }
                Token::Parameter(number) if *number < arguments.len() => &arguments[*number],
                _ => std::slice::from_ref(token),
            };
            if !self.input.spend(piece.len().max(1)) {
                return;
            }
            tokens.extend_from_slice(piece);
        }
        self.input.push(tokens);
    }

    /// Begins an environment that `\NewEnviron` has defined.
    pub(super) fn collect(&mut self, name: &str, definition: &Macro) {
        let arguments = self.macro_arguments(definition);
        let body = self.body(name);
        self.open_group(None);
        self.define("BODY".into(), Definition::of(body));
        self.input.push(vec![Token::Close]);
        self.substitute(&definition.body, &arguments);
    }

    /// Until the innermost group ends.
    fn define(&mut self, name: Rc<str>, definition: Definition) {
        let shadowed = self.definitions.insert(name.clone(), definition);
        if let Some(group) = self.groups.last_mut() {
            group.shadowed.push((name, shadowed));
        }
    }

    /// The command that is the next argument.
    fn command_name(&mut self) -> Rc<str> {
        self.input.eat_after_spaces(&Token::Char('*'));
        let argument = self.input.argument();
        argument
            .iter()
            .find_map(Token::command)
            .unwrap_or_default()
            .into()
    }

    /// The `[count][default]{body}` of `\newcommand` and its like.
    fn latex_macro(&mut self) -> Rc<Macro> {
        let count = self.input.optional('[', ']').unwrap_or_default();
        Rc::new(Macro {
            parameters: self.typed(count).trim().parse().unwrap_or(0).min(9),
            default: self.input.optional('[', ']'),
            body: self.input.argument(),
        })
    }

    /// The `#1#2{body}` of `\def`.
    fn tex_macro(&mut self, expands_at_once: bool) -> Definition {
        let mut parameters = self.input.until(&Token::Open);
        let mut body = self.input.until(&Token::Close);
        parameters.retain(|token| !token.is_space());
        if !parameters
            .iter()
            .cloned()
            .eq((0..parameters.len()).map(Token::Parameter))
        {
            return Definition::Unknown;
        } else if expands_at_once {
            let suspended = self.input.suspend();
            let depth = self.open_barrier();
            self.input.push(body);
            body = std::iter::from_fn(|| self.next_expanded()).collect();
            self.close_groups(depth);
            self.input.resume(suspended);
        }
        Definition::Macro(Rc::new(Macro {
            parameters: parameters.len(),
            default: None,
            body,
        }))
    }

    fn meaning_of(&self, token: Option<Token>) -> Definition {
        match token {
            Some(Token::Command(name)) => {
                let own = self.definitions.get(&name).cloned();
                own.unwrap_or(Definition::Alias(name))
            }
            other => Definition::of(Vec::from_iter(other)),
        }
    }

    fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name) || table::command(name).is_some()
    }

    fn expand(&mut self, expandable: Expandable, command: &str) {
        use Expandable::*;
        match expandable {
            NewCommand => {
                let name = self.command_name();
                let definition = Definition::Macro(self.latex_macro());
                if command != "providecommand" || !self.is_defined(&name) {
                    self.define(name, definition);
                }
            }
            Def => {
                let name = self.command_name();
                let definition = self.tex_macro(matches!(command, "edef" | "xdef"));
                match command {
                    "gdef" | "xdef" => drop(self.definitions.insert(name, definition)),
                    _ => self.define(name, definition),
                }
            }
            Let => {
                let name = self.command_name();
                self.input.eat_after_spaces(&Token::Char('='));
                self.input.skip_spaces();
                let original = self.input.next();
                self.define(name, self.meaning_of(original));
            }
            NewEnvironment => {
                self.input.eat_char('*');
                let name = self.name();
                let opening = Definition::Macro(self.latex_macro());
                let closing = Definition::of(self.input.argument());
                self.define(format!("end{name}").into(), closing);
                self.define(name.into(), opening);
            }
            NewCollectingEnvironment => {
                let name = self.name();
                let definition = Definition::Collecting(self.latex_macro());
                self.define(name.into(), definition);
            }
            NewIf => {
                let name = self.command_name();
                let stem = name.strip_prefix("if").unwrap_or(&name);
                for outcome in ["true", "false"] {
                    let body = ["let", &name, &format!("if{outcome}")]
                        .map(|name| Token::Command(name.into()));
                    self.define(
                        format!("{stem}{outcome}").into(),
                        Definition::of(body.into()),
                    );
                }
                self.define(name, Definition::Alias("iffalse".into()));
            }
            Constant => {
                let name = self.name();
                match self.conversion.constants.get(&name) {
                    Some(value) => self.input.push(tokens_of(value)),
                    None => self.gap(Gap::Command(format!("constant{{{name}}}"))),
                }
            }
            CounterValue => {
                let name = self.name();
                let value = self.counters.get(&name).copied().unwrap_or(0);
                self.input.push(tokens_of(&value.to_string()));
            }
            If(outcome) => self.branch(outcome),
            IfDefined => {
                let name = self.command_name();
                self.branch(self.is_defined(&name));
            }
            IfSame => {
                let [one, other] = [(); 2].map(|()| self.input.next());
                let [one, other] = [one, other].map(|token| match self.meaning_of(token) {
                    Definition::Alias(name) if table::command(&name).is_none() => {
                        Definition::Unknown
                    }
                    definition => definition,
                });
                self.branch(one == other);
            }
            IfNumber => match self.comparison() {
                Some(outcome) => self.branch(outcome),
                None => self.unknown_conditional(command),
            },
            Else => self.skip_branch(false),
            Fi => {}
        }
    }

    /// The outcome of `1<2` or the like.
    fn comparison(&mut self) -> Option<bool> {
        // The barrier bounds how deeply conditions may be nested in conditions.
        let depth = self.open_barrier();
        let mut text = String::new();
        while let Some(token) = self.next_expanded() {
            let is_whole = text.contains(['<', '=', '>']) && text.ends_with(char::is_numeric);
            match token {
                Token::Char(sign @ ('0'..='9' | '-' | '<' | '=' | '>')) if text.len() < 40 => {
                    text.push(sign)
                }
                _ if token.is_space() && !is_whole => {}
                _ => {
                    self.input.push(vec![token]);
                    break;
                }
            }
        }
        self.close_groups(depth);
        let (left, right) = text.split_once(['<', '=', '>'])?;
        let order = left.parse::<i64>().ok()?.cmp(&right.parse().ok()?);
        Some(text.contains(match order {
            std::cmp::Ordering::Less => '<',
            std::cmp::Ordering::Equal => '=',
            std::cmp::Ordering::Greater => '>',
        }))
    }

    fn branch(&mut self, outcome: bool) {
        if !outcome {
            self.skip_branch(true);
        }
    }

    /// Whether the command is one that `\fi` ends.
    fn is_conditional(&self, name: &str) -> bool {
        use Expandable::{If, IfDefined, IfNumber, IfSame};
        let name = match self.definitions.get(name) {
            Some(Definition::Alias(original)) => original,
            Some(_) => return false,
            None => name,
        };
        match table::command(name).map(|row| row.meaning) {
            Some(meaning) => matches!(
                meaning,
                Meaning::Expandable(If(_) | IfDefined | IfNumber | IfSame)
            ),
            None => name.starts_with("if") && name != "iff",
        }
    }

    fn unknown_conditional(&mut self, name: &str) {
        self.skip_branch(false);
        self.gap(Gap::Conditional(name.to_owned()));
    }

    /// Passes over all up to the matching `\fi`, or up to an `\else` if it `stops_at_else`.
    fn skip_branch(&mut self, stops_at_else: bool) {
        let mut depth = 0_usize;
        while let Some(token) = self.input.next() {
            match token.command() {
                Some("fi") if depth == 0 => return,
                Some("else") if depth == 0 && stops_at_else => return,
                Some("fi") => depth -= 1,
                Some("newif") => drop(self.input.next()),
                Some(name) if self.is_conditional(name) => depth += 1,
                _ => {}
            }
        }
        self.gap(Gap::Unclosed("if".to_owned()));
    }
}
