//! The workers, and the one schedule from which they take work at any time.
//!
//! A worker takes a whole submission, compiles it and runs its tests, so that compiling one
//! overlaps with running another and each program needs one sandbox. Only when nothing is waiting
//! do workers help with each other's tests. Between tests, a long submission steps aside for
//! somebody else's.
//!
//! A rerun must have the machine to itself. It waits for its client's turn like any work. While it
//! is next, nothing begins, and it runs when the last worker has fallen idle. Work that arrives
//! with a better claim in the meantime still goes first. The client is charged for all the workers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::lock;
use super::turns::{Priority, Turn, Turns};
use crate::error::{Blame, Result};
use crate::sandbox::Cells;

/// How long work keeps its worker while another client is waiting.
pub(super) const SLICE: Duration = Duration::from_secs(2);
/// For how long work that goes ahead keeps that priority. It also loses it with its first rerun.
const HEAD_START: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Step {
    /// There is nothing to do, or nothing until a rerun has been made.
    #[default]
    NoneLeft,
    Taken,
    /// It was taken, and asks for one call of [`Steps::rerun`].
    NeedsRerun,
}

/// Work that comes in steps, which several workers may take at once.
pub(super) trait Steps: Send + Sync {
    fn step(&self, cells: &mut Cells) -> Step;

    /// Takes a step again, while all other workers are idle.
    fn rerun(&self, cells: &mut Cells) -> Step;
}

/// What one worker does first. It may leave steps.
pub(super) type Errand = Box<dyn FnOnce(&mut Cells) -> Option<Arc<dyn Steps>> + Send>;

enum Work {
    Errand(Errand),
    /// Steps that have stepped aside, with the time that they had taken by then.
    Resumption(Arc<dyn Steps>, Duration),
    Rerun(Arc<dyn Steps>),
}

#[derive(Default)]
struct State {
    waiting: Turns<Work>,
    /// What can be helped with.
    open: Vec<(Turn, Arc<dyn Steps>)>,
    /// How many workers are doing something.
    busy: usize,
    is_rerunning: bool,
    is_closed: bool,
}

impl State {
    fn is_rerun_next(&self) -> bool {
        matches!(self.waiting.peek(), Some(Work::Rerun(_)))
    }

    /// Takes `steps` out of what can be helped with.
    fn withdraw(&mut self, steps: &Arc<dyn Steps>) {
        self.open.retain(|(_, other)| !Arc::ptr_eq(other, steps));
    }
}

struct Board {
    workers: u32,
    state: Mutex<State>,
    changed: Condvar,
}

/// Dropping it drops what is waiting, and waits for the steps in hand.
pub(super) struct Schedule {
    board: Arc<Board>,
    threads: Vec<JoinHandle<()>>,
}

impl Schedule {
    pub fn start(workers: usize) -> Result<Self> {
        let mut schedule = Self {
            board: Arc::new(Board {
                workers: u32::try_from(workers).or_cannot("start the workers")?,
                state: Mutex::default(),
                changed: Condvar::new(),
            }),
            threads: Vec::new(),
        };
        for _ in 0..workers {
            let board = schedule.board.clone();
            let worker = std::thread::Builder::new().spawn(move || board.work());
            schedule
                .threads
                .push(worker.or_cannot("start the workers")?);
        }
        Ok(schedule)
    }

    pub fn workers(&self) -> usize {
        self.board.workers as usize
    }

    pub fn add(&self, turn: Turn, errand: Errand) {
        let work = Work::Errand(errand);
        lock(&self.board.state).waiting.add(turn, work);
        self.board.changed.notify_one();
    }
}

impl Drop for Schedule {
    fn drop(&mut self) {
        let closed = State {
            is_closed: true,
            ..State::default()
        };
        let abandoned = std::mem::replace(&mut *lock(&self.board.state), closed);
        self.board.changed.notify_all();
        drop(abandoned);
        let this = std::thread::current().id();
        for worker in self
            .threads
            .drain(..)
            .filter(|worker| worker.thread().id() != this)
        {
            let _ = worker.join();
        }
    }
}

/// A panic costs its own job the result, and no other job anything.
fn guarded<R: Default>(work: impl FnOnce() -> R) -> R {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_default()
}

fn without_head_start(turn: Turn) -> Turn {
    Turn {
        priority: turn.priority.max(Priority::Normal),
        ..turn
    }
}

impl Board {
    fn work(&self) {
        let cells = &mut Cells::default();
        let mut state = lock(&self.state);
        while !state.is_closed {
            if state.is_rerunning || state.busy > 0 && state.is_rerun_next() {
                state = self.wait(state);
            } else if let Some((turn, work)) = state.waiting.take() {
                state.is_rerunning = matches!(work, Work::Rerun(_));
                // What is next now may have been held up behind a rerun.
                if state.waiting.peek().is_some() {
                    self.changed.notify_one();
                }
                let began = Instant::now();
                state = self.while_busy(state, || self.perform(turn, work, cells));
                let was_rerun = std::mem::take(&mut state.is_rerunning);
                let workers_used = if was_rerun { self.workers } else { 1 };
                // Closing the schedule has reset the accounts too.
                if !state.is_closed {
                    state.waiting.end(turn, began.elapsed() * workers_used);
                }
            } else if let Some((turn, steps)) = state.open.first().cloned() {
                state = self.while_busy(state, || {
                    self.step(turn, &steps, cells);
                    // Ending a submission may take time, so it is done without the lock.
                    drop(steps);
                });
            } else {
                state = self.wait(state);
            }
        }
    }

