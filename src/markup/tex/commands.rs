//! Carries out the commands of the table.

use unicode_normalization::UnicodeNormalization;

use super::Reader;
use super::formula::End;
use super::lexer::{Token, tokens_of};
use super::table::{self, Code, Environment, Meaning, Row};
use crate::markup::html::{Piece, escape, pieces};
use crate::markup::{Gap, mathml};

/// Stands on both sides of a reference's index until the end. Text cannot hold it, as `<` is escaped.
const REFERENCE: &str = "<ref>";

impl Reader<'_, '_> {
    pub(super) fn command(&mut self, name: &str) {
        if let Some(row) = table::command(name) {
            let arguments = self.arguments(row.signature);
            self.perform(name, row, arguments);
        } else if let Some(symbol) = mathml::symbol(name) {
            self.text(&symbol);
        } else if table::environment(name).is_some_and(|row| row.meaning != Environment::Hidden) {
            // `\minipage` is `\begin{minipage}`, and `\endminipage` its end.
            self.input.push(vec![Token::Literal(name.into())]);
            self.begin();
        } else if let Some(name) = name.strip_prefix("end").filter(|name| self.is_inside(name)) {
            self.close_environment(name);
        } else {
            self.gap(Gap::Command(name.to_owned()));
            // Without their braces, `{7}{5}` would read as 75.
            let mut shown = Vec::new();
            while self.input.eat(&Token::Open) {
                let argument = self.input.until(&Token::Close);
                if !argument.is_empty() {
                    shown.extend([Token::Literal("{".into()), Token::Open]);
                    shown.extend(argument);
                    shown.extend([Token::Close, Token::Literal("}".into())]);
                }
            }
            self.input.push(shown);
        }
    }

    /// Reads the arguments that a row of the table asks for. An absent one is empty.
    pub(super) fn arguments(&mut self, signature: &str) -> Vec<Vec<Token>> {
        let mut arguments = Vec::new();
        for kind in signature.chars() {
            match kind {
                '*' => drop(self.input.eat_char('*')),
                '=' => self.input.skip_length(),
                'o' => arguments.push(self.input.optional('[', ']').unwrap_or_default()),
                'p' => arguments.push(self.input.optional('(', ')').unwrap_or_default()),
                'g' => arguments.push(self.input.group().unwrap_or_default()),
                'v' => {
                    let argument = self.input.argument();
                    arguments.push(vec![Token::Literal(self.typed(argument).into())]);
                }
                _ => arguments.push(self.input.argument()),
            }
        }
        arguments
    }

    pub(super) fn perform(&mut self, name: &str, row: Row<Meaning>, arguments: Vec<Vec<Token>>) {
        let typed = |index: usize| typed_argument(&arguments, index);
        match row.meaning {
            Meaning::Text(text) => self.text(text),
            Meaning::Html(template) => self.expand_template(template, &arguments),
            Meaning::Declaration(opening, closing) => self.declare(opening, closing),
            Meaning::Accent(accent, alone) => self.text(&accented(typed(0), accent, alone)),
            Meaning::Unsupported => self.gap(Gap::Command(name.to_owned())),
            Meaning::Drawing => self.gap(Gap::Drawing),
            Meaning::Code(code) => self.run_code(code, &arguments),
            Meaning::Expandable(_) => {}
        }
    }

    /// Has a template of the table read next. It is LaTeX with tags of HTML in it.
    pub(super) fn expand_template(&mut self, template: &str, arguments: &[Vec<Token>]) {
        let mut tokens = Vec::new();
        for piece in pieces(template) {
            match piece {
                Piece::Tag(tag) => {
                    let mut parts = tag.0.split('#');
                    let mut filled = parts.next().unwrap_or_default().to_owned();
                    for (number, rest) in parts.map(|part| part.split_at(1)) {
                        let index = number.parse::<usize>().unwrap_or(1) - 1;
                        filled.extend([&escape(typed_argument(arguments, index)), rest]);
                    }
                    tokens.push(Token::Tag(filled.into()));
                }
                Piece::Text(text) => tokens.extend(tokens_of(text)),
            }
        }
        self.substitute(&tokens, arguments);
    }

