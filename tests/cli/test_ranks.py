"""bmoll study under mpirun."""
import json
import os
import signal
import subprocess
import time
from pathlib import Path

from program import BMOLL, GKV1, ProgramTest, strict_json

STUDY = {"problem": str(GKV1), "trials": 5, "random_starts": True,
         "options": {"max_iterations": 200}, "sweep": {"gradient_noise": [0.5, 2]}}
LAUNCH = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
          "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_btl": "self,vader",
          "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}


class Ranks(ProgramTest):
    def launch(self, count, *words):
        return subprocess.Popen([os.environ["MPIEXEC"], "-n", str(count), BMOLL, "study", *words],
                                cwd=self.folder, env=LAUNCH, text=True, stdout=subprocess.PIPE,
                                stderr=subprocess.PIPE)

    def results(self, out):
        return [{name: cell for name, cell in row.items() if name != "seconds"}
                for sheet in ("trials", "history") for row in self.rows(f"{out}/{sheet}.csv")]

    def test_ranks_give_the_results_of_one_process(self):
        self.write("s.yaml", json.dumps(STUDY))
        self.run_bmoll("study", "s.yaml", "--out", "one")
        for count, jobs in ((2, "2"), (3, "1")):
            with self.launch(count, "s.yaml", "--out", str(count), "--json", "-j", jobs) as ranks:
                printed, errors = ranks.communicate()
            self.assertEqual(ranks.returncode, 0, errors)
            self.assertEqual(strict_json(printed)["trials"], 5)
            self.assertEqual(self.results(count), self.results("one"))

    def test_a_mistake_is_reported_once(self):
        with self.launch(3, "absent.yaml", "--out", "out") as ranks:
            _, errors = ranks.communicate()
        self.assertEqual((ranks.returncode, errors.count("absent.yaml")), (2, 1), errors)

    def test_the_same_command_finishes_after_a_rank_is_killed(self):
        long = {"formulation": "rn", "max_iterations": 8000, "history": "thinned"}
        self.write("s.yaml", json.dumps({**STUDY, "options": long}))
        with self.launch(2, "s.yaml", "--out", "out") as ranks:
            while not list(self.folder.glob("out/trials/*.json")) and ranks.poll() is None:
                time.sleep(0.005)
            children = Path(f"/proc/{ranks.pid}/task/{ranks.pid}/children").read_text().split()
            os.kill(int(children[-1]), signal.SIGKILL)
            ranks.communicate()
        self.assertNotEqual(ranks.returncode, 0)
        with self.launch(2, "s.yaml", "--out", "out") as ranks:
            self.assertIn("from an earlier run", ranks.communicate()[1])
        self.run_bmoll("study", "s.yaml", "--out", "one")
        self.assertEqual(self.results("out"), self.results("one"))

    def test_an_ordinary_start_loads_no_mpi(self):
        self.write("s.yaml", json.dumps({**STUDY, "trials": 1}))
        loaded = self.run_bmoll("study", "s.yaml", "--out", "out",
                                env={**os.environ, "LD_DEBUG": "files"}).stderr
        self.assertIn("libbmoll.so", loaded)
        self.assertNotIn("libmpi", loaded)
