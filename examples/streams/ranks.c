/* Each rank writes the first numbers of its own generator to a file.
 *
 *     mpicc ranks.c -o ranks && mpirun -n 4 ./ranks
 *     rngprobe streams rank-*.bin
 */
#define _XOPEN_SOURCE 700
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { NUMBERS = 1 << 22 };

int main(int argc, char **argv) {
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    /* Put your own seeding here. This one is common, and ties the ranks together. */
    srand48(12345 + rank);

    char name[32];
    snprintf(name, sizeof name, "rank-%04d.bin", rank);
    FILE *file = fopen(name, "wb");
    for (int i = 0; file && i < NUMBERS; i++) {
        /* And your own generator here. */
        uint32_t word = (uint32_t)(drand48() * 4294967296.0);
        fwrite(&word, sizeof word, 1, file);
    }
    if (!file || ferror(file) || fclose(file)) {
        perror(name);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    return MPI_Finalize();
}
