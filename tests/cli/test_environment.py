"""The program under the limits, descriptors and child processes of a real job."""
import os
import resource
import subprocess

from program import GKV1, ROOT, ProgramTest, example

SIMULATOR = r"""
#define BMOLL_PLUGIN
#include <bmoll.h>
#include <stdlib.h>
static int32_t values(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                      double* out, void* user) {
  static int calls;
  if (calls++ % 50 == 0 && system("exec grep '^Sig[BI]' /proc/self/status >>masks")) return 2;
  out[0] = (y[0] - x[0]) * (y[0] - x[0]) + (x[0] - 2) * (x[0] - 2);
  return BMOLL_OK;
}
BMOLL_DEFINE_PLUGIN(problem) {
  for (int level = BMOLL_UPPER; level <= BMOLL_LOWER; ++level) {
    bmoll_add_variables(problem, level, level == BMOLL_UPPER ? "x" : "y", 1, -5, 5, 1);
    bmoll_add_objective(problem, level, NULL, BMOLL_MINIMIZE);
    bmoll_set_objective_values(problem, level, values);
  }
  return BMOLL_OK;
}
"""


class Environment(ProgramTest):
    def test_a_small_problem_fits_a_limit_on_memory(self):
        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            for megabytes in (100, 260):
                def limit():
                    resource.setrlimit(kind, (megabytes << 20, megabytes << 20))
                results = self.json_of("solve", example("sp1.yaml"), "--set", "n=2000",
                                       preexec_fn=limit)["results"]
                self.assertAlmostEqual(results[2]["value"], -0.1875 * 2000, places=3)

    def test_a_descriptor_is_written_through_and_its_file_kept(self):
        for name in ("/dev/fd/{}", "/proc/self/fd/{}", f"/proc/{os.getpid()}/fd/{{}}", "link{}"):
            with open(self.folder / self.write("log", "before\n"), "a") as log:
                number = log.fileno()
                if name == "link{}":
                    (self.folder / name.format(number)).symlink_to(f"/dev/fd/{number}")
                self.run_bmoll("solve", GKV1, "--trace", name.format(number), pass_fds=[number])
                log.write("after\n")
            self.assertRegex(self.read("log"), r"(?s)^before\nformulation,iteration.*\nafter\n$")

    def test_a_descriptor_for_reading_is_refused(self):
        with open(self.folder / self.write("log", "kept")) as log:
            self.refused("only for reading", "solve", GKV1, "--trace", f"/dev/fd/{log.fileno()}",
                         pass_fds=[log.fileno()])
        self.assertEqual(self.read("log"), "kept")

    def test_the_children_of_a_plugin_can_be_stopped(self):
        subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "capi/include", "-o", "p.so",
                        self.write("p.c", SIMULATOR)], cwd=self.folder, check=True)
        self.write("s.yaml", "{problem: ./p.so, trials: 1}")
        interrupt, pipe, terminate = 1 << 1, 1 << 12, 1 << 14
        for words in (["solve", "./p.so"], ["study", "s.yaml", "--out", "out"]):
            self.write("masks", "")
            self.run_bmoll(*words)
            masks = [int(line.split()[1], 16) for line in self.read("masks").splitlines()]
            self.assertEqual({mask & (interrupt | pipe | terminate) for mask in masks}, {0})
