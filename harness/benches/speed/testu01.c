/* testu01 TEST NUMBERS: TestU01's nearest test to one of rngprobe's, on R250, so that it can be timed. */
#include <stdlib.h>
#include <string.h>

#include <svaria.h>
#include <swalk.h>
#include <ugfsr.h>

int main(int count, char **arguments) {
    if (count != 3) return 2;
    unsigned long start[250];
    for (int index = 0; index < 250; index++) start[index] = (rand() ^ (unsigned long)rand() << 16) & 0xFFFFFFFF;
    unif01_Gen *generator = ugfsr_CreateGFSR3(250, 103, 32, start);
    long numbers = atol(arguments[2]);
    if (!strcmp(arguments[1], "random-walk")) swalk_RandomWalk1(generator, NULL, 1, numbers / 1000, 0, 1, 1000, 1000);
    else if (!strcmp(arguments[1], "n-block")) svaria_SampleMean(generator, NULL, numbers / 500, 500, 0);
    else if (!strcmp(arguments[1], "directed-walk")) swalk_VarGeoP(generator, NULL, 1, numbers / 32, 0, 31.0 / 32);
    else return 2;
    return 0;
}
