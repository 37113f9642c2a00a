//! Messages between `judge` and a launcher: a length, a value, and open files sent along.

use super::os;
use super::spec::Spec;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::retry_on_intr;
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, ReturnFlags, SendAncillaryBuffer,
    SendAncillaryMessage, recvmsg, sendmsg,
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::io::{self, IoSlice, IoSliceMut, Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;

/// The most open files in one message.
pub const MAX_FILES: usize = 64;

/// A message from `judge` to a launcher.
#[derive(Serialize, Deserialize)]
pub enum Request<S = Spec> {
    /// Runs a program. It comes with standard input, standard output, and descriptors 3 and up.
    Run(S),
    /// Carries the first files of a run that has too many for one message.
    Files,
    Stop,
    /// Stops the program once it does nothing but wait.
    StopWhenIdle,
}

/// Why a launcher could not start a program.
#[derive(Serialize, Deserialize)]
pub struct StartError {
    pub message: String,
    /// Whether memory, processes or file descriptors ran out.
    pub is_shortage: bool,
}

pub fn send(
    mut socket: &UnixStream,
    value: &impl Serialize,
    files: &[BorrowedFd],
) -> io::Result<()> {
    let mut bytes = postcard::to_extend(value, vec![0; 4]).map_err(io::Error::other)?;
    let length = bytes.len() as u32 - 4;
    bytes[..4].copy_from_slice(&length.to_le_bytes());
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MAX_FILES))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    if !files.is_empty() && !control.push(SendAncillaryMessage::ScmRights(files)) {
        return Err(io::Error::other("too many files for one run"));
    }
    let data = [IoSlice::new(&bytes)];
    let sent = retry_on_intr(|| sendmsg(socket, &data, &mut control, os::SEND_FLAGS))?;
    socket.write_all(&bytes[sent..])
}

pub fn receive<T: DeserializeOwned>(mut socket: &UnixStream) -> io::Result<(T, Vec<OwnedFd>)> {
    let mut length = [0; 4];
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MAX_FILES))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let mut data = [IoSliceMut::new(&mut length)];
    let got = retry_on_intr(|| recvmsg(socket, &mut data, &mut control, os::RECEIVE_FLAGS))?;
    let mut files = Vec::new();
    for message in control.drain() {
        if let RecvAncillaryMessage::ScmRights(received) = message {
            files.extend(received);
        }
    }
    // The kernel drops the files for which there is no free descriptor.
    if got.flags.contains(ReturnFlags::CTRUNC) {
        return Err(io::Error::from_raw_os_error(libc::EMFILE));
    }
    socket.read_exact(&mut length[got.bytes..])?;
    let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
    socket.read_exact(&mut bytes)?;
    let value = postcard::from_bytes(&bytes).map_err(io::Error::other)?;
    Ok((value, files))
}

/// Waits until a message has come. Waiting in `receive` is slower: that thread is also woken when
/// the other side reads.
pub fn wait_for_message(socket: &UnixStream) {
    let _ = poll(&mut [PollFd::new(socket, PollFlags::IN)], None);
}
