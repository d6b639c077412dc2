//! Real-time priority for workers, where the system allows it.
#![allow(unsafe_code)]

pub(super) const UNKNOWN: i32 = i32::MIN;

/// The real-time priority of the calling thread, or 0. Called once on the audio thread.
#[cfg(unix)]
pub(super) fn of_this_thread() -> i32 {
    // SAFETY: `sched_param` is plain numbers, and the calls only write to these local variables.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        // glibc's portable call takes a lock.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        let is_real_time = libc::sched_getparam(0, &mut parameters) == 0;
        #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
        let is_real_time = {
            let mut policy = 0;
            libc::pthread_getschedparam(libc::pthread_self(), &mut policy, &mut parameters) == 0
        };
        if is_real_time { parameters.sched_priority } else { 0 }
    }
}

/// A refusal is no error: the audio thread does whatever the workers leave.
#[cfg(unix)]
pub(super) fn run_just_below(audio_priority: i32) {
    if audio_priority > 1 {
        // SAFETY: `sched_param` is plain numbers, and the call only reads it.
        unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            parameters.sched_priority = audio_priority - 1;
            libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters);
        }
    }
}

#[cfg(windows)]
#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetCurrentThread() -> isize;
    safe fn GetThreadPriority(thread: isize) -> i32;
    safe fn SetThreadPriority(thread: isize, priority: i32) -> i32;
}

#[cfg(windows)]
pub(super) fn of_this_thread() -> i32 {
    GetThreadPriority(GetCurrentThread())
}

#[cfg(windows)]
pub(super) fn run_just_below(audio_priority: i32) {
    const THREAD_PRIORITY_HIGHEST: i32 = 2;
    if audio_priority > 0 {
        SetThreadPriority(GetCurrentThread(), (audio_priority - 1).min(THREAD_PRIORITY_HIGHEST));
    }
}
