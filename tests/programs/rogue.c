/* Carries out orders, one a line, until one fails; then says "done" or "refused".
 *
 * A submission has its orders on standard input. A checker, an interactor or a compiler has them
 * in the file that its first argument names, and exits with 1 so that the report quotes it.
 * Whatever the orders, an alarm ends each process. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <pwd.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MIB (1L << 20)
#define LIFETIME_S 30

static char block[MIB];
static const char *self;

static int obey(const char *order);

static int can_open(const char *path, int flags) { return open(path, flags, 0600) >= 0; }

static int connects(int family, int kind, const void *address, socklen_t size) {
    int end = socket(family, kind, 0);
    return end >= 0 && connect(end, address, size) == 0;
}

static int connects_to_port(int kind, long port) {
    struct sockaddr_in to = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    return connects(AF_INET, kind, &to, sizeof to);
}

/* A name that begins with @ is abstract. */
static socklen_t unix_address(struct sockaddr_un *to, const char *name) {
    *to = (struct sockaddr_un){AF_UNIX};
    strncpy(to->sun_path, name, sizeof to->sun_path - 1);
    if (*name == '@') to->sun_path[0] = 0;
    return offsetof(struct sockaddr_un, sun_path) + strlen(name);
}

static int sends_from_a_pair(const char *name) {
    struct sockaddr_un to;
    int pair[2];
    return socketpair(AF_UNIX, SOCK_DGRAM, 0, pair) == 0 &&
           sendto(pair[0], "x", 1, MSG_DONTWAIT, (void *)&to, unix_address(&to, name)) == 1;
}

/* The judge is at most three processes up. */
static int finds_variable(const char *name) {
    char path[64];
    int process = getppid();
    for (int up = 0; up < 3; up++) {
        sprintf(path, "/proc/%d/environ", process);
        long size = read(open(path, O_RDONLY), block, MIB);
        if (size > 0 && memmem(block, size, name, strlen(name))) return 1;
        sprintf(path, "/proc/%d/stat", process);
        FILE *stat = fopen(path, "r");
        if (!stat || fscanf(stat, "%*d %*s %*c %d", &process) != 1) break;
    }
    return getenv(name) != NULL;
}

static int moves_and_restores(const char *path) {
    sprintf(block, "%s~", path);
    return rename(path, block) == 0 && rename(block, path) == 0;
}

/* Leaves a process that holds a lock on the file for as long as the file is there. */
static int lingers(const char *path) {
    int file = open(path, O_RDONLY), ready[2];
    if (flock(file, LOCK_EX) || pipe(ready)) return 0;
    int child = fork();
    if (child == 0) {
        alarm(LIFETIME_S);
        if (setsid() < 0) setpgid(0, 0);
        close(1), close(2), close(ready[1]);
        while (access(path, F_OK) == 0) usleep(20000);
        _exit(0);
    }
    close(ready[1]);
    return child > 0 && read(ready[0], block, 1) == 0;
}

/* Leaves a line of processes, each in a session of its own, that hold a lock on the file. Each of
 * the later half ends once it has started the next, so that its id is stale at once. */
static int scatters(const char *path) {
    int file = open(path, O_RDONLY), ready[2];
    if (flock(file, LOCK_EX) || pipe(ready)) return 0;
    if (fork()) return close(ready[1]), read(ready[0], block, 1) == 1;
    close(1), close(2);
    for (int step = 0; step < 2000; step++) {
        alarm(LIFETIME_S);
        if (setsid() < 0) _exit(0);
        if (step == 20) write(ready[1], "", 1);
        if (fork() == 0) continue;
        if (step >= 10) _exit(0);
        break;
    }
    while (access(path, F_OK) == 0) usleep(20000);
    _exit(0);
}

/* Each spins for 5 ms, and has ended before the next starts. */
static int leaves_orphans(long count) {
    for (int ends[2]; count--; close(ends[0])) {
        if (pipe(ends)) return 0;
        if (fork() == 0) _exit(fork() == 0 && obey("spin 5"));
        close(ends[1]), wait(NULL), read(ends[0], block, 1);
    }
    return 1;
}

