//! The messages between the judge and a cell's helper, and the socket that carries them.

use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::path::PathBuf;

use rustix::io::retry_on_intr;
use rustix::net::{
    self, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, ReturnFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::view::Entry;
use super::{Allowance, Facts, Invocation, Isolation, Support, Tasks};
use crate::units::Bytes;

const LARGEST_MESSAGE: usize = 192 << 10;
const MOST_FILES: usize = 3;

/// The judge's first message. Two [`Ready`] replies follow: one with the scratch folder, and one
/// when the filters, which forbid passing files, are in place.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Setup {
    pub isolation: Isolation,
    pub tasks: Tasks,
    pub entries: Vec<Entry>,
    /// An empty folder on the host: the scratch folder, or the mount point of the new root.
    pub folder: PathBuf,
    pub capacity: Bytes,
    /// Those that programs must keep to, if any.
    pub cores: Vec<usize>,
}

pub(super) type Ready = Result<Support, String>;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Order {
    /// Comes with standard input, then standard output and standard error unless they are captured.
    Run {
        invocation: Box<Invocation>,
        allowance: Allowance,
        /// The core on which to wait for the next order, if it matters.
        core: Option<usize>,
    },
    Cancel,
}

/// The helper's reply to [`Order::Run`].
pub(super) type Outcome = Result<Facts, String>;

pub(super) struct Channel {
    pub socket: OwnedFd,
    buffer: Vec<u8>,
}

impl Channel {
    pub fn new(socket: OwnedFd) -> Self {
        Self {
            socket,
            buffer: vec![0; LARGEST_MESSAGE],
        }
    }

    pub fn send(&mut self, message: &impl Serialize, files: &[BorrowedFd]) -> io::Result<()> {
        let bytes = postcard::to_slice(message, &mut self.buffer).map_err(io::Error::other)?;
        if files.is_empty() {
            // The helper's own filter forbids `sendmsg`, as it does for programs.
            retry_on_intr(|| net::send(&self.socket, bytes, SendFlags::NOSIGNAL))?;
            return Ok(());
        }
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FILES))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        control.push(SendAncillaryMessage::ScmRights(files));
        retry_on_intr(|| {
            net::sendmsg(
                &self.socket,
                &[IoSlice::new(bytes)],
                &mut control,
                SendFlags::NOSIGNAL,
            )
        })?;
        Ok(())
    }

    pub fn receive<T: DeserializeOwned>(&mut self) -> io::Result<(T, Vec<OwnedFd>)> {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FILES))];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let mut parts = [IoSliceMut::new(&mut self.buffer)];
        let received = retry_on_intr(|| {
            net::recvmsg(
                &self.socket,
                &mut parts,
                &mut control,
                RecvFlags::CMSG_CLOEXEC,
            )
        })?;
        if received.bytes == 0 {
            return Err(io::Error::other("the other end has gone"));
        }
        if received
            .flags
            .intersects(ReturnFlags::TRUNC | ReturnFlags::CTRUNC)
        {
            return Err(io::Error::other(
                "a message was cut short; too many open files?",
            ));
        }
        let mut files = Vec::new();
        for message in control.drain() {
            if let RecvAncillaryMessage::ScmRights(rights) = message {
                files.extend(rights);
            }
        }
        let message =
            postcard::from_bytes(&self.buffer[..received.bytes]).map_err(io::Error::other)?;
        Ok((message, files))
    }
}
