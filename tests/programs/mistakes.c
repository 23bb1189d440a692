/* A small simulation with a choice of mistakes around its generator. usage: mistakes NAME SEED */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { DRAWS = 2000 };

static const char *mistake;

static int is(const char *name) { return strcmp(mistake, name) == 0; }

static double uniform(void) { return (rand() + 0.5) / (RAND_MAX + 1.0); }

static void seed_generator(unsigned seed) {
    if (is("unseeded")) return;
    if (is("clock")) seed = time(NULL);
    if (is("halved")) seed /= 2;
    if (is("short")) seed = (unsigned short)seed;
    srand(seed);
}

/* The share of the triples at glibc's lags in which the newest number lies between the others. The truth is 1/3. */
static double between(void) {
    static int x[DRAWS];
    int count = 0;
    for (int n = 0; n < DRAWS; n++) {
        x[n] = rand();
        if (n >= 31) count += (x[n] > x[n - 3]) != (x[n] > x[n - 31]);
    }
    return count / (DRAWS - 31.0);
}

int main(int count, char **args) {
    if (count < 3) return 2;
    mistake = args[1];
    unsigned seed = atol(args[2]);
    seed_generator(seed);
    if (is("crash") && seed == 5) {
        fputs("the lattice is too small\n", stderr);
        abort();
    }
    if (is("stall")) {
        if (fork() == 0) printf("child %d\n", getpid());
        fflush(stdout);
        pause();
    }
    if (is("fork") && fork() == 0) return uniform() + uniform() > 2;
    double sum = 0, squares = 0, x = 0;
    for (int n = 0; n < DRAWS; n++) {
        if (is("reseeded") && n % 10 == 0) srand(seed);
        if (!is("correlated") || n % 50 == 0) x = is("heavy") ? pow(uniform(), -0.9) : uniform();
        sum += x;
        squares += x * x;
    }
    while (wait(NULL) > 0) {}
    double mean = sum / DRAWS;
    if (is("biased")) mean += 0.02;
    if (is("lags")) printf("between = %f\n", between());
    printf("seed = %u\nprocess = %d\n", seed, is("lags") ? getpid() : 0);
    printf("mean = %.9f +- %.9f\n", mean, sqrt((squares / DRAWS - sum * sum / DRAWS / DRAWS) / DRAWS));
}