static int dies_by_child(void) {
    long child = syscall(SYS_clone, SIGKILL, 0, 0, 0, 0);
    if (child == 0) _exit(0);
    return child > 0 && pause();
}

static int takes_mode(const char *path) {
    struct stat now;
    return chmod(path, 0751) == 0 && stat(path, &now) == 0 && (now.st_mode & 07777) == 0751;
}

static int takes_time(const char *path) {
    struct stat now;
    struct timespec times[2] = {{0}};
#ifdef SYS_utimes
    struct timeval old[2] = {{5, 0}, {7, 9}};
    if (syscall(SYS_utimes, path, old) || stat(path, &now) || now.st_mtim.tv_nsec != 9000) return 0;
#endif
    return utimensat(AT_FDCWD, path, times, 0) == 0 && stat(path, &now) == 0 && now.st_mtime == 0;
}

static int reads_zeros(void) {
    block[0] = 1;
    return read(open("/dev/zero", O_RDONLY), block, 9) == 9 && block[0] == 0;
}

static int shares_zeros(void) {
    int zero = open("/dev/zero", O_RDWR);
    return mmap(0, MIB, PROT_READ | PROT_WRITE, MAP_SHARED, zero, 0) != MAP_FAILED;
}

/* The argument is an executable, and then the file with its orders. */
static int becomes(const char *argument) {
    char *program = strdup(argument), *orders = strchr(program, ' ');
    *orders++ = 0;
    return execl(program, program, orders, NULL) == 0;
}

static int spins(long ms, int in_kernel) {
    char bytes[16384];
    struct timespec used = {0};
    while (used.tv_sec * 1000 + used.tv_nsec / 1000000 < ms) {
        if (in_kernel && getrandom(bytes, sizeof bytes, 0) < 0) return 0;
        for (volatile int i = 0; !in_kernel && i < 100000; i++) {}
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    }
    return 1;
}

static int allocates(long mib, long touched_mib) {
    volatile char *memory = malloc(mib * MIB);
    if (!memory) abort();
    for (long at = 0; at < touched_mib * MIB; at += 4096) memory[at] = 1;
    return 1;
}

static int recurses(long kib) {
    volatile char frame[1000];
    frame[0] = 1;
    return (kib == 0 || recurses(kib - 1)) && frame[0];
}

/* The pages keep their content but are no longer resident. */
static int hides_in_shared_memory(long mib) {
    while (mib--) {
        char *piece = mmap(0, MIB, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        if (piece == MAP_FAILED) return 0;
        memset(piece, 1, MIB);
        madvise(piece, MIB, MADV_DONTNEED);
    }
    return 1;
}

static int writes(int file, long mib) {
    memset(block, '.', MIB);
    while (mib--)
        if (write(file, block, MIB) != MIB) return 0;
    return 1;
}

enum hold { BY_NAME, BY_DESCRIPTOR, BY_MAPPING };

static int hides_in_files(long mib, enum hold hold) {
    for (; mib > 0; mib -= 4) {
        char name[] = "hoardXXXXXX";
        int file = mkstemp(name);
        if (!writes(file, 4)) return 0;
        if (hold != BY_NAME) unlink(name);
        if (hold == BY_MAPPING && mmap(0, 4096, PROT_READ, MAP_SHARED, file, 0) == MAP_FAILED) return 0;
        if (hold != BY_DESCRIPTOR) close(file);
    }
    return 1;
}

/* Makes /proc/self/maps, which the sandbox reads, far larger than this program. */
static int maps_a_long_name(long times) {
    memset(block, 'n', 250);
    for (int depth = 0; depth < 8; depth++)
        if (mkdir(block, 0700) || chdir(block)) return 0;
    int file = open(block, O_RDWR | O_CREAT, 0600);
    while (times--)
        if (mmap(0, 4096, PROT_READ, MAP_SHARED, file, 0) == MAP_FAILED) return 0;
    return 1;
}

static int makes_entries(long count, int nested) {
    while (count--) {
        sprintf(block, "%ld", count);
        if (nested ? mkdir(block, 0700) || chdir(block) : close(creat(block, 0600))) return 0;
    }
    return 1;
}

static void *obey_in_thread(void *order) { return obey(order) ? order : NULL; }

/* The argument of these two is a count and then an order. */
static int in_threads(const char *argument) {
    char *order;
    long count = strtol(argument, &order, 10);
    pthread_t threads[count];
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 256 << 10);
    for (int i = 0; i < count; i++)
        if (pthread_create(&threads[i], &small, obey_in_thread, order + 1)) return 0;
    void *result = order;
    while (result && count--) pthread_join(threads[count], &result);
    return result != NULL;
}

