/* Give parallel regions fewer threads while other programs hold the cores.

A region ends when its last thread does, so a thread that is not running stalls the rest for a whole
time slice, which is longer than most regions. The linker sends each region of every kernel through
this file (`--wrap`, with GCC's runtime). A region on an idle host takes as long as its busiest thread
computes; anything longer was lost to waiting for a core. An account holds what the team's last thread
has saved, less those losses. When it is overdrawn the team shrinks, for a multiple of the time lost,
and then grows again on trial. The multiple doubles while trials keep failing.

A thread's CPU time takes a system call to read, which would slow short regions by a tenth. So while
the credit is good only the wall clock is read, until a region is long enough to hide a stall.

OpenMP may always give a region fewer threads than it asks for, so no result depends on any of this.
*/

#define _GNU_SOURCE
#include <omp.h>
#include <sys/resource.h>
#include <time.h>

#include "regions.h"

#define HIDDEN __attribute__((visibility("hidden")))

#define WAKING 300e-6      /* seconds; a shorter delay is a thread's waking up on a free core */
#define TIME_SLICE 4e-3    /* the most that one preemption is taken to have cost */
#define MOST_CREDIT 20e-3  /* outlasts the brief wakings of an idle host's other programs */
#define GOOD_CREDIT 10e-3
#define LONG_REGION 1e-3   /* a stall is seldom shorter */
#define WARINESS 12e-3     /* a few time slices, so that a stall that recurs is timed */
#define WORTH 0.5          /* of work handed over: shared caches make it dearer than it was */
#define LEAST_PATIENCE 8
#define MOST_PATIENCE 128
#define LONGEST_CUT 1.0    /* seconds */

/* Every module links this file. The loader makes one object of all their "unique" ones. */
__asm__(
    ".pushsection .bss.gb_regions, \"aw\", %nobits\n"
    ".globl gb_regions\n"
    ".type gb_regions, %gnu_unique_object\n"
    ".size gb_regions, 256\n"
    ".balign 64\n"
    "gb_regions: .zero 256\n"
    ".popsection");
_Static_assert(sizeof(Regions) <= 256, "gb_regions is too small");

void __real_GOMP_parallel(void (*body)(void*), void* data, unsigned threads, unsigned flags);
void __real_GOMP_barrier(void);
void __real_GOMP_loop_end(void);

typedef struct {
    void (*body)(void*);
    void* data;
    long long total, busiest; /* nanoseconds of computing */
} Work;

static __thread double spun; /* this thread's CPU time at barriers */

static double seconds_on(clockid_t clock) {
    struct timespec moment;
    clock_gettime(clock, &moment);
    return moment.tv_sec + 1e-9 * moment.tv_nsec;
}

static double cpu_time(void) { return seconds_on(CLOCK_THREAD_CPUTIME_ID); }

static double lesser(double one, double other) { return one < other ? one : other; }

static void wait_untimed(void (*wait)(void)) {
    if (omp_get_num_threads() == 1 || !gb_regions.is_watching) {
        wait();
        return;
    }
    double before = cpu_time();
    wait();
    spun += cpu_time() - before;
}

HIDDEN void __wrap_GOMP_barrier(void) { wait_untimed(__real_GOMP_barrier); }

HIDDEN void __wrap_GOMP_loop_end(void) { wait_untimed(__real_GOMP_loop_end); }

