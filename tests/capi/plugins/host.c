/* Opens libbmoll privately, as Python and Julia do, and loads a plugin through it. */
#include <bmoll.h>
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char** argv) {
  void* library = argc == 4 ? dlopen(argv[1], RTLD_NOW | RTLD_LOCAL) : NULL;
  bmoll_problem* (*create)(void);
  if (library == NULL) return 2;
  *(void**)&create = dlsym(library, "bmoll_problem_new");

  bmoll_problem* p = create();
  const bmoll_find_fn find = *(bmoll_find_fn*)p;
#define CALL(f) ((__typeof__(&(f)))find(#f))
  const int loaded = CALL(bmoll_load)(p, argv[2]) == BMOLL_OK;
  puts(CALL(bmoll_problem_error)(p));
  CALL(bmoll_problem_free)(p);

  p = create();
  const int refused = CALL(bmoll_load)(p, argv[3]) == BMOLL_ERROR_INPUT;
  puts(CALL(bmoll_problem_error)(p));
  CALL(bmoll_problem_free)(p);
  return loaded && refused ? 0 : 1;
}
