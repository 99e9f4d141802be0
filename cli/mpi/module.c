#include "cli/mpi/module.h"

#include <mpi.h>
#include <stddef.h>

static void start(int* rank, int* ranks) {
  int provided = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, ranks);
}

static void send(int to, int tag, const char* text, int size) {
  MPI_Send(text, size, MPI_CHAR, to, tag, MPI_COMM_WORLD);
}

static int probe(int* from, int* tag, int* size) {
  int waiting = 0;
  MPI_Status status;
  /* A probe may only take a message in, for the next one to report. */
  for (int attempt = 0; attempt < 2 && !waiting; ++attempt) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
  }
  if (!waiting) return 0;
  *from = status.MPI_SOURCE;
  *tag = status.MPI_TAG;
  MPI_Get_count(&status, MPI_CHAR, size);
  return 1;
}

static void receive(int from, int tag, char* text, int size) {
  MPI_Recv(text, size, MPI_CHAR, from, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void finish(void) { MPI_Finalize(); }

const struct bmoll_mpi bmoll_mpi_functions = {start, send, probe, receive, finish};