static void work_timed(void* argument) {
    Work* work = argument;
    double before = cpu_time() - spun;
    work->body(work->data);
    long long own = 1e9 * (cpu_time() - spun - before);
    __atomic_fetch_add(&work->total, own, __ATOMIC_RELAXED);
    long long seen = 0;
    while (seen < own &&
           !__atomic_compare_exchange_n(&work->busiest, &seen, own, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}

/* Between regions the team spins on its cores, and may leave its leader to share one. */
static double lost_since_last_region(Regions* state, double now) {
    double gap = now - state->ended_at;
    if (gap < WAKING || gap > MOST_CREDIT || !pthread_equal(state->leader, pthread_self())) return 0;
    double away = gap - (cpu_time() - state->ended_cpu);
    if (away < WAKING) return 0;
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    long preemptions = usage.ru_nivcsw - state->preemptions;
    state->preemptions = usage.ru_nivcsw;
    return preemptions > 0 ? lesser(away, TIME_SLICE) : 0;
}

static void settle(Regions* state, int team, double saved, double lost, double now) {
    state->credit += WORTH * saved / ((team - 1.0) * (team - 1.0)) - lost;
    if (state->credit >= MOST_CREDIT) {
        state->credit = MOST_CREDIT;
        state->patience = 0;
    } else if (state->credit < 0) {
        state->patience = state->patience ? lesser(2 * state->patience, MOST_PATIENCE) : LEAST_PATIENCE;
        state->retry_at = now + lesser(state->patience * lesser(lost, 2 * TIME_SLICE), LONGEST_CUT);
        state->limit = team - (team + 3) / 4;
        state->credit = 0;
        state->n_cuts += 1;
    }
}

static void run_watched(Regions* state, Work* work, int team, unsigned flags) {
    double started = seconds_on(CLOCK_MONOTONIC);
    double lost = lost_since_last_region(state, started);
    __real_GOMP_parallel(work_timed, work, team, flags);
    state->leader = pthread_self();
    state->ended_cpu = cpu_time();
    state->ended_at = seconds_on(CLOCK_MONOTONIC);
    double delay = state->ended_at - started - 1e-9 * work->busiest;
    if (delay > WAKING) lost += delay;
    if (lost > 0) state->wary_until = state->ended_at + WARINESS;
    settle(state, team, 1e-9 * (work->total - work->busiest), lost, state->ended_at);
}

static void run_trusted(Regions* state, Work* work, int team, unsigned flags, double started) {
    __real_GOMP_parallel(work->body, work->data, team, flags);
    double ended = seconds_on(CLOCK_MONOTONIC);
    if (ended - started > LONG_REGION) state->wary_until = ended + WARINESS;
    state->ended_at = 0;
}

static int allowed_team(Regions* state, int wanted) {
    int limit = state->limit;
    if (limit == 0 || limit >= wanted) return wanted;
    double now = seconds_on(CLOCK_MONOTONIC);
    if (now < state->retry_at) return limit;
    state->limit = limit + (limit + 2) / 3;
    state->retry_at = now + TIME_SLICE;
    return (int)lesser(limit + (limit + 2) / 3, wanted);
}

static void survey(Regions* state, Work* work, int wanted, unsigned flags) {
    static __thread int depth;
    double before = cpu_time();
    depth += 1;
    __real_GOMP_parallel(work->body, work->data, 1, flags);
    depth -= 1;
    if (depth == 0) {
        double spent = cpu_time() - before;
        state->inside += spent;
        state->divided += spent / wanted;
    }
}

HIDDEN void __wrap_GOMP_parallel(void (*body)(void*), void* data, unsigned threads, unsigned flags) {
    Regions* state = &gb_regions;
    Work work = {body, data, 0, 0};
    int team = threads ? (int)threads : omp_get_max_threads();
    if (team > 1 && state->is_surveying) {
        survey(state, &work, team, flags);
        return;
    }
    if (team > 1 && !state->keeps_teams && !state->n_long_calls) {
        team = allowed_team(state, team);
        if (team > 1 && state->credit >= GOOD_CREDIT) {
            double now = seconds_on(CLOCK_MONOTONIC);
            if (now > state->wary_until) {
                run_trusted(state, &work, team, flags, now);
                return;
            }
        }
        if (team > 1 && !omp_in_parallel() && !__atomic_exchange_n(&state->is_watching, 1, __ATOMIC_ACQUIRE)) {
            run_watched(state, &work, team, flags);
            __atomic_store_n(&state->is_watching, 0, __ATOMIC_RELEASE);
            return;
        }
    }
    __real_GOMP_parallel(body, data, team, flags);
}