    fn wait<'s>(&self, state: MutexGuard<'s, State>) -> MutexGuard<'s, State> {
        self.changed
            .wait(state)
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Does `work` without the lock.
    fn while_busy(
        &self,
        mut state: MutexGuard<State>,
        work: impl FnOnce(),
    ) -> MutexGuard<'_, State> {
        state.busy += 1;
        drop(state);
        work();
        let mut state = lock(&self.state);
        // Closing the schedule has reset the count.
        state.busy = state.busy.saturating_sub(1);
        state
    }

    fn perform(&self, turn: Turn, work: Work, cells: &mut Cells) {
        let began = Instant::now();
        let (steps, taken_before) = match work {
            Work::Errand(errand) => (guarded(|| errand(cells)), Duration::ZERO),
            Work::Resumption(steps, taken) => (Some(steps), taken),
            Work::Rerun(steps) => return self.rerun(turn, steps, cells),
        };
        let Some(steps) = steps else {
            return;
        };
        lock(&self.state).open.push((turn, steps.clone()));
        self.changed.notify_all();
        while self.step(turn, &steps, cells) == Step::Taken {
            let taken = taken_before + began.elapsed();
            let turn = if taken > HEAD_START {
                without_head_start(turn)
            } else {
                turn
            };
            let mut state = lock(&self.state);
            if state.is_closed {
                return;
            } else if state.is_rerun_next()
                || began.elapsed() > SLICE && state.waiting.has_a_rival(turn)
            {
                state.withdraw(&steps);
                state.waiting.put_back(turn, Work::Resumption(steps, taken));
                return;
            }
        }
    }

    fn rerun(&self, turn: Turn, steps: Arc<dyn Steps>, cells: &mut Cells) {
        match guarded(|| steps.rerun(cells)) {
            Step::NoneLeft => {}
            Step::Taken => {
                let rest = Work::Resumption(steps, HEAD_START);
                lock(&self.state).waiting.put_back(turn, rest);
            }
            Step::NeedsRerun => self.queue_rerun(turn, steps),
        }
    }

    fn queue_rerun(&self, turn: Turn, steps: Arc<dyn Steps>) {
        let mut state = lock(&self.state);
        state.withdraw(&steps);
        state
            .waiting
            .put_first(without_head_start(turn), Work::Rerun(steps));
    }

    fn step(&self, turn: Turn, steps: &Arc<dyn Steps>, cells: &mut Cells) -> Step {
        let step = guarded(|| steps.step(cells));
        match step {
            Step::NoneLeft => lock(&self.state).withdraw(steps),
            Step::Taken => {}
            Step::NeedsRerun => self.queue_rerun(turn, steps.clone()),
        }
        step
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::mpsc::{Sender, channel};

    use super::*;

    const AHEAD: Turn = Turn {
        priority: Priority::Ahead,
        client: 0,
        program: 0,
    };
    const OTHER: Turn = Turn {
        priority: Priority::Normal,
        client: 1,
        program: 0,
    };

    /// Takes steps for as long as anybody listens, and tells how many were under way in each.
    #[derive(Clone)]
    struct Endless {
        said: Sender<(&'static str, usize)>,
        under_way: Arc<AtomicUsize>,
        outcome: Step,
    }

    impl Endless {
        fn say(&self, word: &'static str) -> Step {
            let at_first = self.under_way.fetch_add(1, Ordering::SeqCst) + 1;
            std::thread::sleep(Duration::from_millis(20));
            let at_last = self.under_way.fetch_sub(1, Ordering::SeqCst);
            let said = self.said.send((word, at_first.max(at_last)));
            said.map_or(Step::NoneLeft, |()| self.outcome)
        }

        fn errand(&self, outcome: Step) -> Errand {
            let steps = Arc::new(Self {
                outcome,
                ..self.clone()
            });
            Box::new(|_| Some(steps))
        }
    }

    impl Steps for Endless {
        fn step(&self, _: &mut Cells) -> Step {
            self.say("step")
        }

        fn rerun(&self, _: &mut Cells) -> Step {
            self.say("rerun")
        }
    }

    fn endless() -> (Endless, impl Iterator<Item = (&'static str, usize)>) {
        let (said, heard) = channel();
        let endless = Endless {
            said,
            under_way: Arc::default(),
            outcome: Step::Taken,
        };
        (endless, heard.into_iter())
    }

    #[test]
    fn endless_work_steps_aside_and_goes_on_and_a_panic_costs_no_worker() {
        let schedule = Schedule::start(1).unwrap();
        let (endless, mut heard) = endless();
        schedule.add(Turn::default(), Box::new(|_| panic!("on purpose")));
        schedule.add(AHEAD, endless.errand(Step::Taken));
        assert_eq!(heard.next(), Some(("step", 1)));
        let other = move |_: &mut Cells| endless.said.send(("other", 0)).ok().and(None);
        schedule.add(OTHER, Box::new(other));
        assert!(heard.by_ref().take(1000).any(|said| said.0 == "other"));
        assert_eq!(heard.next(), Some(("step", 1)));
    }

    #[test]
    fn reruns_are_alone_and_neither_starve_nor_are_starved() {
        let schedule = Schedule::start(3).unwrap();
        let (endless, mut heard) = endless();
        for _ in 0..8 {
            schedule.add(AHEAD, endless.errand(Step::NeedsRerun));
        }
        assert!(heard.by_ref().take(1000).any(|said| said.0 == "rerun"));
        schedule.add(OTHER, endless.errand(Step::Taken));
        let said = Vec::from_iter(heard.take(40));
        let reruns = Vec::from_iter(said.iter().filter(|said| said.0 == "rerun"));
        assert!(reruns.iter().all(|said| said.1 == 1), "{said:?}");
        assert!((1..30).contains(&reruns.len()), "{said:?}");
    }
}