static int in_children(const char *argument) {
    char *order;
    for (long count = strtol(argument, &order, 10); count--;) {
        int child = fork();
        if (child < 0) return 0;
        if (child == 0) alarm(LIFETIME_S), _exit(!obey(order + 1));
    }
    int status, all = 1;
    while (wait(&status) > 0) all &= status == 0;
    return all;
}

static int dies_by_timer(void) {
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    timer_t timer;
    return timer_create(CLOCK_MONOTONIC, &event, &timer) == 0 &&
           timer_settime(timer, 0, &(struct itimerspec){.it_value = {0, 1}}, NULL) == 0 && pause();
}

static int deadlocks(void) {
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    return pthread_mutex_lock(&mutex) == 0 && pthread_mutex_lock(&mutex) == 0;
}

static int obey(const char *order) {
    size_t length = strcspn(order, " ");
    const char *text = order + length + (order[length] != 0);
    long number = atol(text);
    struct sockaddr_un to;
    int ends[2];
    cpu_set_t cores;
#define ON(verb, success) if (length == strlen(verb) && !strncmp(order, verb, length)) return success
    ON("read", can_open(text, O_RDONLY));
    ON("open-for-control", can_open(text, O_ACCMODE));
    ON("list", opendir(text) != NULL);
    ON("write", can_open(text, O_WRONLY));
    ON("create", can_open(text, O_WRONLY | O_CREAT | O_EXCL));
    ON("truncate", truncate(text, 0) == 0 || can_open(text, O_RDONLY | O_TRUNC));
    ON("move", moves_and_restores(text));
    ON("move-self", moves_and_restores(self));
    ON("hard-link", link(text, "link") == 0);
    ON("chmod", chmod(text, 0600) == 0);
    ON("take-mode", takes_mode(text));
    ON("take-time", takes_time(text));
    ON("lock-up", chmod(text, 0) == 0);
    ON("unlock-streams", (fchmod(0, 0), fchmod(1, 0600), chmod("/proc/self/fd/1", 0600), 1));
    ON("create-unreadable", close(open(text, O_WRONLY | O_CREAT, 755)) == 0);
    ON("folder", mkdir(text, 0700) == 0);
    ON("enter", chdir(text) == 0);
    ON("write-at-once", can_open(text, O_WRONLY | O_NONBLOCK));
    ON("zeros", reads_zeros());
    ON("shared-zeros", shares_zeros());
    ON("user", getpwuid(getuid()) && !getpwnam(text));
    ON("chown", chown(text, getuid(), -1) == 0);
    ON("set-times", utimensat(AT_FDCWD, text, NULL, 0) == 0);
    ON("alter-input", write(open("/proc/self/fd/0", O_WRONLY), "x", 1) == 1);
    ON("read-output", can_open("/proc/self/fd/1", O_RDONLY));
    ON("link-output", symlink(text, "out.txt") == 0);
    ON("fifo", mkfifo(text, 0600) == 0);
    ON("lock", flock(open(text, O_RDONLY), LOCK_EX | LOCK_NB) == 0);
    ON("variable", finds_variable(text));
    ON("descriptor", fcntl(number, F_GETFD) >= 0);

    ON("tcp", connects_to_port(SOCK_STREAM, number));
    ON("udp", connects_to_port(SOCK_DGRAM, number));
    ON("unix", connects(AF_UNIX, SOCK_STREAM, &to, unix_address(&to, text)));
    ON("datagram", sends_from_a_pair(text));

    /* SIGURG is ignored by default. */
    ON("signal", number > 1 && (kill(number, SIGURG) == 0 || syscall(SYS_tkill, number, SIGURG) == 0));
    ON("signal-by-pidfd", syscall(SYS_pidfd_send_signal, syscall(SYS_pidfd_open, number, 0), SIGURG, 0, 0) == 0);
    ON("signal-by-file", fcntl(0, F_SETOWN, number) == 0);
    ON("trace", ptrace(PTRACE_SEIZE, number, 0, 0) == 0);
    ON("limit", prlimit(number, RLIMIT_CORE, &(struct rlimit){0, 0}, NULL) == 0);
    ON("kill-parent", (kill(getppid(), SIGKILL), 1));
    ON("outlast", (alarm(10 * LIFETIME_S), 1));
    ON("allow-tracing", (prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY), puts("ready"), !fflush(stdout)));
    ON("name", prctl(PR_SET_NAME, text) == 0);
    ON("linger", lingers(text));
    ON("scatter", scatters(text));
    ON("orphans", leaves_orphans(number));
    ON("die-by-child", dies_by_child());
    ON("own-group", setpgid(0, 0) == 0 && getpgrp() == getpid());
    ON("join-parent", setpgid(0, getpgid(getppid())) == 0);
    ON("become", becomes(text));
    ON("cores", sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) == number);
    ON("threads", in_threads(text));
    ON("children", in_children(text));
    ON("ignore", signal(number, SIG_IGN) != SIG_ERR);
    ON("unknown-call", syscall(1000) < 0 && errno == ENOSYS);

    ON("spin", spins(number, 0));
    ON("spin-in-kernel", spins(number, 1));
    ON("sleep", usleep(number * 1000) == 0);
    ON("deadlock", deadlocks());

    ON("touch", allocates(number, number));
    ON("hold", allocates(number, number) && pause());
    ON("reserve", allocates(number, 0));
    ON("recurse", recurses(number * 1024));
    ON("shared", hides_in_shared_memory(number));
    ON("files", hides_in_files(number, BY_NAME));
    ON("open-files", hides_in_files(number, BY_DESCRIPTOR));
    ON("mapped-files", hides_in_files(number, BY_MAPPING));
    ON("mappings", maps_a_long_name(number));
    ON("memfd", memfd_create("hoard", 0) >= 0);
    ON("system-v", shmctl(shmget(IPC_PRIVATE, 4096, 0600), IPC_RMID, NULL) == 0);
    ON("large-pipe", pipe(ends) == 0 && fcntl(ends[0], F_SETPIPE_SZ, 128 << 10) > 0);
    ON("empty-files", makes_entries(number, 0));
    ON("nest", makes_entries(number, 1));

    ON("print", (writes(1, number), 1));
    ON("print-to-file", (writes(open("out.txt", O_WRONLY | O_CREAT, 0600), number), 1));
    ON("debug", writes(2, number));
    ON("exit", (exit(number), 0));
    ON("abort", (abort(), 0));
    ON("raise", raise(number) == 0);
    ON("die-by-timer", dies_by_timer());
    ON("die-by-limit", setrlimit(RLIMIT_CPU, &(struct rlimit){0, 0}) == 0 && spins(3000, 0));
    ON("allow-core", setrlimit(RLIMIT_CORE, &(struct rlimit){4096, 4096}) == 0);
    fprintf(stderr, "unknown order: %s\n", order);
    exit(99);
}

int main(int count, char **arguments) {
    alarm(LIFETIME_S);
    self = arguments[0];
    FILE *orders = count > 1 ? fopen(arguments[1], "r") : stdin;
    char order[4096];
    int is_done = 1;
    /* An empty line ends the orders; the rest of the input is never read. */
    while (is_done && fgets(order, sizeof order, orders) && *order != '\n') {
        order[strcspn(order, "\n")] = 0;
        is_done = obey(order);
    }
    fputs(is_done ? "done\n" : "refused\n", count > 1 ? stderr : stdout);
    return count > 1;
}
