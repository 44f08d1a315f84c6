//! The tokens that are still to be read, and the ways to read a command's arguments from them.

use super::lexer::Token;
use crate::kinds::is_among;

const UNITS: &str = "pt pc in bp cm mm dd cc sp em ex mu px";
/// Macros may make a statement this many times longer, and by this much more.
const MOST_GROWTH: usize = 30;
const ALLOWANCE: usize = 200_000;

/// Every token that is put in is paid for from a budget, so the work grows no faster than the text.
/// Once the budget is spent, there is no more input.
pub(super) struct Input {
    /// The next token is the last.
    stack: Vec<Token>,
    /// Absent once it is spent.
    budget: Option<usize>,
}

impl Input {
    /// For a statement of `length` bytes.
    pub fn new(length: usize) -> Self {
        Self {
            stack: Vec::new(),
            budget: Some(length * MOST_GROWTH + ALLOWANCE),
        }
    }

    /// Tells whether there was enough.
    pub fn spend(&mut self, cost: usize) -> bool {
        self.budget = self.budget.and_then(|left| left.checked_sub(cost));
        self.budget.is_some()
    }

    pub fn give_up(&mut self) {
        self.budget = None;
    }

    pub fn has_given_up(&self) -> bool {
        self.budget.is_none()
    }

    /// Has `tokens` read next.
    pub fn push(&mut self, tokens: Vec<Token>) {
        if self.spend(tokens.iter().map(Token::size).sum()) {
            self.stack.extend(tokens.into_iter().rev());
        }
    }

    /// Sets aside all that is still to be read.
    pub fn suspend(&mut self) -> Vec<Token> {
        std::mem::take(&mut self.stack)
    }

    pub fn resume(&mut self, suspended: Vec<Token>) {
        self.stack = suspended;
    }

    pub fn peek(&self) -> Option<&Token> {
        self.budget.and(self.stack.last())
    }

    pub fn next(&mut self) -> Option<Token> {
        self.budget.and_then(|_| self.stack.pop())
    }

    /// Takes the next token if it is `token`.
    pub fn eat(&mut self, token: &Token) -> bool {
        self.peek() == Some(token) && self.next().is_some()
    }

    pub fn eat_char(&mut self, sign: char) -> bool {
        self.eat(&Token::Char(sign))
    }

    pub fn skip_spaces(&mut self) {
        while self.peek().is_some_and(Token::is_space) {
            self.next();
        }
    }

    /// As [`Input::eat`], but looks past spaces. They stay if `token` does not follow.
    pub fn eat_after_spaces(&mut self, token: &Token) -> bool {
        let spaces = self.stack.iter().rev().take_while(|next| next.is_space());
        let spaces = spaces.count();
        let place = self.stack.len().checked_sub(spaces + 1);
        let found = place.filter(|&place| self.stack[place] == *token);
        found.inspect(|&place| self.stack.truncate(place));
        self.spend(spaces) && found.is_some()
    }

    /// Up to the first `end` outside all braces, which is taken too.
    pub fn until(&mut self, end: &Token) -> Vec<Token> {
        let mut tokens = Vec::new();
        let mut depth = 0_usize;
        while let Some(token) = self.next().filter(|token| depth > 0 || token != end) {
            match token {
                Token::Open => depth += 1,
                Token::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
            tokens.push(token);
        }
        tokens
    }

    /// What is in the next braces, or else the next token.
    pub fn argument(&mut self) -> Vec<Token> {
        self.skip_spaces();
        match self.peek() {
            None | Some(Token::Close) => Vec::new(),
            _ => self.group().unwrap_or_else(|| Vec::from_iter(self.next())),
        }
    }

    /// What is in the next braces, if any come next.
    pub fn group(&mut self) -> Option<Vec<Token>> {
        self.eat_after_spaces(&Token::Open)
            .then(|| self.until(&Token::Close))
    }

    /// What is between `open` and `close`, if they come next.
    pub fn optional(&mut self, open: char, close: char) -> Option<Vec<Token>> {
        self.eat_after_spaces(&Token::Char(open))
            .then(|| self.until(&Token::Char(close)))
    }

    /// The digits, signs and points that come next.
    pub fn number(&mut self) -> String {
        self.skip_spaces();
        let mut number = String::new();
        while let Some(&Token::Char(sign @ ('0'..='9' | '+' | '-' | '.'))) = self.peek() {
            number.push(sign);
            self.next();
        }
        number
    }

    /// The characters up to the next space.
    pub fn word(&mut self) -> Vec<Token> {
        let mut word = Vec::new();
        while matches!(self.peek(), Some(token @ Token::Char(_)) if !token.is_space()) {
            word.extend(self.next());
        }
        word
    }

    /// Passes over a length without braces, as in `\vskip 2mm` or `\parindent=0.5\linewidth`.
    pub fn skip_length(&mut self) {
        let is_assigned = self.eat_after_spaces(&Token::Char('='));
        let number = self.number();
        if number.is_empty() && !is_assigned {
            return;
        }
        self.skip_spaces();
        let length = match self.stack[..] {
            [.., Token::Command(_)] => 1,
            [.., Token::Char(second), Token::Char(first)]
                if is_among(&format!("{first}{second}"), UNITS) =>
            {
                2
            }
            _ => return self.push(vec![Token::Literal(format!("{number} ").into())]),
        };
        self.stack.truncate(self.stack.len() - length);
    }
}
