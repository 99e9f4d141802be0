/* What the program needs of MPI. It is a module of its own, which only a study under an MPI
 * launcher loads. MPI's own error handler ends the job if a call fails. */
#ifndef BMOLL_MPI_MODULE_H
#define BMOLL_MPI_MODULE_H

struct bmoll_mpi {
  void (*start)(int* rank, int* ranks);
  void (*send)(int to, int tag, const char* text, int size);
  /* Returns whether a message is waiting, and if so describes it. */
  int (*probe)(int* from, int* tag, int* size);
  void (*receive)(int from, int tag, char* text, int size);
  void (*finish)(void);
};

#endif
