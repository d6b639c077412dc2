//! The real-time class that each system offers to audio threads. A refusal is no error: the audio thread does whatever
//! the workers leave.
//!
//! The audio thread calls `of_this_thread` once, which gives a number in the system's own terms, or 0 for an ordinary
//! thread. Each worker passes that to `run_just_below`.
#![allow(unsafe_code)]

pub(super) use system::{of_this_thread, run_just_below};

pub(super) const UNKNOWN: i32 = i32::MIN;

/// The number is a priority of `SCHED_FIFO` or `SCHED_RR`.
#[cfg(all(unix, not(target_vendor = "apple")))]
mod system {
    pub fn of_this_thread() -> i32 {
        // SAFETY: `sched_param` is plain numbers, and the calls only write to these local variables.
        unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            // glibc's portable call takes a lock. Linux gives the other policies a priority of 0.
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            let is_real_time = libc::sched_getparam(0, &mut parameters) == 0;
            #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
            let is_real_time = {
                let mut policy = 0;
                libc::pthread_getschedparam(libc::pthread_self(), &mut policy, &mut parameters) == 0
                    && [libc::SCHED_FIFO, libc::SCHED_RR].contains(&policy)
            };
            if is_real_time { parameters.sched_priority } else { 0 }
        }
    }

    pub fn run_just_below(audio_priority: i32) {
        if audio_priority > 1 {
            // SAFETY: `sched_param` is plain numbers, and the call only reads it.
            unsafe {
                let mut parameters: libc::sched_param = std::mem::zeroed();
                parameters.sched_priority = audio_priority - 1;
                libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters);
            }
        }
    }
}

/// The number is the time in which the audio thread must finish a buffer, in ticks of Mach's clock.
#[cfg(target_vendor = "apple")]
mod system {
    use libc::{THREAD_TIME_CONSTRAINT_POLICY_COUNT as WORDS, thread_time_constraint_policy as Policy};

    const TIME_CONSTRAINT: u32 = libc::THREAD_TIME_CONSTRAINT_POLICY as u32;

    fn this_thread() -> libc::mach_port_t {
        // SAFETY: the calling thread is alive.
        unsafe { libc::pthread_mach_thread_np(libc::pthread_self()) }
    }

    pub fn of_this_thread() -> i32 {
        let mut policy = Policy { period: 0, computation: 0, constraint: 0, preemptible: 0 };
        let (mut words, mut is_default) = (WORDS, 0);
        // SAFETY: the call writes at most `words` words, which is the size of `policy`.
        let status = unsafe {
            libc::thread_policy_get(
                this_thread(),
                TIME_CONSTRAINT,
                (&raw mut policy).cast(),
                &mut words,
                &mut is_default,
            )
        };
        if status == libc::KERN_SUCCESS && is_default == 0 { policy.constraint.try_into().unwrap_or(0) } else { 0 }
    }

    pub fn run_just_below(audio_ticks: i32) {
        if let Ok(ticks @ 1..) = u32::try_from(audio_ticks) {
            // In this class the earliest deadline runs first, so a later one yields to the audio thread.
            let mut policy = Policy { period: 0, computation: ticks / 2, constraint: 2 * ticks, preemptible: 1 };
            // SAFETY: the call reads `WORDS` words, which is the size of `policy`.
            unsafe { libc::thread_policy_set(this_thread(), TIME_CONSTRAINT, (&raw mut policy).cast(), WORDS) };
        }
    }
}

/// The number is a thread priority.
#[cfg(windows)]
mod system {
    use std::ffi::{CStr, c_char, c_void};
    use std::mem::transmute;
    use std::ptr::NonNull;

    const THREAD_PRIORITY_HIGHEST: i32 = 2;
    const AVRT_PRIORITY_LOW: i32 = -1;
    const LOAD_LIBRARY_SEARCH_SYSTEM32: u32 = 0x800;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetCurrentThread() -> isize;
        safe fn GetThreadPriority(thread: isize) -> i32;
        safe fn SetThreadPriority(thread: isize, priority: i32) -> i32;
        fn LoadLibraryExA(name: *const c_char, file: isize, flags: u32) -> Option<NonNull<c_void>>;
        fn GetProcAddress(library: NonNull<c_void>, name: *const c_char) -> Option<NonNull<c_void>>;
    }

    pub fn of_this_thread() -> i32 {
        GetThreadPriority(GetCurrentThread()).max(0)
    }

    pub fn run_just_below(audio_priority: i32) {
        if audio_priority > 0 {
            // This much holds where the multimedia scheduler is switched off.
            SetThreadPriority(GetCurrentThread(), (audio_priority - 1).min(THREAD_PRIORITY_HIGHEST));
            join_pro_audio();
            sharpen_timer();
        }
    }

    /// Joins the multimedia scheduler's class for audio, below the drivers' threads in it.
    fn join_pro_audio() -> Option<()> {
        type Join = unsafe extern "system" fn(task: *const c_char, index: &mut u32) -> Option<NonNull<c_void>>;
        type Rank = unsafe extern "system" fn(task: NonNull<c_void>, priority: i32) -> i32;
        // SAFETY: these are the functions' types in avrt.h, and the name ends in NUL.
        unsafe {
            let join = transmute::<NonNull<c_void>, Join>(optional(c"avrt.dll", c"AvSetMmThreadCharacteristicsA")?);
            let rank = transmute::<NonNull<c_void>, Rank>(optional(c"avrt.dll", c"AvSetMmThreadPriority")?);
            (rank(join(c"Pro Audio".as_ptr(), &mut 0)?, AVRT_PRIORITY_LOW) != 0).then_some(())
        }
    }

    /// By default, a worker's nap of a millisecond would last 16.
    fn sharpen_timer() -> Option<()> {
        type Begin = extern "system" fn(milliseconds: u32) -> u32;
        // SAFETY: this is the function's type in timeapi.h.
        let begin = unsafe { transmute::<NonNull<c_void>, Begin>(optional(c"winmm.dll", c"timeBeginPeriod")?) };
        (begin(1) == 0).then_some(())
    }

    /// A function of the system that the plugin must be able to load without.
    fn optional(library: &CStr, function: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: both names end in NUL, and the library is never freed.
        unsafe { GetProcAddress(LoadLibraryExA(library.as_ptr(), 0, LOAD_LIBRARY_SEARCH_SYSTEM32)?, function.as_ptr()) }
    }

    #[test]
    fn the_optional_functions_are_found_and_agree() {
        assert_eq!(std::thread::spawn(|| (join_pro_audio(), sharpen_timer())).join().unwrap(), (Some(()), Some(())));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worker_for_an_ordinary_thread_stays_ordinary() {
        let after = std::thread::spawn(|| {
            run_just_below(of_this_thread());
            of_this_thread()
        });
        assert_eq!(after.join().unwrap(), 0);
    }
}
