//! The one thread that hashes passwords.
//!
//! A hash takes tens of milliseconds and 19 MiB, and anybody can ask for one. So addresses take
//! turns, the names tried from one address do too, and only so many may wait. A hash whose sender
//! has gone is dropped.

use std::collections::HashMap;
use std::sync::{Mutex, mpsc};
use std::time::Instant;

use argon2::{Algorithm, Argon2, Block, Params, Version};
use axum::http::StatusCode;
use tokio::sync::oneshot;

use crate::engine::{Turn, Turns, lock};
use crate::error::{Blame, Result};
use crate::serve::desk::tag_of;
use crate::serve::http::Refusal;

const MOST_FOR_A_NAME: usize = 8;
/// A hall behind one address may all sign in at once.
const MOST_FOR_AN_ADDRESS: usize = 1000;
/// Past this many, only an address with none waiting gets a place.
const MOST: usize = 2000;

pub(super) type Output = [u8; 32];

struct Job {
    password: String,
    salt: Vec<u8>,
    params: Params,
    reply: oneshot::Sender<Result<Output>>,
}

/// The turn of a hash that `source` asks for, about the account `name`.
pub(super) fn turn_of(source: impl serde::Serialize, name: &str) -> Turn {
    Turn {
        client: tag_of(&source),
        program: tag_of(&name),
        ..Turn::default()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Group {
    All,
    Address(u64),
    Name(u64, u64),
}

pub(super) struct Hasher {
    jobs: mpsc::Sender<(Turn, Job)>,
    waiting: Mutex<HashMap<Group, usize>>,
}

/// A place among those that wait.
struct Place<'h> {
    hasher: &'h Hasher,
    groups: [Group; 3],
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let mut waiting = lock(&self.hasher.waiting);
        for group in self.groups {
            if let Some(count @ 2..) = waiting.remove(&group) {
                waiting.insert(group, count - 1);
            }
        }
    }
}

impl Hasher {
    pub fn start() -> Result<Self> {
        let (jobs, arrivals) = mpsc::channel();
        std::thread::Builder::new()
            .spawn(move || hash_all(&arrivals))
            .or_cannot("start the thread that hashes passwords")?;
        Ok(Self {
            jobs,
            waiting: Mutex::default(),
        })
    }

    fn place(&self, turn: Turn) -> Result<Place<'_>, Refusal> {
        let groups = [
            Group::All,
            Group::Address(turn.client),
            Group::Name(turn.client, turn.program),
        ];
        let mut waiting = lock(&self.waiting);
        let [all, of_address, of_name] =
            groups.map(|group| waiting.get(&group).copied().unwrap_or(0));
        if of_name >= MOST_FOR_A_NAME
            || of_address >= MOST_FOR_AN_ADDRESS
            || all >= MOST && of_address > 0
        {
            let message = "too many are signing in at once; try again in a moment";
            return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, message));
        }
        for group in groups {
            *waiting.entry(group).or_default() += 1;
        }
        Ok(Place {
            hasher: self,
            groups,
        })
    }

    pub async fn argon2id(
        &self,
        turn: Turn,
        password: String,
        salt: Vec<u8>,
        params: Params,
    ) -> Result<Output, Refusal> {
        let _place = self.place(turn)?;
        let (reply, output) = oneshot::channel();
        let job = Job {
            password,
            salt,
            params,
            reply,
        };
        let _ = self.jobs.send((turn, job));
        Ok(output.await.or_cannot("hash a password")??)
    }
}

fn hash_all(arrivals: &mpsc::Receiver<(Turn, Job)>) {
    // All hashes use the same memory, since the allocator would hold on to each that it handed out.
    let mut memory = Vec::new();
    let mut waiting = Turns::default();
    loop {
        arrivals
            .try_iter()
            .for_each(|(turn, job)| waiting.add(turn, job));
        let Some((turn, job)) = waiting.take() else {
            match arrivals.recv() {
                Ok((turn, job)) => waiting.add(turn, job),
                Err(_) => return,
            }
            continue;
        };
        let began = Instant::now();
        if !job.reply.is_closed() {
            let mut output = Output::default();
            memory.resize(job.params.block_count(), Block::default());
            let hashed = Argon2::new(Algorithm::Argon2id, Version::V0x13, job.params)
                .hash_password_into_with_memory(
                    job.password.as_bytes(),
                    &job.salt,
                    &mut output,
                    &mut memory,
                );
            let _ = job
                .reply
                .send(hashed.map(|()| output).or_cannot("hash a password"));
        }
        waiting.end(turn, began.elapsed());
    }
}
