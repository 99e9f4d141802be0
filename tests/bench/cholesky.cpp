// Prints the best time in seconds of one dense Cholesky factorization of the given size.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>

#include "core/linalg/dense.hpp"

int main(int argc, char** argv) {
  const bmoll::Index size = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 500;
  double best = bmoll::infinity;
  bmoll::Matrix matrix(size, size);
  for (int round = 0; round < 20; ++round) {
    matrix.setConstant(0.5);
    matrix.diagonal().setOnes();
    const auto began = std::chrono::steady_clock::now();
    if (!bmoll::dense::factorize(matrix)) return 1;
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  }
  fmt::print("{}\n", best);
  return 0;
}
