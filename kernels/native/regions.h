/* What regions.c knows of this process's parallel regions. Times are in seconds. */

#include <pthread.h>

typedef struct {
    int keeps_teams;   /* never run a region on fewer threads than it asks for */
    int n_long_calls;  /* nor while any of these is under way */
    int is_watching;   /* held by the one thread whose region is being timed */
    int limit;         /* the most threads that a region gets; 0 for no limit */
    int n_cuts;        /* how often the limit has been lowered */
    double credit;     /* what the last thread of the team has lately saved, less what it cost */
    double patience;   /* how many times its cost a lowered limit lasts */
    double retry_at;
    double wary_until; /* every region is timed until then, however good the credit */

    pthread_t leader;  /* the thread that ended the latest timed region, and its clocks then */
    double ended_at, ended_cpu;
    long preemptions;

    int is_surveying;  /* run every region on the calling thread, and add up its CPU time: */
    double inside;     /* as it is, */
    double divided;    /* and over the threads that it asked for */
} Regions;

extern Regions gb_regions;
