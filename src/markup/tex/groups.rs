//! Braces and environments, and the lists and tables among those.

use std::rc::Rc;

use super::Reader;
use super::lexer::Token;
use super::macros::Definition;
use super::output::Output;
use super::table::{self, Environment, Meaning};
use crate::markup::Gap;

/// Real statements stay below a fifth of this.
const DEEPEST: usize = 100;

#[derive(Default)]
pub(super) struct Group {
    /// Absent for braces.
    environment: Option<Rc<str>>,
    /// No brace and no `\end` can close it.
    is_a_barrier: bool,
    /// The tags that end it, in the order in which they were opened.
    pub closing: Vec<&'static str>,
    /// What the commands that are defined in it meant before.
    pub shadowed: Vec<(Rc<str>, Option<Definition>)>,
    table: Option<Table>,
}

struct Table {
    /// For each column, its attribute of alignment.
    alignments: Vec<&'static str>,
    /// The index of the next cell in its row.
    column: usize,
}

/// The attribute for each column of a specification such as `|l|*{2}{c}|p{3cm}|`.
fn alignments(specification: &[Token]) -> Vec<&'static str> {
    let mut alignments = Vec::new();
    let mut depth = 0;
    for token in specification {
        match token {
            Token::Open => depth += 1,
            Token::Close => depth -= 1,
            Token::Char('c') if depth == 0 => alignments.push(r#" align="center""#),
            Token::Char('r') if depth == 0 => alignments.push(r#" align="right""#),
            Token::Char(letter) if depth == 0 && letter.is_alphabetic() => alignments.push(""),
            _ => {}
        }
    }
    alignments
}

/// The `type` of an `ol` with options such as `label=(\alph*)` or `a)`.
fn numbering(options: &[Token]) -> Option<char> {
    let by_command = options.iter().find_map(|token| match token.command()? {
        "alph" => Some('a'),
        "Alph" => Some('A'),
        "roman" => Some('i'),
        "Roman" => Some('I'),
        _ => None,
    });
    let letters = Vec::from_iter(options.iter().filter_map(|token| match token {
        Token::Char(letter) if letter.is_alphabetic() => Some(*letter),
        _ => None,
    }));
    by_command.or(match letters[..] {
        [letter @ ('a' | 'A' | 'i' | 'I')] => Some(letter),
        _ => None,
    })
}

impl Reader<'_, '_> {
    pub(super) fn open_group(&mut self, environment: Option<Rc<str>>) {
        if self.groups.len() >= DEEPEST {
            self.input.give_up();
        }
        self.groups.push(Group {
            environment,
            ..Group::default()
        });
    }

    /// Opens a group that only [`Reader::close_groups`] closes, and returns the depth for that.
    pub(super) fn open_barrier(&mut self) -> usize {
        let depth = self.groups.len();
        self.open_group(None);
        self.groups[depth].is_a_barrier = true;
        depth
    }

    /// Leaves only the outermost `depth` groups open.
    pub(super) fn close_groups(&mut self, depth: usize) {
        for group in self.groups.split_off(depth).into_iter().rev() {
            group
                .closing
                .iter()
                .rev()
                .for_each(|tag| self.output.tag(tag));
            if group.table.is_some() {
                self.output.needs_cell = false;
                self.output.tag("</table>");
            }
            for (name, definition) in group.shadowed.into_iter().rev() {
                match definition {
                    Some(definition) => self.definitions.insert(name, definition),
                    None => self.definitions.remove(&name),
                };
            }
        }
    }

    /// The depth of the innermost group that `is_wanted`, on this side of any barrier.
    fn innermost(&self, is_wanted: impl Fn(&Group) -> bool) -> Option<usize> {
        let groups = self.groups.iter().enumerate().rev();
        let mut open = groups.take_while(|(_, group)| !group.is_a_barrier);
        open.find(|(_, group)| is_wanted(group))
            .map(|found| found.0)
    }

    pub(super) fn close_braces(&mut self) {
        if let Some(depth) = self.innermost(|group| group.environment.is_none()) {
            self.close_groups(depth);
        }
    }

    pub(super) fn close_environment(&mut self, name: &str) {
        if let Some(depth) = self.innermost(|group| group.environment.as_deref() == Some(name)) {
            self.close_groups(depth);
        }
    }

    /// The name of the innermost environment.
    pub(super) fn environment(&self) -> Option<Rc<str>> {
        let mut groups = self.groups.iter().rev();
        groups.find_map(|group| group.environment.clone())
    }

    pub(super) fn is_inside(&self, name: &str) -> bool {
        self.innermost(|group| group.environment.as_deref() == Some(name))
            .is_some()
    }

    /// Opens an element that lasts until its group ends, as `\bf` does.
    pub(super) fn declare(&mut self, opening: &str, closing: &'static str) {
        if self.groups.is_empty() {
            self.open_barrier();
        }
        self.tag(opening);
        if let Some(group) = self.groups.last_mut() {
            group.closing.push(closing);
        }
    }

    /// The tokens up to the end of the environment `name`, as they are written.
    pub(super) fn body(&mut self, name: &str) -> Vec<Token> {
        let mut body = Vec::new();
        let mut depth = 0_usize;
        while let Some(token) = self.input.next() {
            let Some(command @ ("begin" | "end")) = token.command() else {
                body.push(token);
                continue;
            };
            let argument = self.input.argument();
            let is_the_same = match &argument[..] {
                [Token::Literal(literal)] => **literal == *name,
                signs => signs.iter().cloned().eq(name.chars().map(Token::Char)),
            };
            match (is_the_same, command, depth) {
                (true, "end", 0) => return body,
                (true, "end", _) => depth -= 1,
                (true, ..) => depth += 1,
                _ => {}
            }
            body.extend([token, Token::Open]);
            body.extend(argument);
            body.push(Token::Close);
        }
        self.gap(Gap::Unclosed(format!("begin{{{name}}}")));
        body
    }

    pub(super) fn begin(&mut self) {
        let name = self.name();
        let row = table::environment(&name);
        // A statement's own definition must not bring the editorial to light.
        if row.is_some_and(|row| row.meaning == Environment::Hidden) {
            return drop(self.body(&name));
        }
        match self.definitions.get(&*name).cloned() {
            Some(Definition::Collecting(definition)) => return self.collect(&name, &definition),
            Some(_) => {
                self.open_group(Some(name.as_str().into()));
                return self.input.push(vec![Token::Command(name.into())]);
            }
            None => {}
        }
        let Some(row) = row else {
            self.open_group(Some(name.as_str().into()));
            return match table::command(&name).map(|row| row.meaning) {
                Some(Meaning::Declaration(..)) => self.command(&name),
                _ => self.gap(Gap::Environment(name)),
            };
        };
        let mut arguments = self.arguments(row.signature);
        match row.meaning {
            Environment::Html(opening, closing) => {
                self.open_group(Some(name.into()));
                self.declare("", closing);
                self.expand_template(opening, &arguments);
            }
            Environment::Verbatim => {
                self.open_group(Some(name.into()));
                self.expand_template("<pre>#1</pre>", &arguments);
            }
            Environment::Enumerate => self.begin_enumeration(name, arguments.concat()),
            Environment::Table => self.begin_table(name, &arguments.pop().unwrap_or_default()),
            Environment::Formula(layout) => self.formula_environment(&name, layout),
            Environment::Drawing | Environment::Hidden => {
                self.body(&name);
                self.gap(Gap::Drawing);
            }
            Environment::Document => {
                // LaTeX prints nothing of the preamble.
                self.output = Output::html();
                self.conversion.document.gaps.clear();
            }
        }
    }

    pub(super) fn end(&mut self) {
        let name = self.name();
        if name == "document" {
            return drop(self.input.suspend());
        }
        let closing = Rc::<str>::from(format!("end{name}"));
        let closing = self
            .definitions
            .contains_key(&closing)
            .then_some(Token::Command(closing));
        self.input.push(
            closing
                .into_iter()
                .chain([Token::End(name.into())])
                .collect(),
        );
    }

    fn begin_enumeration(&mut self, name: String, mut options: Vec<Token>) {
        self.open_group(Some(name.into()));
        let numbering = numbering(&options).unwrap_or('1');
        self.declare(&format!(r#"<ol type="{numbering}">"#), "</ol>");
        options.retain(|token| token.command().is_none() && !token.is_space());
        let options = self.typed(options);
        let mut starts = options
            .split(',')
            .filter_map(|option| option.strip_prefix("start="));
        if let Some(Ok(start)) = starts.next().map(str::parse::<i32>) {
            self.counters
                .insert("enumi".to_owned(), i64::from(start) - 1);
        }
    }

    fn begin_table(&mut self, name: String, specification: &[Token]) {
        self.tag(match specification.contains(&Token::Char('|')) {
            true => r#"<table class="ruled">"#,
            false => "<table>",
        });
        self.open_group(Some(name.into()));
        self.output.needs_cell = true;
        if let Some(group) = self.groups.last_mut() {
            group.table = Some(Table {
                alignments: alignments(specification),
                column: 0,
            });
        }
    }

    /// Whether `&` ends a cell here, and `\\` a row.
    pub(super) fn is_in_a_table(&self) -> bool {
        self.groups
            .last()
            .is_some_and(|group| group.table.is_some())
    }

    fn table(&mut self) -> Option<&mut Table> {
        let mut groups = self.groups.iter_mut().rev();
        groups.find_map(|group| group.table.as_mut())
    }

    /// A cell is opened only by its content, so that a last `\\ \hline` makes no row. It has the
    /// alignment of its column, unless it is given `attributes`.
    pub(super) fn open_cell(&mut self, attributes: &str) {
        if std::mem::take(&mut self.output.needs_cell)
            && let Some(table) = self.table()
        {
            let row = if table.column == 0 { "<tr>" } else { "" };
            let usual = table.alignments.get(table.column).copied();
            let attributes = usual
                .filter(|_| attributes.is_empty())
                .unwrap_or(attributes);
            let cell = format!("{row}<td{attributes}>");
            table.column += 1;
            self.output.tag(&cell);
        }
    }

    pub(super) fn multicolumn(&mut self) {
        let span = self.name().parse::<u8>().unwrap_or(1).max(1);
        let alignment = alignments(&self.input.argument()).pop().unwrap_or_default();
        self.open_cell(&format!(r#" colspan="{span}"{alignment}"#));
        if let Some(table) = self.table() {
            table.column += usize::from(span) - 1;
        }
    }

    pub(super) fn end_cell(&mut self) {
        self.open_cell("");
        let closing = self
            .groups
            .last_mut()
            .map(|group| std::mem::take(&mut group.closing));
        for tag in closing.unwrap_or_default().iter().rev() {
            self.output.tag(tag);
        }
        self.output.needs_cell = true;
    }

    pub(super) fn end_row(&mut self) {
        if !self.output.needs_cell || self.table().is_some_and(|table| table.column > 0) {
            self.end_cell();
        }
        if let Some(table) = self.table() {
            table.column = 0;
        }
    }
}
