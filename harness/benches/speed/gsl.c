/* gsl NAME NUMBERS: draws from one of GSL's generators, so that it can be timed. */
#define HAVE_INLINE
#include <gsl/gsl_rng.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **arguments) {
    if (count != 3) return 2;
    for (const gsl_rng_type **type = gsl_rng_types_setup(); *type; type++) {
        if (strcmp((*type)->name, arguments[1])) continue;
        gsl_rng *generator = gsl_rng_alloc(*type);
        unsigned long sum = 0;
        for (long left = atol(arguments[2]); left > 0; left--) sum += gsl_rng_get(generator);
        printf("%lu\n", sum);
        return 0;
    }
    return 2;
}
