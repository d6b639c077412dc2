/* Preloaded into a live server. Prints a line for each forbidden call that JACK's process callback makes while a
 * library whose name starts with "VEP" is on the stack. Also counts the page faults in that callback, whoever causes
 * them, in the 64-bit word of the file that WATCH_FAULTS names.
 *
 * Arguments are passed on as six machine words, which serves every function here on x86-64 and AArch64. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <linux/futex.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#define WORDS long a, long b, long c, long d, long e, long f
#define MAX_FRAMES 64
#define MAX_REPORTS 200
#define MAX_TRACES 3

typedef long (*Function)(WORDS);
typedef int (*Callback)(unsigned frames, void *data);

/* With the default model, the first use on each thread would itself call malloc. */
static __thread int watching __attribute__((tls_model("initial-exec")));
static Callback server_callback;
static Function real_write;
static Function real_pwrite;
static long faults_file;

static void say(const char *text) {
    real_write(2, (long)text, strlen(text), 0, 0, 0);
}

static int is_ours(void *address) {
    Dl_info library;
    const char *slash = dladdr(address, &library) ? strrchr(library.dli_fname, '/') : 0;
    return slash && strncmp(slash, "/VEP", 4) == 0;
}

static void check(const char *report) {
    static int reports;
    void *frames[MAX_FRAMES];
    if (!watching || reports == MAX_REPORTS)
        return;
    watching = 0;
    int count = backtrace(frames, MAX_FRAMES);
    for (int index = 0; index < count; index++) {
        if (is_ours(frames[index])) {
            say(report);
            if (reports++ < MAX_TRACES)
                backtrace_symbols_fd(frames, count, 2);
            break;
        }
    }
    watching = 1;
}

#define REPORT(name) "\naudio path calls " #name "\n"
#define FORBID_IF(name, condition)                                                                                     \
    long watch_##name(WORDS) __asm__(#name);                                                                           \
    long watch_##name(WORDS) {                                                                                         \
        static Function real;                                                                                          \
        if (condition)                                                                                                 \
            check(REPORT(name));                                                                                       \
        if (!real)                                                                                                     \
            real = (Function)dlsym(RTLD_NEXT, #name);                                                                  \
        return real(a, b, c, d, e, f);                                                                                 \
    }
#define FORBID(name) FORBID_IF(name, 1)

/* dlsym allocates, so these go straight to glibc's other names for them. */
#define FORBID_ALLOCATOR(name)                                                                                         \
    long __libc_##name(WORDS);                                                                                         \
    long watch_##name(WORDS) __asm__(#name);                                                                           \
    long watch_##name(WORDS) {                                                                                         \
        check(REPORT(name));                                                                                           \
        return __libc_##name(a, b, c, d, e, f);                                                                        \
    }

FORBID_ALLOCATOR(malloc) FORBID_ALLOCATOR(calloc) FORBID_ALLOCATOR(realloc) FORBID_ALLOCATOR(free)
FORBID(posix_memalign) FORBID(aligned_alloc) FORBID(memalign)
FORBID(mmap) FORBID(mmap64) FORBID(munmap) FORBID(mremap) FORBID(mprotect) FORBID(madvise) FORBID(mlock)

FORBID(pthread_mutex_lock) FORBID(pthread_rwlock_rdlock) FORBID(pthread_rwlock_wrlock) FORBID(sem_wait)
FORBID(pthread_create) FORBID(pthread_join) FORBID(nanosleep) FORBID(clock_nanosleep) FORBID(usleep)
/* Rust's locks, channels and parking wait in this way. Waking another thread is allowed. */
FORBID_IF(syscall, a == SYS_futex && ((c & FUTEX_CMD_MASK) == FUTEX_WAIT || (c & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET))

FORBID(open) FORBID(open64) FORBID(openat) FORBID(openat64) FORBID(fopen) FORBID(fopen64) FORBID(opendir)
FORBID(stat) FORBID(stat64) FORBID(statx) FORBID(read) FORBID(pread) FORBID(pread64) FORBID(close)

FORBID(write) FORBID(writev) FORBID(fwrite) FORBID(fflush) FORBID(puts) FORBID(fputs)
FORBID(vprintf) FORBID(vfprintf) FORBID(__vprintf_chk) FORBID(__vfprintf_chk)

static long faults_of_this_thread(void) {
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_minflt + usage.ru_majflt;
}

static int watched_callback(unsigned frames, void *data) {
    static int has_begun;
    if (!has_begun) {
        has_begun = 1;
        say("\naudio path is watched\n");
    }
    static uint64_t faults;
    long before = faults_of_this_thread();
    watching = 1;
    int result = server_callback(frames, data);
    watching = 0;
    long new_faults = faults_of_this_thread() - before;
    faults += new_faults;
    if (new_faults > 0)
        real_pwrite(faults_file, (long)&faults, sizeof faults, 0, 0, 0);
    return result;
}

int jack_set_process_callback(void *client, Callback callback, void *data) {
    int (*real)(void *, Callback, void *) = dlsym(RTLD_NEXT, "jack_set_process_callback");
    void *frame;
    /* The first call loads the unwinder. */
    backtrace(&frame, 1);
    real_write = (Function)dlsym(RTLD_NEXT, "write");
    real_pwrite = (Function)dlsym(RTLD_NEXT, "pwrite");
    faults_file = watch_open((long)getenv("WATCH_FAULTS"), 1 /* O_WRONLY */, 0, 0, 0, 0);
    server_callback = callback;
    return real(client, watched_callback, data);
}
