//! Decides whose waiting work goes next.
//!
//! A higher priority goes first. Among clients, one that has never had a turn goes first, then the
//! one with the least running, then the one that has used the least time. Within a client, its
//! programs take turns. All else being equal, it is the order of arrival.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

/// Past this many, clients with no work are forgotten.
const MOST_REMEMBERED: usize = 16_384;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    Ahead,
    #[default]
    Normal,
    Background,
}

/// On whose behalf work is done. The numbers only tell one from another.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Turn {
    pub priority: Priority,
    pub client: u64,
    pub program: u64,
}

#[derive(Default)]
struct Account {
    has_had_a_turn: bool,
    running: usize,
    waiting: usize,
    used: Duration,
}

/// One client's work of one priority. It is never empty, and neither is any of its programs.
struct Line<T> {
    owner: (Priority, u64),
    /// What goes before all its programs' work, each with its program.
    first: VecDeque<(u64, T)>,
    programs: VecDeque<(u64, VecDeque<T>)>,
}

impl<T> Line<T> {
    /// The next work and its program, which then goes to the back.
    fn pop(&mut self) -> Option<(u64, T)> {
        if let Some(first) = self.first.pop_front() {
            return Some(first);
        }
        let (program, mut rest) = self.programs.pop_front()?;
        let work = rest.pop_front()?;
        if !rest.is_empty() {
            self.programs.push_back((program, rest));
        }
        Some((program, work))
    }
}

pub(crate) struct Turns<T> {
    lines: Vec<Line<T>>,
    accounts: HashMap<u64, Account>,
    /// A client that comes back starts from here, so that being idle earns no credit.
    level: Duration,
}

impl<T> Default for Turns<T> {
    fn default() -> Self {
        Self {
            lines: Vec::new(),
            accounts: HashMap::new(),
            level: Duration::ZERO,
        }
    }
}

impl<T> Turns<T> {
    pub fn add(&mut self, turn: Turn, work: T) {
        self.place_for(turn).push_back(work);
    }

    /// For work that has stepped aside, and is to go on before any more of its program's.
    pub fn put_back(&mut self, turn: Turn, work: T) {
        self.place_for(turn).push_front(work);
    }

    /// For work that is to go before all else of its client's, whatever is put back later.
    pub fn put_first(&mut self, turn: Turn, work: T) {
        self.line_for(turn).first.push_back((turn.program, work));
    }

    /// The line that one more piece of work is about to join.
    fn line_for(&mut self, turn: Turn) -> &mut Line<T> {
        if self.accounts.len() > MOST_REMEMBERED {
            self.accounts
                .retain(|_, account| account.running + account.waiting > 0);
        }
        let account = self.accounts.entry(turn.client).or_default();
        if account.running + account.waiting == 0 {
            account.used = account.used.max(self.level);
        }
        account.waiting += 1;
        let owner = (turn.priority, turn.client);
        let line = self
            .lines
            .iter()
            .position(|line| line.owner == owner)
            .unwrap_or_else(|| {
                self.lines.push(Line {
                    owner,
                    first: VecDeque::new(),
                    programs: VecDeque::new(),
                });
                self.lines.len() - 1
            });
        &mut self.lines[line]
    }

    fn place_for(&mut self, turn: Turn) -> &mut VecDeque<T> {
        let programs = &mut self.line_for(turn).programs;
        let program = programs
            .iter()
            .position(|known| known.0 == turn.program)
            .unwrap_or_else(|| {
                programs.push_back((turn.program, VecDeque::new()));
                programs.len() - 1
            });
        &mut programs[program].1
    }

    fn next_line(&self) -> Option<usize> {
        let standing = |&index: &usize| {
            let (priority, client) = self.lines[index].owner;
            let account = self.accounts.get(&client);
            (
                priority,
                account.map(|account| (account.has_had_a_turn, account.running, account.used)),
            )
        };
        (0..self.lines.len()).min_by_key(standing)
    }

    /// What [`Turns::take`] would give now.
    pub fn peek(&self) -> Option<&T> {
        let line = &self.lines[self.next_line()?];
        let first = line.first.front().map(|(_, work)| work);
        first.or_else(|| line.programs.front()?.1.front())
    }

    /// What is taken counts as running until [`Turns::end`].
    pub fn take(&mut self) -> Option<(Turn, T)> {
        let index = self.next_line()?;
        let line = &mut self.lines[index];
        let (priority, client) = line.owner;
        let (program, work) = line.pop()?;
        let turn = Turn {
            priority,
            client,
            program,
        };
        if line.first.is_empty() && line.programs.is_empty() {
            self.lines.remove(index);
        }
        let account = self.accounts.get_mut(&turn.client)?;
        account.has_had_a_turn = true;
        account.waiting -= 1;
        account.running += 1;
        self.level = self.level.max(account.used);
        Some((turn, work))
    }

    pub fn end(&mut self, turn: Turn, taken: Duration) {
        if let Some(account) = self.accounts.get_mut(&turn.client) {
            account.running -= 1;
            account.used += taken;
        }
    }

    /// Whether work of a higher priority is waiting, or another client's of the same.
    pub fn has_a_rival(&self, turn: Turn) -> bool {
        self.lines.iter().any(|line| match line.owner {
            (priority, client) if priority == turn.priority => client != turn.client,
            (priority, _) => priority < turn.priority,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A job's name is its client's letter, its program's digit, and the seconds that it takes.
    fn add(turns: &mut Turns<&'static str>, priority: Priority, names: &'static str) {
        for name in names.split(' ') {
            let [client, program] = [0, 1].map(|place| name.as_bytes()[place].into());
            turns.add(
                Turn {
                    priority,
                    client,
                    program,
                },
                name,
            );
        }
    }

    fn serve(turns: &mut Turns<&str>, count: usize) -> String {
        let next = || {
            let (turn, name) = turns.take()?;
            turns.end(turn, Duration::from_secs(name[2..].parse().unwrap()));
            Some(name)
        };
        Vec::from_iter(std::iter::from_fn(next).take(count)).join(" ")
    }

    #[test]
    fn the_order_is_priority_then_first_turns_then_time_used_then_programs() {
        for (arrivals, order) in [
            ("a01 a02 a03", "a01 a02 a03"),
            ("a01 a01 b01 b01 c01", "a01 b01 c01 a01 b01"),
            ("a09 a09 a09 b01 b01 b01", "a09 b01 b01 b01 a09 a09"),
            ("a09 a09 a09 a11", "a09 a11 a09 a09"),
        ] {
            let mut turns = Turns::default();
            add(&mut turns, Priority::Background, "z00");
            add(&mut turns, Priority::Normal, arrivals);
            assert_eq!(serve(&mut turns, 99), format!("{order} z00"));
        }
    }

    #[test]
    fn a_late_first_goes_before_any_second_but_idleness_earns_nothing() {
        let mut turns = Turns::default();
        add(&mut turns, Priority::Normal, "a05 a05 a05 a05 a05");
        assert_eq!(serve(&mut turns, 3), "a05 a05 a05");
        add(&mut turns, Priority::Normal, "b06 b06 b06");
        assert_eq!(serve(&mut turns, 99), "b06 a05 b06 a05 b06");
    }
}