    fn run_code(&mut self, code: Code, arguments: &[Vec<Token>]) {
        let typed = |index: usize| typed_argument(arguments, index);
        match code {
            Code::Begin => self.begin(),
            Code::End => self.end(),
            Code::OpenGroup => self.open_group(None),
            Code::CloseGroup => self.close_braces(),
            Code::Paragraph => self.output.end_paragraph(),
            Code::Stop => drop(self.input.suspend()),
            Code::Comment => match self
                .environment()
                .filter(|name| self.definitions.contains_key(name))
            {
                // It begins a definition of an environment that hides its content.
                Some(name) if self.input.peek() != Some(&Token::Open) => {
                    self.body(&name);
                    self.close_environment(&name);
                }
                _ if self.input.group().is_some() => {}
                _ => {
                    self.input.until(&Token::Command("endcomment".into()));
                    self.gap(Gap::Conditional("comment".to_owned()));
                }
            },
            Code::Color => self.declare(
                &format!(r#"<span class="{}">"#, escape(typed(1))),
                "</span>",
            ),
            Code::LineBreak => {
                if self.input.eat_char('[') {
                    self.input.until(&Token::Char(']'));
                }
                match self.is_in_a_table() {
                    true => self.end_row(),
                    false => self.tag("<br>"),
                }
            }
            Code::Multicolumn => self.multicolumn(),
            Code::Item if arguments[0].is_empty() => match self.counters.remove("enumi") {
                Some(last) => self.tag(&format!(r#"<li value="{}">"#, last.saturating_add(1))),
                None => self.tag("<li>"),
            },
            Code::Item => self.expand_template(r#"<li class="labelled"><b>{#1}</b> "#, arguments),
            Code::InlineFormula => self.formula(&End::Command(")"), false),
            Code::DisplayFormula => self.formula(&End::Command("]"), true),
            Code::Space => {
                if !matches!(self.input.peek(), Some(Token::Char(sign)) if sign.is_ascii_punctuation())
                {
                    self.output.space(' ');
                }
            }
            Code::Character => {
                let number = self.input.number();
                match number.parse().ok().and_then(char::from_u32) {
                    Some(sign) => self.text(&sign.to_string()),
                    None if self.input.eat_char('`') => match self.input.next() {
                        Some(Token::Command(sign)) => self.text(&sign),
                        Some(Token::Char(sign)) => self.text(&sign.to_string()),
                        _ => {}
                    },
                    None => self.gap(Gap::Command("char".to_owned())),
                }
            }
            Code::Dingbat => match typed(0).parse().ok().and_then(dingbat) {
                Some(sign) => self.text(&sign.to_string()),
                None => self.gap(Gap::Command("ding".to_owned())),
            },
            Code::Include => {
                let name = self.input.group().unwrap_or_else(|| self.input.word());
                let name = self.typed(name);
                self.gap(Gap::Inclusion(name));
            }
            Code::Listing => {
                let text = self.file(typed(arguments.len() - 1));
                let text = Token::Literal(text.unwrap_or_default().trim_end().into());
                self.expand_template("<pre>#1</pre>", &[vec![text]]);
            }
            Code::Example => {
                let [input, output] = [0, 1].map(|index| self.example_text(&arguments[index]));
                self.example(&input, &output);
            }
            Code::ExampleFiles => {
                if let [Some(input), Some(output)] = [1, 2].map(|index| self.file(typed(index))) {
                    self.example(&input, &output);
                }
            }
            Code::Samples(marker) => self.tag(marker),
            Code::SetCounter | Code::AddToCounter => {
                let counter = self.counters.entry(typed(0).to_owned()).or_default();
                let base = if code == Code::SetCounter {
                    0
                } else {
                    *counter
                };
                *counter = base.saturating_add(typed(1).parse().unwrap_or(0));
            }
            Code::Caption => self.caption(),
            Code::Label => self.label(typed(0)),
            Code::Reference => {
                self.open_cell("");
                let index = self.references.len();
                self.output
                    .inline(&format!("{REFERENCE}{index}{REFERENCE}"), "?");
                self.references.push(typed(0).to_owned());
            }
        }
    }

    /// The number of the next figure or the like, which a `\label` then stands for.
    pub(super) fn step_anchor(&mut self, noun: &'static str) -> i64 {
        let number = self.counters.entry(noun.to_lowercase()).or_default();
        *number = number.saturating_add(1);
        self.anchor = Some((noun, *number));
        *number
    }

    /// `\cref` asks for the label with " by name" after it.
    pub(super) fn label(&mut self, label: &str) {
        if let Some((noun, number)) = self.anchor {
            self.labels.insert(label.to_owned(), number.to_string());
            self.labels
                .insert(format!("{label} by name"), format!("{noun} {number}"));
        }
    }

    fn caption(&mut self) {
        let is_numbered = !self.input.eat_char('*') && !self.is_inside("subfigure");
        let noun = if self.is_inside("table") {
            "Table"
        } else {
            "Figure"
        };
        let prefix = is_numbered.then(|| format!("{noun} {}: ", self.step_anchor(noun)));
        let arguments = self.arguments("om");
        let template = format!(
            "<figcaption>{}{{#2}}</figcaption>",
            prefix.unwrap_or_default()
        );
        self.expand_template(&template, &arguments);
    }

    /// Puts its number in the place of each `\ref`.
    pub(super) fn with_references(&mut self, html: &str) -> String {
        let mut filled = String::new();
        for (index, part) in html.split(REFERENCE).enumerate() {
            let reference = part.parse::<usize>().ok().filter(|_| index % 2 == 1);
            match reference.and_then(|reference| self.references.get(reference)) {
                Some(label) => match self.labels.get(label) {
                    Some(number) => filled += number,
                    None => filled += &self.conversion.gap(Gap::Reference(label.clone())),
                },
                None => filled += part,
            }
        }
        filled
    }

    fn file(&mut self, name: &str) -> Option<String> {
        let text = self.conversion.package.text(name);
        if text.is_none() {
            self.gap(Gap::MissingFile(name.to_owned()));
        }
        text
    }

    fn example_text(&mut self, tokens: &[Token]) -> String {
        let dollar = Token::Char('$');
        let has_formulas = tokens.iter().filter(|token| **token == dollar).count() % 2 == 0;
        let as_meant = |token: &Token| match *token == dollar && !has_formulas {
            true => Token::Literal("$".into()),
            false => token.clone(),
        };
        let text = self.typed(tokens.iter().map(as_meant).collect());
        text.replace(['~', '\u{a0}'], " ")
    }

    fn example(&mut self, input: &str, output: &str) {
        let html = self.conversion.example(input, output);
        self.tag(&html);
    }
}

/// The text of an argument of the kind `v`.
fn typed_argument(arguments: &[Vec<Token>], index: usize) -> &str {
    match arguments.get(index).map(Vec::as_slice) {
        Some([Token::Literal(text)]) => text.trim(),
        _ => "",
    }
}

fn accented(letters: &str, accent: char, alone: &str) -> String {
    let mut letters = letters.chars();
    let first = match letters.next() {
        None => return alone.to_owned(),
        Some('ı') => 'i',
        Some(first) => first,
    };
    [first, accent].into_iter().chain(letters).nfc().collect()
}

/// The sign of this number in Zapf Dingbats. Unicode has most of them in the same order.
fn dingbat(number: u32) -> Option<char> {
    match number {
        43 => Some('☞'),
        72 => Some('★'),
        108 => Some('●'),
        110 => Some('■'),
        33..=126 => char::from_u32(0x2700 + number - 32),
        172..=181 => char::from_u32(0x2460 + number - 172),
        182..=254 => char::from_u32(0x2776 + number - 182),
        _ => None,
    }
}
