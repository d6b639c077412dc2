//! Asynchronous commands that get exactly one reply.
//!
//! The server sends `/done` with a string that it does not copy, so that string is the reply. It sends it only after
//! the completion message, which must not follow a failure. A command with one therefore runs as two of the server's:
//! the first does the work, and the second replies.

use crate::guard::guard;
use crate::table::table;
use crate::{Arguments, Buffers, Reply, World, sys};
use std::cell::UnsafeCell;
use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};
use std::slice;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};

/// More than either server takes from the real-time pool for one command. supernova does not check that it got it.
const SERVER_COMMAND_BYTES: usize = 320;

/// `/cmd NAME …`. After [`receive`](Self::receive) comes either [`commit`](Self::commit) or
/// [`refuse`](Self::refuse). The value is dropped on a non-real-time thread. The arguments come without the name and
/// without the completion message.
pub trait Command: Send + Sized + 'static {
    /// What follows `/cmd`.
    const NAME: &'static CStr;

    /// On the audio thread, as the message arrives.
    fn receive(_world: World) {}

    /// Does the work, on the non-real-time thread. Commands get here one by one, in order.
    fn prepare(world: World, buffers: Buffers, arguments: Arguments, reply: &mut Reply) -> Self;

    /// On the audio thread, between blocks and in the same order. True performs the completion message.
    fn commit(&mut self, world: World) -> bool;

    /// Writes the reply to a command that could not run. Must be fit for the audio thread.
    fn refuse(world: World, arguments: Arguments, refusal: Refusal, reply: &mut Reply);
}

/// Why a command did not run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// The server's real-time pool had no room for it.
    #[error("the server's real-time memory is full; raise its memSize option (-m)")]
    PoolFull,
    /// `prepare` panicked.
    #[error("an internal error stopped the command")]
    Panicked,
}

/// Lies in the real-time pool, with the message's bytes behind it. The server's queues order all access to it.
struct Pending<C> {
    command: Option<C>,
    reply: Reply,
    message_bytes: usize,
    /// The server's commands that refer to it, and the handler. Only the audio thread counts.
    owners: usize,
}

pub(crate) fn define<C: Command>(table: &sys::InterfaceTable) {
    const { assert!(align_of::<Pending<C>>() <= 8, "the real-time pool promises no more") };
    let define = table.fDefinePlugInCmd.expect("every server defines commands");
    // SAFETY: the name is a static string, and the handler needs no data.
    unsafe { define(C::NAME.as_ptr(), Some(handle::<C>), null_mut()) };
}

fn parse(message: &[u8]) -> (Arguments<'_>, &[u8]) {
    let mut arguments = Arguments::new(message);
    let completion = arguments.take_completion().unwrap_or_default();
    let mut rest = arguments;
    (if rest.next().is_some_and(|name| name.is_ok()) { rest } else { arguments }, completion)
}

unsafe extern "C" fn handle<C: Command>(
    world: *mut sys::World,
    _data: *mut c_void,
    message: *mut sys::sc_msg_iter,
    client: *mut c_void,
) {
    // SAFETY: the server passes its world, and an iterator over a message that lives until we return.
    let (world, message) = unsafe {
        (World::new(world), slice::from_raw_parts((*message).data.cast::<u8>(), (*message).size.max(0) as usize))
    };
    let request = Request { world, client };
    guard(|| {
        C::receive(world);
        if !request.start_pending::<C>(message) {
            request.refuse::<C>(parse(message).0);
        }
    });
}

/// A message in its handler, on the audio thread.
#[derive(Clone, Copy)]
struct Request<'a> {
    world: World<'a>,
    client: *mut c_void,
}

impl Request<'_> {
    fn start_pending<C: Command>(self, message: &[u8]) -> bool {
        let completion = parse(message).1;
        let pending = self.allocate(size_of::<Pending<C>>() + message.len()).cast::<Pending<C>>();
        if pending.is_null() {
            return false;
        }
        // SAFETY: the allocation holds a `Pending` and the message. The functions all expect such a one, and each command
        // that starts is counted as an owner until its `release`.
        unsafe {
            pending.write(Pending { command: None, reply: Reply::new(), message_bytes: message.len(), owners: 1 });
            pending.add(1).cast::<u8>().copy_from_nonoverlapping(message.as_ptr(), message.len());
            let start = |reply, stages, completion| {
                (*pending).owners += 1;
                let has_started = self.start(reply, pending.cast(), stages, Some(release::<C>), completion);
                (*pending).owners -= usize::from(!has_started);
                has_started
            };
            let reply = Reply::text(&raw const (*pending).reply);
            let has_started = if completion.is_empty() {
                self.has_room(SERVER_COMMAND_BYTES)
                    && start(reply, [Some(prepare::<C>), Some(commit_for_reply::<C>), Some(finish::<C>)], &[])
            } else {
                let is_working = self.has_room(2 * SERVER_COMMAND_BYTES + completion.len())
                    && start(null(), [Some(prepare::<C>), Some(commit::<C>), None], completion);
                if is_working {
                    start(reply, [None, None, Some(finish::<C>)], &[]);
                }
                is_working
            };
            release::<C>(self.world.raw, pending.cast());
            has_started
        }
    }

    /// Replies from static memory, if the server has room for that much.
    fn refuse<C: Command>(self, arguments: Arguments) {
        let mut reply = Reply::new();
        C::refuse(self.world, arguments, Refusal::PoolFull, &mut reply);
        if self.has_room(SERVER_COMMAND_BYTES)
            && let Some(spare) = SPARES.iter().find(|spare| !spare.is_taken.swap(true, Acquire))
        {
            let data = std::ptr::from_ref(spare).cast_mut().cast();
            // SAFETY: the flag makes the spare ours until it is returned.
            unsafe {
                spare.reply.get().write(reply);
                if !self.start(Reply::text(spare.reply.get()), data, [None; 3], Some(return_spare), &[]) {
                    return_spare(self.world.raw, data);
                }
            }
        }
    }

    fn allocate(self, bytes: usize) -> *mut c_void {
        // SAFETY: this is the audio thread.
        unsafe { sys::shim_allocate(table(), self.world.raw, bytes) }
    }

    fn has_room(self, bytes: usize) -> bool {
        let memory = self.allocate(bytes);
        // SAFETY: the memory was just allocated.
        unsafe { free(self.world.raw, memory) };
        !memory.is_null()
    }

    /// # Safety
    /// The functions expect `data`. It and `reply`, which may be null, live until `cleanup`.
    unsafe fn start(
        self,
        reply: *const std::ffi::c_char,
        data: *mut c_void,
        [stage2, stage3, stage4]: [sys::AsyncStageFn; 3],
        cleanup: sys::AsyncFreeFn,
        completion: &[u8],
    ) -> bool {
        let (world, bytes, packet) = (self.world.raw, completion.len() as i32, completion.as_ptr().cast());
        // SAFETY: the handler is still running, so the client's address is valid; the server copies the packet.
        unsafe {
            sys::shim_start_command(
                table(),
                world,
                self.client,
                reply,
                data,
                stage2,
                stage3,
                stage4,
                cleanup,
                bytes,
                packet,
            )
        }
    }
}

/// # Safety
/// On the audio thread, with null or memory from the world's real-time pool.
unsafe fn free(world: *mut sys::World, memory: *mut c_void) {
    // SAFETY: promised by the caller.
    unsafe {
        if let Some(free) = (*table()).fRTFree.filter(|_| !memory.is_null()) {
            free(world, memory);
        }
    }
}

unsafe extern "C" fn prepare<C: Command>(world: *mut sys::World, pending: *mut c_void) -> bool {
    let pending = pending.cast::<Pending<C>>();
    // SAFETY: `start_pending` wrote it and the message. The audio thread may still count owners, but nothing else.
    let (world, command, reply, message) = unsafe {
        let message = slice::from_raw_parts(pending.add(1).cast::<u8>(), (*pending).message_bytes);
        (World::new(world), &mut (*pending).command, &mut (*pending).reply, message)
    };
    *command = guard(|| C::prepare(world, Buffers(world), parse(message).0, reply));
    if command.is_none() {
        reply.clear();
        guard(|| C::refuse(world, parse(message).0, Refusal::Panicked, reply));
    }
    true
}

unsafe extern "C" fn commit<C: Command>(world: *mut sys::World, pending: *mut c_void) -> bool {
    // SAFETY: `prepare` is over, and `finish` has not begun.
    let (world, command) = unsafe { (World::new(world), &mut (*pending.cast::<Pending<C>>()).command) };
    guard(|| command.as_mut().is_some_and(|command| command.commit(world))).unwrap_or(false)
}

unsafe extern "C" fn commit_for_reply<C: Command>(world: *mut sys::World, pending: *mut c_void) -> bool {
    // SAFETY: it is the same stage.
    unsafe { commit::<C>(world, pending) };
    true
}

unsafe extern "C" fn finish<C: Command>(_world: *mut sys::World, pending: *mut c_void) -> bool {
    // SAFETY: `commit` is over.
    let command = unsafe { (*pending.cast::<Pending<C>>()).command.take() };
    guard(|| drop(command));
    true
}

unsafe extern "C" fn release<C: Command>(world: *mut sys::World, pending: *mut c_void) {
    let pending = pending.cast::<Pending<C>>();
    // SAFETY: this is the audio thread, and the caller is an owner. `finish` has dropped the command.
    unsafe {
        (*pending).owners -= 1;
        if (*pending).owners == 0 {
            free(world, pending.cast());
        }
    }
}

/// Room for a reply when the real-time pool has none.
struct Spare {
    is_taken: AtomicBool,
    reply: UnsafeCell<Reply>,
}

// SAFETY: only the thread that set the flag writes the reply, before the server reads it.
unsafe impl Sync for Spare {}

static SPARES: [Spare; 64] =
    [const { Spare { is_taken: AtomicBool::new(false), reply: UnsafeCell::new(Reply::new()) } }; 64];

unsafe extern "C" fn return_spare(_world: *mut sys::World, spare: *mut c_void) {
    // SAFETY: `refuse` passed one of the static spares.
    let is_taken = unsafe { &(*spare.cast::<Spare>()).is_taken };
    is_taken.store(false, Release);
}
